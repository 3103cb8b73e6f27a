/* Holds each SIMD level against the portable kernels, on noise and on extremes. It needs no Python, so that it can be
 * cross-compiled: `make test-kernels` and `make test-neon`. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "samples.h"

enum { STRIDE = 640, ROWS = 180, REACH = 40 };

static _Alignas(64) uint8_t block[2 * MT_MAX_BLOCK * MT_MAX_BLOCK], area[ROWS * STRIDE], scratch[1 << 19];
static _Alignas(64) uint8_t outputs[2][ROWS * STRIDE];
static int passed, failed;

static void fill(uint8_t *data, size_t bytes, int depth, int pattern) {
    int peak = (1 << depth) - 1;
    for (size_t i = 0; i < (depth == 8 ? bytes : bytes / 2); i++) {
        int value = pattern == 0 ? rand() & peak : pattern == 1 ? (rand() & 1) * peak : (data == block) * peak;
        if (depth == 8)
            data[i] = (uint8_t)value;
        else
            ((uint16_t *)data)[i] = (uint16_t)value;
    }
}

static void expect(int is_equal, const char *kernel, int depth, int w, int h) {
    passed += is_equal;
    failed += !is_equal;
    if (!is_equal) printf("%s differs at %d bits, %dx%d\n", kernel, depth, w, h);
}

/* Runs a call with both tables. Its result and everything that it writes must agree. */
#define COMPARE(name, call)                                                                             \
    do {                                                                                                \
        int64_t results[2];                                                                             \
        for (int i = 0; i < 2; i++) {                                                                   \
            const mt_kernels *k = &tables[i];                                                           \
            uint8_t *out = memset(outputs[i], 0xa5, sizeof outputs[i]);                                 \
            (void)out;                                                                                  \
            results[i] = (call);                                                                        \
        }                                                                                               \
        int same_output = !memcmp(outputs[0], outputs[1], sizeof outputs[0]);                           \
        expect(results[0] == results[1] && same_output, name, depth, w, h);                             \
    } while (0)

/* Probes a cross whose first point has a visit already. A table with no kernel for that does it one by one. */
static int64_t probe_cross(const mt_kernels *k, const uint8_t *origin, int bytes, int w, int h, int step, void *out) {
    static const mt_pattern cross = {4, 1, {-1, 0, 1, 0}, {0, -1, 0, 1}};
    mt_window window = {block, origin, STRIDE, 16, (mt_visit *)out + 8 * 16 + 8, 7};
    mt_outcome outcome = {INT64_MAX, 3};
    int shape = mt_shape_of(w, h), x = 1, y = 2;
    window.visits[y * 16 + x - step].stamp = 7;
    if (k->pattern[shape])
        outcome = k->pattern[shape](&window, &cross, x, y, step);
    else
        for (int i = 1; i < 4; i++) {
            int dx = x + step * cross.dx[i], dy = y + step * cross.dy[i];
            int64_t cost = k->sad[shape](block, w * bytes, origin + dy * STRIDE + dx * bytes, STRIDE, w, h);
            window.visits[dy * 16 + dx].cost = cost, window.visits[dy * 16 + dx].stamp = 7;
            if (cost < outcome.least >> MT_INDEX_BITS) outcome.least = cost << MT_INDEX_BITS | i;
        }
    return 8 * outcome.least + outcome.visited;
}

static int64_t glance(const mt_kernels *k, const uint8_t *origin, int w, int h, void *out) {
    static const mt_candidate candidates[] = {{0, 0, 0}, {-3, 2, 0}, {5, -1, 0}};
    return k->sparse_sads(block, origin, STRIDE, w, h, memcpy(out, candidates, sizeof candidates), 3);
}

/* A table with no kernel for that does it one by one. */
static int64_t surface(mt_surface_fn kernel, mt_cost_fn cost, const uint8_t *origin, int bytes, int w, int h, int cols,
                       int rows, void *out) {
    if (kernel) return kernel(block, w * bytes, origin, STRIDE, w, h, cols, rows, out, scratch);
    return surface_by_position(block, w * bytes, origin, STRIDE, w, h, cols, rows, out, scratch, cost, bytes);
}

static void compare_all(const mt_kernels *tables, int depth, int w, int h) {
    int bytes = depth == 8 ? 1 : 2, packed = w * bytes, shape = mt_shape_of(w, h);
    int cols = 1 + rand() % REACH, rows = 1 + rand() % REACH, fx = rand() % 16, fy = rand() % 16;
    const uint8_t *other = area + 4 * STRIDE + (4 + rand() % 16) * bytes;
    mt_filter half = {{1, -5, 20, 20, -5, 1}, {1, -5, 20, 20, -5, 1}, 1, 1, 1, 0, 0, 0, 10};
    COMPARE("sad", k->sad[shape](block, packed, other, STRIDE, w, h));
    COMPARE("sad of any shape", k->sad[MT_ANY](other, STRIDE, block, packed, w, h));
    COMPARE("ssd", k->ssd[shape](block, packed, other, STRIDE, w, h));
    COMPARE("satd", k->satd(block, packed, other, STRIDE, w, h));
    COMPARE("subsad", k->subsad(block, packed, other, STRIDE, w, h));
    COMPARE("mismatches", k->mismatches(block, packed, other, STRIDE, w, h, fx));
    COMPARE("sad_of_mean", k->sad_of_mean(block, packed, other, STRIDE, w, h, area, STRIDE));
    COMPARE("sad_surface", k->sad_surface(block, packed, other, STRIDE, w, h, cols, rows, (uint32_t *)out, scratch));
    if (w * h <= 32 * 32) {
        COMPARE("satd_surface", surface(k->satd_surface, k->satd, other, bytes, w, h, cols, rows, out));
        if ((int64_t)w * h << 2 * depth <= 1LL << 32)
            COMPARE("ssd_surface", surface(k->ssd_surface, k->ssd[MT_ANY], other, bytes, w, h, cols, rows, out));
    }
    COMPARE("pattern", probe_cross(k, other, bytes, w, h, 1 + fx % 3, out));
    COMPARE("sparse_sads", glance(k, other, w, h, out));
    COMPARE("bilinear", (k->bilinear(out, STRIDE, other, STRIDE, w, h, fx, fy), 0));
    COMPARE("average", (k->average(out, STRIDE, block, packed, other, STRIDE, w, h), 0));
    COMPARE("filter", (k->filter(out, STRIDE, other, STRIDE, w, h, &half, (1 << depth) - 1), 0));
    COMPARE("halve", (k->halve(out, STRIDE, other, STRIDE, w, h / 2), 0));
    COMPARE("tensor", (k->tensor(other, STRIDE, w, h, (int64_t *)out), 0));
}

int main(void) {
    static const int sides[] = {1, 3, 4, 8, 12, 16, 23, 32, 64, 128}, depths[] = {8, 10, 12, 16};
    for (int level = 1; level <= mt_best_level(); level++) {
        printf("%s\n", mt_level_name(level));
        for (int d = 0; d < 4; d++)
            for (int pattern = 0; pattern < 3; pattern++) {
                mt_kernels tables[2];
                mt_fill(&tables[0], MT_PORTABLE, depths[d]);
                mt_fill(&tables[1], level, depths[d]);
                fill(block, sizeof block, depths[d], pattern);
                fill(area, sizeof area, depths[d], pattern);
                for (int i = 0; i < 100; i++) compare_all(tables, depths[d], sides[i % 10], sides[i / 10]);
            }
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed || !passed;
}
