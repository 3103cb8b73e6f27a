/* Pixel kernels. Each table is filled with portable C, then overridden for the processor.
 *
 * Pointers address samples of one or two bytes, as the table's depth says. Strides are in bytes, widths
 * in samples. No kernel reads or writes outside the area that its comment names. */
#ifndef MT_KERNELS_H
#define MT_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#include "sums.h"
#include "window.h"

#if defined(__x86_64__) || defined(_M_X64)
#define MT_X86 1
#elif defined(__aarch64__) || defined(_M_ARM64)
#define MT_ARM64 1
#endif

#if defined(__GNUC__)
#define MT_INLINE static inline __attribute__((always_inline))
#else
#define MT_INLINE static __forceinline
#endif

#define MT_MAX_BLOCK 128

/* Asks for `count` bytes ahead of their use. The address need not be valid. */
static inline void mt_prefetch(const uint8_t *base, ptrdiff_t offset, int count) {
#if defined(__GNUC__)
    for (int i = 0; i < count; i += 64) __builtin_prefetch((const void *)((uintptr_t)base + offset + i));
    __asm__ volatile(""); /* GCC drops the call of a function that only prefetches. */
#endif
}

enum mt_level { MT_PORTABLE, MT_SSE2, MT_AVX2, MT_AVX512, MT_LEVELS, MT_NEON = 1 };

/* The difference between two w x h areas of any size and layout, whole planes included. */
typedef int64_t (*mt_cost_fn)(const uint8_t *a, ptrdiff_t a_stride, const uint8_t *b, ptrdiff_t b_stride,
                              int w, int h);

/* The cost of a packed w x h block at each of cols x rows positions, written in raster order; returns the least.
 * `scratch` holds mt_surface_scratch() bytes. */
typedef uint32_t (*mt_surface_fn)(const uint8_t *block, ptrdiff_t block_stride, const uint8_t *area,
                                  ptrdiff_t area_stride, int w, int h, int cols, int rows, uint32_t *costs,
                                  uint8_t *scratch);

/* The same for a caller that wants only the least: a cost above `ceiling` may be written as any value above it. */
typedef uint32_t (*mt_capped_surface_fn)(const uint8_t *block, ptrdiff_t block_stride, const uint8_t *area,
                                         ptrdiff_t area_stride, int w, int h, int cols, int rows, uint32_t *costs,
                                         uint8_t *scratch, uint32_t ceiling);

/* Bilinear interpolation at (fx, fy) sixteenths of a sample. Reads (w + 1) x (h + 1) samples. */
typedef void (*mt_bilinear_fn)(uint8_t *dst, ptrdiff_t dst_stride, const uint8_t *src, ptrdiff_t src_stride,
                               int w, int h, int fx, int fy);

/* A separable filter with taps at offsets -2 to 3, either of which may be absent. `corner_weight` times the
 * sample at that corner is added before the rounding shift. `is_h264` promises that standard's taps. */
typedef struct {
    int across[6], down[6];
    int has_across, has_down, is_h264;
    int corner_x, corner_y, corner_weight;
    int shift;
} mt_filter;

/* Filters a block, and clips it to 0..peak. Reads two samples before it and three after, on both axes. */
typedef void (*mt_filter_fn)(uint8_t *dst, ptrdiff_t dst_stride, const uint8_t *src, ptrdiff_t src_stride, int w,
                             int h, const mt_filter *filter, int peak);

/* H.264's half pixels of an area of any size: to the right, below, and both. It reads as mt_filter_fn does. */
struct mt_kernels;
typedef void (*mt_halves_fn)(const struct mt_kernels *kernels, uint8_t *const *dst, ptrdiff_t dst_stride,
                             const uint8_t *src, ptrdiff_t src_stride, int w, int h, int depth);

/* (a + b + 1) >> 1. `dst` may be `a`. */
typedef void (*mt_average_fn)(uint8_t *dst, ptrdiff_t dst_stride, const uint8_t *a, ptrdiff_t a_stride,
                              const uint8_t *b, ptrdiff_t b_stride, int w, int h);

/* The SAD of `a` against the rounded mean of `b` and `c`, for a block. */
typedef int64_t (*mt_mean_cost_fn)(const uint8_t *a, ptrdiff_t a_stride, const uint8_t *b, ptrdiff_t b_stride, int w,
                                   int h, const uint8_t *c, ptrdiff_t c_stride);

/* For a packed block and each candidate's offset from `origin`, writes a cost.
 * Returns the least of (cost << MT_INDEX_BITS | index), so the first keeps a tie. */
#define MT_INDEX_BITS 23
typedef int64_t (*mt_batch_fn)(const uint8_t *block, const uint8_t *origin, ptrdiff_t stride, int w, int h,
                             mt_candidate *candidates, int count);

/* How many pairs of samples of two w x h areas differ, by a rule that takes a `level`. */
typedef int64_t (*mt_count_fn)(const uint8_t *a, ptrdiff_t a_stride, const uint8_t *b, ptrdiff_t b_stride, int w,
                               int h, int level);

/* The rate term at a position of a window is (across[x] + down[y]) >> MT_WEIGHT_BITS. That sum must fit 32 bits. */

/* Adds it to a surface, and returns the least total. Each total must fit 32 bits too. */
typedef uint32_t (*mt_add_rates_fn)(uint32_t *totals, const uint32_t *costs, const uint32_t *across,
                                    const uint32_t *down, int cols, int rows);

/* Writes it out, in rows that lie `pitch` values apart. */
typedef void (*mt_rate_plane_fn)(uint16_t *rates, ptrdiff_t pitch, const uint32_t *across, const uint32_t *down,
                                 int cols, int rows);

/* The SAD of a 4 x 4 cell at each of cols x rows positions, in raster order. It may read MT_CELL_SPILL samples past
 * the end of each row of the area, and write as many values past the last position.
 * Returns a value that no SAD is below. */
#define MT_CELL_SPILL 64
typedef int (*mt_cell_fn)(uint16_t *sads, const uint8_t *cell, ptrdiff_t cell_stride, const uint8_t *area,
                           ptrdiff_t area_stride, int cols, int rows);

/* Adds up to 16 planes to the rates, stopping at UINT16_MAX, and returns the index of the first least total.
 * `length` is a multiple of MT_TOTAL_LANES. */
#define MT_TOTAL_LANES 32
typedef ptrdiff_t (*mt_total_fn)(uint16_t *totals, const uint16_t *rates, const uint16_t *const *planes, int count,
                                 ptrdiff_t length);

/* Writes w x h rounded means of 2 x 2 samples. */
typedef void (*mt_halve_fn)(uint8_t *dst, ptrdiff_t dst_stride, const uint8_t *src, ptrdiff_t src_stride, int w,
                            int h);

/* Sums gx gx, gx gy and gy gy over a block, g being the difference of a sample's two neighbours.
 * Reads one sample beyond the block on each side. */
typedef void (*mt_tensor_fn)(const uint8_t *src, ptrdiff_t stride, int w, int h, int64_t *sums);

/* Sums gx (a - b) and gy (a - b) over a block, with the gradients of `a` as above. */
typedef void (*mt_change_fn)(const uint8_t *a, ptrdiff_t a_stride, const uint8_t *b, ptrdiff_t b_stride, int w,
                             int h, int64_t *sums);

/* The index of the first element equal to `value`, which must be there. */
typedef ptrdiff_t (*mt_find_fn)(const uint32_t *values, ptrdiff_t count, uint32_t value);

typedef struct mt_kernels {
    mt_shape_kernels shapes[MT_COSTS][MT_SHAPES];
    mt_pack_fn pack[MT_SHAPES];
    mt_surface_fn surfaces[MT_COSTS]; /* NULL where there is none. Each cost must fit 32 bits. */
    mt_capped_surface_fn capped_sads;  /* NULL where it would be no faster than the whole surface. */
    mt_add_rates_fn add_rates;
    mt_rate_plane_fn rate_plane;
    mt_cell_fn cell_sads; /* NULL above 12 bits, where a SAD would not fit. */
    mt_total_fn least_total;
    mt_cost_fn sad, ssd;
    mt_cost_fn satd;   /* Half the sum of 4 x 4 Hadamard coefficients. Missing samples count as equal. */
    mt_cost_fn subsad; /* The SAD of the even columns of the even rows. */
    mt_mean_cost_fn sad_of_mean;
    mt_batch_fn sparse_sads; /* Four times the SAD of ceil(w / 2) x ceil(h / 2) samples; see mt_sparse_row(). */
    mt_count_fn mismatches; /* They differ by more than the level. */
    mt_count_fn crossings;  /* Only one of the two is at least the level. */
    mt_filter_fn filter;
    mt_halves_fn half_pixels;
    mt_average_fn average;
    mt_halve_fn halve;
    mt_tensor_fn tensor;
    mt_change_fn gradient_change;
    mt_bilinear_fn bilinear;
    mt_find_fn find;
    mt_sum_kernels sums[2]; /* For sums of two bytes, and of four. */
} mt_kernels;

static inline int mt_lowest_bit(uint64_t bits) {
#if defined(__GNUC__)
    return __builtin_ctzll(bits);
#else
    int index = 0;
    while (!(bits >> index & 1)) index++;
    return index;
#endif
}

static inline int mt_bit_length(uint32_t value) {
#if defined(__GNUC__)
    return 31 - __builtin_clz(2 * value + 1);
#else
    int length = 0;
    while (value >> length) length++;
    return length;
#endif
}

/* The n-th row of the sparse sample: even rows above the middle, and their mirror images below. Rows of
 * odd n are sampled from the right. A dark line along a picture's edge cannot hide from that. */
static inline int mt_sparse_row(int n, int h) { return 2 * n + (4 * n >= h && h % 2 == 0); }

/* Room for a copy of the block and four column strips of the search area, each aligned. */
static inline size_t mt_surface_scratch(int block, int rows) {
    return 5 * ((size_t)(rows + block) * (block < 8 ? 16 : 2 * block) + 64);
}

int mt_best_level(void);
const char *mt_level_name(int level);
void mt_fill(mt_kernels *kernels, int level, int depth);

void mt_fill_portable(mt_kernels *kernels, int depth);
void mt_fill_any_shape(mt_kernels *kernels);
void mt_fill_neon(mt_kernels *kernels, int depth);
void mt_fill_sse2(mt_kernels *kernels, int depth);
void mt_fill_avx2(mt_kernels *kernels, int depth);
void mt_fill_avx512(mt_kernels *kernels, int depth);

#endif
