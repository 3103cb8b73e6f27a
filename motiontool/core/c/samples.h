/* Sample access for code that serves both sample sizes. `bytes` is a constant at every call, so the
 * compiler makes one version for each. */
#ifndef MT_SAMPLES_H
#define MT_SAMPLES_H

#include "kernels.h"

#if defined(__GNUC__)
#define PRAGMA(text) _Pragma(#text)
#define UNROLL(times) PRAGMA(GCC unroll times)
#define IN_REGISTER(value) __asm__("" : "+r"(value)) /* Pins a value where it stands. */
#else
#define UNROLL(times)
#define IN_REGISTER(value)
#endif

MT_INLINE int sample(const uint8_t *row, ptrdiff_t x, int bytes) {
    return bytes == 1 ? row[x] : ((const uint16_t *)row)[x];
}

MT_INLINE void set_sample(uint8_t *row, ptrdiff_t x, int value, int bytes) {
    if (bytes == 1)
        row[x] = (uint8_t)value;
    else
        ((uint16_t *)row)[x] = (uint16_t)value;
}

/* The parameters that kernels of one kind share, and the same as arguments. */
#define COST_PARAMS const uint8_t *a, ptrdiff_t a_stride, const uint8_t *b, ptrdiff_t b_stride, int w, int h
#define COST_ARGS a, a_stride, b, b_stride, w, h
#define SURFACE_PARAMS                                                                                 \
    const uint8_t *block, ptrdiff_t block_stride, const uint8_t *area, ptrdiff_t area_stride, int w, \
        int h, int cols, int rows, uint32_t *costs, uint8_t *scratch
#define SURFACE_ARGS block, block_stride, area, area_stride, w, h, cols, rows, costs, scratch
#define BATCH_PARAMS \
    const uint8_t *block, const uint8_t *origin, ptrdiff_t stride, int w, int h, mt_candidate *candidates, int count
#define BATCH_ARGS block, origin, stride, w, h, candidates, count
#define FILTER_PARAMS uint8_t *dst, ptrdiff_t dst_stride, const uint8_t *src, ptrdiff_t src_stride, int w, int h
#define FILTER_ARGS dst, dst_stride, src, src_stride, w, h
#define HALVES_PARAMS                                                                                           \
    const mt_kernels *kernels, uint8_t *const *dst, ptrdiff_t dst_stride, const uint8_t *src, ptrdiff_t src_stride, \
        int w, int h, int depth
#define HALVES_ARGS kernels, dst, dst_stride, src, src_stride, w, h, depth
#define RATE_PARAMS const uint32_t *across, const uint32_t *down, int cols, int rows
#define RATE_ARGS across, down, cols, rows
#define CELL_PARAMS                                                                                         \
    uint16_t *sads, const uint8_t *cell, ptrdiff_t cell_stride, const uint8_t *area, ptrdiff_t area_stride, \
        int cols, int rows
#define CELL_ARGS sads, cell, cell_stride, area, area_stride, cols, rows
#define TOTAL_PARAMS uint16_t *totals, const uint16_t *rates, const uint16_t *const *planes, int count, ptrdiff_t length
#define TOTAL_ARGS totals, rates, planes, count, length

/* A cost surface by one call of `cost` for each position. */
MT_INLINE uint32_t surface_by_position(SURFACE_PARAMS, mt_cost_fn cost, int bytes) {
    uint32_t least = UINT32_MAX;
    for (int y = 0; y < rows; y++)
        for (int x = 0; x < cols; x++) {
            uint32_t value =
                (uint32_t)cost(block, block_stride, area + y * area_stride + x * bytes, area_stride, w, h);
            *costs++ = value;
            if (value < least) least = value;
        }
    return least;
}

/* Records one candidate of mt_batch_fn, and returns the least key so far. */
MT_INLINE int64_t record(mt_candidate *candidates, int index, int64_t cost, int64_t least) {
    int64_t key = (candidates[index].cost = cost) << MT_INDEX_BITS | index;
    return key < least ? key : least;
}

/* Portable kernels that the SIMD ones fall back on for leftover columns and unusual sizes. */
int64_t mt_sad_8_c(COST_PARAMS);
int64_t mt_sad_16_c(COST_PARAMS);
int64_t mt_ssd_8_c(COST_PARAMS);
int64_t mt_ssd_16_c(COST_PARAMS);
int64_t mt_satd_8_c(COST_PARAMS);
int64_t mt_satd_16_c(COST_PARAMS);
int64_t mt_sad_of_mean_8_c(COST_PARAMS, const uint8_t *c, ptrdiff_t c_stride);
int64_t mt_sparse_sads_8_c(BATCH_PARAMS);
int64_t mt_sparse_sads_16_c(BATCH_PARAMS);
int64_t mt_sad_of_mean_16_c(COST_PARAMS, const uint8_t *c, ptrdiff_t c_stride);
int64_t mt_subsad_8_c(COST_PARAMS);
int64_t mt_mismatches_8_c(COST_PARAMS, int tolerance);
void mt_average_8_c(uint8_t *dst, ptrdiff_t dst_stride, COST_PARAMS);
void mt_average_16_c(uint8_t *dst, ptrdiff_t dst_stride, COST_PARAMS);
void mt_halve_8_c(FILTER_PARAMS);
void mt_tensor_8_c(const uint8_t *src, ptrdiff_t stride, int w, int h, int64_t *sums);
void mt_halve_16_c(FILTER_PARAMS);
void mt_tensor_16_c(const uint8_t *src, ptrdiff_t stride, int w, int h, int64_t *sums);
void mt_gradient_change_8_c(COST_PARAMS, int64_t *sums);
void mt_bilinear_8_c(FILTER_PARAMS, int fx, int fy);
void mt_bilinear_16_c(FILTER_PARAMS, int fx, int fy);
void mt_half_pixels_c(HALVES_PARAMS);
uint32_t mt_add_rates_c(uint32_t *totals, const uint32_t *costs, RATE_PARAMS);
void mt_rate_plane_c(uint16_t *rates, ptrdiff_t pitch, RATE_PARAMS);

#endif
