/* The reference: every SIMD kernel must give exactly these results. */
#include <stdlib.h>

#include "samples.h"

MT_INLINE int64_t sad(COST_PARAMS, int bytes) {
    int64_t total = 0;
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) {
        uint32_t row = 0;
        for (int x = 0; x < w; x++) row += abs(sample(a, x, bytes) - sample(b, x, bytes));
        total += row;
    }
    return total;
}

MT_INLINE int64_t ssd(COST_PARAMS, int bytes) {
    int64_t total = 0;
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride)
        for (int x = 0; x < w; x++) {
            uint32_t difference = abs(sample(a, x, bytes) - sample(b, x, bytes));
            total += difference * difference;
        }
    return total;
}

MT_INLINE void bilinear(FILTER_PARAMS, int fx, int fy, int bytes) {
    for (int y = 0; y < h; y++, dst += dst_stride, src += src_stride) {
        const uint8_t *below = src + src_stride;
        for (int x = 0; x < w; x++) {
            int upper = (16 - fx) * sample(src, x, bytes) + fx * sample(src, x + 1, bytes);
            int lower = (16 - fx) * sample(below, x, bytes) + fx * sample(below, x + 1, bytes);
            set_sample(dst, x, ((16 - fy) * upper + fy * lower + 128) >> 8, bytes);
        }
    }
}

int64_t mt_sad_8_c(COST_PARAMS) { return sad(COST_ARGS, 1); }
int64_t mt_sad_16_c(COST_PARAMS) { return sad(COST_ARGS, 2); }
int64_t mt_ssd_8_c(COST_PARAMS) { return ssd(COST_ARGS, 1); }
int64_t mt_ssd_16_c(COST_PARAMS) { return ssd(COST_ARGS, 2); }
void mt_bilinear_8_c(FILTER_PARAMS, int fx, int fy) { bilinear(FILTER_ARGS, fx, fy, 1); }
void mt_bilinear_16_c(FILTER_PARAMS, int fx, int fy) { bilinear(FILTER_ARGS, fx, fy, 2); }
static uint32_t surface_8_c(SURFACE_PARAMS) { return surface_by_position(SURFACE_ARGS, mt_sad_8_c, 1); }
static uint32_t surface_16_c(SURFACE_PARAMS) { return surface_by_position(SURFACE_ARGS, mt_sad_16_c, 2); }

static ptrdiff_t find_c(const uint32_t *values, ptrdiff_t count, uint32_t value) {
    ptrdiff_t index = 0;
    while (index < count - 1 && values[index] != value) index++;
    return index;
}

void mt_fill_portable(mt_kernels *kernels, int depth) {
    int narrow = depth == 8;
    for (int shape = 0; shape < MT_SHAPES; shape++) {
        kernels->sad[shape] = narrow ? mt_sad_8_c : mt_sad_16_c;
        kernels->ssd[shape] = narrow ? mt_ssd_8_c : mt_ssd_16_c;
    }
    kernels->sad_surface = narrow ? surface_8_c : surface_16_c;
    kernels->bilinear = narrow ? mt_bilinear_8_c : mt_bilinear_16_c;
    kernels->find = find_c;
}
