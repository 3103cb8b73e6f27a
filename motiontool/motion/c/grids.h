/* Work on pictures of floats, on the 8-bit scale. The loops are plain, for the compiler to vectorise. None reorders a
 * sum, so every processor gives the same result. */
#ifndef MT_GRIDS_H
#define MT_GRIDS_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "kernels.h"

/* Further copies for wider vectors, where the loader can choose between them. */
#if defined(MT_X86) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) \
    && !defined(__SANITIZE_THREAD__)
#define WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#define EIGHT_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define WIDE
#define EIGHT_WIDE
#endif

#if defined(__GNUC__) && !defined(__clang__)
#define EACH _Pragma("GCC ivdep") _Pragma("GCC unroll 1") for /* Its steps do not depend on each other. */
#define UNROLLED _Pragma("GCC unroll 16") for
#else
#define EACH for
#define UNROLLED for
#endif

/* So many samples around a grid repeat its edges. */
#define MT_MARGIN 40

typedef struct {
    float *data;
    ptrdiff_t stride;
    int width, height;
} mt_grid;

/* A (dx, dy) for each block, in raster order. */
typedef struct {
    const float *vectors;
    int cols, rows, block;
} mt_field;

MT_INLINE float *at(const mt_grid *grid, int x, int y) { return grid->data + y * grid->stride + x; }
MT_INLINE int clamped(int value, int low, int high) { return value < low ? low : value > high ? high : value; }
MT_INLINE float least(float a, float b) { return a < b ? a : b; }
MT_INLINE float most(float a, float b) { return a > b ? a : b; }
MT_INLINE int whole(float value) { return (int)value - (value < (int)value); }

MT_INLINE const float *vector_at(const mt_field *field, int col, int row) {
    ptrdiff_t line = clamped(row, 0, field->rows - 1);
    return field->vectors + 2 * (line * field->cols + clamped(col, 0, field->cols - 1));
}

/* The corner of an area of up to MT_MARGIN samples a side. Beyond the margin all areas look the same. */
MT_INLINE const float *area_at(const mt_grid *grid, int x, int y) {
    return at(grid, clamped(x, -MT_MARGIN, grid->width), clamped(y, -MT_MARGIN, grid->height));
}

/* Near 1 where two pixels have the same brightness, and so probably belong to one surface. */
MT_INLINE float likeness(float difference, float scale) { return 1 / (1 + scale * difference * difference); }

/* Keys' cubic, for the samples at -1 to 2. */
MT_INLINE void cubic_taps(float t, float *taps) {
    const float a = -0.625f;
    float s = 1 - t;
    taps[0] = a * t * s * s, taps[3] = a * s * t * t;
    taps[1] = 1 + t * t * ((a + 2) * t - a - 3), taps[2] = 1 + s * s * ((a + 2) * s - a - 3);
}

void mt_load(const mt_grid *grid, const uint8_t *samples, ptrdiff_t stride, int depth);
void mt_repeat_edges(const mt_grid *grid);

/* dense.c and variational.c. `flow` is two grids, of dx and of dy. mt_refine_flow returns 0 if memory ran out. */
void mt_choose_vectors(const mt_grid *flow, const mt_grid *current, const mt_grid *reference, const mt_field *field);
int mt_refine_flow(const mt_grid *flow, const mt_grid *current, const mt_grid *reference, const mt_grid *trust);
void mt_median_flow(float *pairs, const mt_grid *flow, const mt_grid *current, const mt_grid *trust);

/* between.c */
typedef struct {
    mt_grid earlier[3], later[3], sums[3], weights[2]; /* Luma first. Both chroma planes share their weights. */
    int planes, shift_x, shift_y;
    float position;
} mt_between;

/* A block that lies at (x, y) in the new frame, with its vectors from there into the earlier and the later frame. */
typedef struct {
    float x, y, back_x, back_y, on_x, on_y, weight;
} mt_path;

void mt_prepare_between(void);
void mt_add_path(const mt_between *work, const mt_path *path);
void mt_store_mean(uint8_t *samples, ptrdiff_t stride, int depth, const mt_grid *sums, const mt_grid *weights);

#endif
