/* Pixel kernels. Each table is filled with portable C, then overridden for the processor.
 *
 * Pointers address samples of one or two bytes, as the table's depth says. Strides are in bytes, widths
 * in samples. No kernel reads or writes outside the area that its comment names. */
#ifndef MT_KERNELS_H
#define MT_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#include "sums.h"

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

/* Block shapes that have kernels of their own. These need the first area packed: its rows back to back,
 * from a multiple of 32 bytes. MT_ANY takes every size and layout, whole planes included. */
enum mt_shape { MT_ANY, MT_16X16, MT_8X8, MT_16XN, MT_8XN, MT_4X4, MT_SHAPES };

/* The difference between two w x h areas. */
typedef int64_t (*mt_cost_fn)(const uint8_t *a, ptrdiff_t a_stride, const uint8_t *b, ptrdiff_t b_stride,
                              int w, int h);

/* The cost of a packed w x h block at each of cols x rows positions, written in raster order; returns the least.
 * `scratch` holds mt_surface_scratch() bytes. */
typedef uint32_t (*mt_surface_fn)(const uint8_t *block, ptrdiff_t block_stride, const uint8_t *area,
                                  ptrdiff_t area_stride, int w, int h, int cols, int rows, uint32_t *costs,
                                  uint8_t *scratch);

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

/* (a + b + 1) >> 1. `dst` may be `a`. */
typedef void (*mt_average_fn)(uint8_t *dst, ptrdiff_t dst_stride, const uint8_t *a, ptrdiff_t a_stride,
                              const uint8_t *b, ptrdiff_t b_stride, int w, int h);

/* The SAD of `a` against the rounded mean of `b` and `c`, for a block. */
typedef int64_t (*mt_mean_cost_fn)(const uint8_t *a, ptrdiff_t a_stride, const uint8_t *b, ptrdiff_t b_stride, int w,
                                   int h, const uint8_t *c, ptrdiff_t c_stride);

typedef struct {
    int32_t dx, dy;
    int64_t cost;
} mt_candidate;

/* For a packed block and each candidate's offset from `origin`, writes a cost.
 * Returns the least of (cost << MT_INDEX_BITS | index), so the first keeps a tie. */
#define MT_INDEX_BITS 23
typedef int64_t (*mt_batch_fn)(const uint8_t *block, const uint8_t *origin, ptrdiff_t stride, int w, int h,
                             mt_candidate *candidates, int count);

/* What a position cost, which holds only while `stamp` is the current block's. */
typedef struct {
    int64_t cost;
    uint32_t stamp;
} mt_visit;

#define MT_LARGEST_PATTERN 16
typedef struct {
    int count, reach;
    int dx[MT_LARGEST_PATTERN], dy[MT_LARGEST_PATTERN];
} mt_pattern;

/* `least` is as mt_batch_fn returns it, with an index into the pattern. */
typedef struct {
    int64_t least, visited;
} mt_outcome;

/* A packed block and its candidates. `origin` and `visits` address the zero vector; a row has `span` visits. */
typedef struct {
    const uint8_t *block, *origin;
    ptrdiff_t stride, span;
    mt_visit *visits;
    uint32_t stamp;
} mt_window;

/* Records the SAD at each position of a pattern around (x, y), its offsets times `step`, that has no visit yet. */
typedef mt_outcome (*mt_pattern_fn)(const mt_window *window, const mt_pattern *pattern, ptrdiff_t x, ptrdiff_t y,
                                    ptrdiff_t step);

/* How many samples of two w x h areas differ by more than `tolerance`. */
typedef int64_t (*mt_mismatches_fn)(const uint8_t *a, ptrdiff_t a_stride, const uint8_t *b, ptrdiff_t b_stride,
                                    int w, int h, int tolerance);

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

typedef struct {
    mt_cost_fn sad[MT_SHAPES];
    mt_cost_fn ssd[MT_SHAPES];
    mt_cost_fn satd;   /* Half the sum of 4 x 4 Hadamard coefficients. Missing samples count as equal. */
    mt_cost_fn subsad; /* The SAD of the even columns of the even rows. */
    mt_mean_cost_fn sad_of_mean;
    mt_pattern_fn pattern[MT_SHAPES]; /* NULL for a shape that has no such kernel. */
    mt_pattern_fn satd_pattern;       /* For 16 x 16, or NULL. */
    mt_batch_fn sparse_sads; /* Four times the SAD of ceil(w / 2) x ceil(h / 2) samples; see mt_sparse_row(). */
    mt_mismatches_fn mismatches;
    mt_filter_fn filter;
    mt_average_fn average;
    mt_halve_fn halve;
    mt_tensor_fn tensor;
    mt_change_fn gradient_change;
    mt_surface_fn sad_surface;
    mt_surface_fn ssd_surface, satd_surface; /* NULL where there is none. Each cost must fit 32 bits. */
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

static inline int mt_shape_of(int w, int h) {
    if (w == 16) return h == 16 ? MT_16X16 : MT_16XN;
    if (w == 8) return h == 8 ? MT_8X8 : MT_8XN;
    return w == 4 && h == 4 ? MT_4X4 : MT_ANY;
}

/* Room for a copy of the block and four column strips of the search area, each aligned. */
static inline size_t mt_surface_scratch(int block, int rows) {
    return 5 * ((size_t)(rows + block) * (block < 8 ? 16 : 2 * block) + 64);
}

int mt_best_level(void);
const char *mt_level_name(int level);
void mt_fill(mt_kernels *kernels, int level, int depth);

void mt_fill_portable(mt_kernels *kernels, int depth);
void mt_fill_neon(mt_kernels *kernels, int depth);
void mt_fill_sse2(mt_kernels *kernels, int depth);
void mt_fill_avx2(mt_kernels *kernels, int depth);
void mt_fill_avx512(mt_kernels *kernels, int depth);

#endif
