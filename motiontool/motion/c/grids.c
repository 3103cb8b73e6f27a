/* Between samples and grids of floats. */
#include "grids.h"

void mt_repeat_edges(const mt_grid *grid) {
    for (int y = 0; y < grid->height; y++) {
        float *row = at(grid, 0, y), first = row[0], last = row[grid->width - 1];
        for (int x = 0; x < MT_MARGIN; x++) row[x - MT_MARGIN] = first, row[grid->width + x] = last;
    }
    size_t bytes = (grid->width + 2 * MT_MARGIN) * sizeof(float);
    for (int y = 0; y < MT_MARGIN; y++) {
        memcpy(at(grid, -MT_MARGIN, -1 - y), at(grid, -MT_MARGIN, 0), bytes);
        memcpy(at(grid, -MT_MARGIN, grid->height + y), at(grid, -MT_MARGIN, grid->height - 1), bytes);
    }
}

void mt_load(const mt_grid *grid, const uint8_t *samples, ptrdiff_t stride, int depth) {
    float scale = 1.0f / (1 << (depth - 8));
    for (int y = 0, width = grid->width; y < grid->height; y++, samples += stride) {
        float *row = at(grid, 0, y);
        if (depth == 8)
            EACH (int x = 0; x < width; x++) row[x] = samples[x];
        else
            EACH (int x = 0; x < width; x++) row[x] = scale * ((const uint16_t *)samples)[x];
    }
    mt_repeat_edges(grid);
}

void mt_store_mean(uint8_t *samples, ptrdiff_t stride, int depth, const mt_grid *sums, const mt_grid *weights) {
    float scale = (float)(1 << (depth - 8)), peak = (float)((1 << depth) - 1);
    for (int y = 0, width = sums->width; y < sums->height; y++, samples += stride) {
        float *row = at(sums, 0, y);
        const float *weight = at(weights, 0, y);
        EACH (int x = 0; x < width; x++) row[x] = least(most(scale * row[x] / weight[x] + 0.5f, 0), peak);
        if (depth == 8)
            EACH (int x = 0; x < width; x++) samples[x] = (uint8_t)row[x];
        else
            EACH (int x = 0; x < width; x++) ((uint16_t *)samples)[x] = (uint16_t)row[x];
    }
}
