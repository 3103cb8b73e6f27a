/* A block under search, and the kernels that price its candidates: distortion plus the rate term. */
#ifndef MT_WINDOW_H
#define MT_WINDOW_H

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum mt_cost { MT_SAD, MT_SSD, MT_SATD, MT_SUBSAD, MT_MISMATCHES, MT_CROSSINGS, MT_COSTS };

/* H.264's partitions have kernels of their own. MT_ANY takes every other size. */
enum mt_shape { MT_ANY, MT_16X16, MT_16X8, MT_8X16, MT_8X8, MT_8X4, MT_4X8, MT_4X4, MT_SHAPES };

/* A key is a cost, shifted up by so many bits, with a tag below it. */
#define MT_TAG_BITS 16

static inline int64_t mt_key(int64_t cost, ptrdiff_t tag) { return (cost << MT_TAG_BITS) + tag; }
static inline int64_t mt_cost_of(int64_t key) { return key >> MT_TAG_BITS; }
static inline uint16_t mt_tag_of(int64_t key) { return (uint16_t)key; }

/* What a position cost, as a key. It holds only while its tag is the current block's stamp. No tag is higher. */
typedef int64_t mt_visit;

/* λ has this many binary places. */
#define MT_WEIGHT_BITS 16

typedef struct {
    uint8_t *block; /* Packed: its rows lie back to back, from a multiple of 32 bytes. */
    int x, y, w, h, sample_bytes;
    int level; /* The tolerance of MT_MISMATCHES, or the mean of MT_CROSSINGS. */
    const struct mt_kernels *kernels;

    /* The reference and the table of visits, both at the zero vector. A row of the table has `span` visits. */
    const uint8_t *origin;
    mt_visit *visits;
    ptrdiff_t stride, span;
    uint16_t stamp;

    /* The bits of each component of a vector, indexed in eighths of a pixel, and λ on and between the pixels. */
    const uint8_t *bits_across, *bits_down;
    int64_t weight, fine_weight;
    /* What those bits follow from: the predictor in eighths, and whether differences are coded in eighths too. */
    int predicted_dx, predicted_dy, has_eighths;
} mt_window;

static inline int64_t mt_rate(const mt_window *window, int64_t weight, ptrdiff_t fine_dx, ptrdiff_t fine_dy) {
    return weight * ((int64_t)window->bits_across[fine_dx] + window->bits_down[fine_dy]) >> MT_WEIGHT_BITS;
}

#define MT_LARGEST_PATTERN 256

typedef struct {
    int dx, dy;
} mt_offset;

/* A pattern with no more points and no longer reach than this also has them in forms that suit a vector. */
enum { MT_DENSE_POINTS = 8, MT_DENSE_REACH = 2, MT_DENSE_SIDE = 2 * MT_DENSE_REACH + 1 };

/* Two points on one row of a pattern, as byte shuffles. A byte with its top bit set picks a zero. */
typedef struct {
    uint8_t samples[16]; /* From two lines of eight samples, the 4 x 2 of each point. */
    uint8_t costs[16];   /* From their two 64-bit sums, each into its point's 16-bit lane. */
} mt_couple;

typedef struct {
    int count, reach;
    int most_in_row;
    int16_t pairs[MT_DENSE_POINTS][2];
    uint8_t axes[2 * MT_DENSE_POINTS]; /* Picks each point's bits across and down, from those at 0, -1, 1, -2 and 2. */
    mt_couple couples[MT_DENSE_SIDE][MT_DENSE_POINTS / 2];
    mt_offset offsets[MT_LARGEST_PATTERN];
} mt_pattern;

static inline int mt_place_on_axis(int offset) { return 2 * abs(offset) - (offset < 0); }

/* Works out the rest from `count` and `offsets`. */
static inline void mt_complete_pattern(mt_pattern *pattern) {
    pattern->reach = pattern->most_in_row = 0;
    for (int i = 0; i < pattern->count; i++) {
        int across = abs(pattern->offsets[i].dx), down = abs(pattern->offsets[i].dy);
        if (across > pattern->reach) pattern->reach = across;
        if (down > pattern->reach) pattern->reach = down;
    }
    if (pattern->count > MT_DENSE_POINTS || pattern->reach > MT_DENSE_REACH) return;
    int in_row[MT_DENSE_SIDE] = {0};
    memset(pattern->couples, 0x80, sizeof pattern->couples);
    for (int i = 0; i < pattern->count; i++) {
        int col = MT_DENSE_REACH + pattern->offsets[i].dx, row = MT_DENSE_REACH + pattern->offsets[i].dy;
        mt_couple *couple = &pattern->couples[row][in_row[row] / 2];
        int half = in_row[row] % 2 * 8;
        for (int n = 0; n < 8; n++) couple->samples[half + n] = (uint8_t)(n / 4 * 8 + col + n % 4);
        couple->costs[2 * i] = (uint8_t)half;
        couple->costs[2 * i + 1] = (uint8_t)(half + 1);
        pattern->pairs[i][0] = (int16_t)pattern->offsets[i].dx;
        pattern->pairs[i][1] = (int16_t)pattern->offsets[i].dy;
        pattern->axes[2 * i] = (uint8_t)(2 * mt_place_on_axis(pattern->offsets[i].dx));
        pattern->axes[2 * i + 1] = (uint8_t)(2 * mt_place_on_axis(pattern->offsets[i].dy) + 1);
        if (++in_row[row] > pattern->most_in_row) pattern->most_in_row = in_row[row];
    }
}

/* `least` is the least key. Its tag is an index into the pattern, so the first keeps a tie. */
typedef struct {
    int64_t least, visited;
} mt_outcome;

typedef struct {
    int32_t dx, dy;
    int64_t cost;
} mt_candidate;

/* The two best positions so far, of which the second costs no less, and the bounds for further ones. */
typedef struct {
    mt_candidate best, second;
    ptrdiff_t min_dx, max_dx, min_dy, max_dy;
    int64_t visited;
} mt_ranking;

/* H.264's whole and half pixels, stored. Each quarter position is the rounded mean of two of them, which may be the
 * same. `sources` has them for the positions around the picture's corner, in rows, from half a pixel before it. */
enum { MT_QUARTERS_BEFORE = 2, MT_QUARTERS_ACROSS = 8 };
typedef struct {
    const uint8_t *sources[MT_QUARTERS_ACROSS * MT_QUARTERS_ACROSS][2];
    ptrdiff_t stride;
} mt_quarters;

/* Copies the block from a picture. */
typedef void (*mt_pack_fn)(const mt_window *window, const uint8_t *area, ptrdiff_t stride);

/* The distortion of the block against an area of its size. */
typedef int64_t (*mt_distortion_fn)(const mt_window *window, const uint8_t *area, ptrdiff_t stride);

/* The same against the rounded mean of two areas. */
typedef int64_t (*mt_mean_distortion_fn)(const mt_window *window, const uint8_t *first, const uint8_t *second,
                                         ptrdiff_t stride);

/* Records the cost at each position of a pattern around (x, y), its offsets times `step`, that has no visit yet.
 * The outcome's least means nothing if there is none. */
typedef mt_outcome (*mt_pattern_fn)(const mt_window *window, const mt_pattern *pattern, ptrdiff_t x, ptrdiff_t y,
                                    ptrdiff_t step);

/* The same for a pattern that may leave the window. No visit costs less than the best, but a repeat may become the
 * second. */
typedef void (*mt_rank_fn)(const mt_window *window, const mt_pattern *pattern, ptrdiff_t x, ptrdiff_t y,
                           ptrdiff_t step, mt_ranking *ranking);

/* The eight neighbours of a position, in JM's order:  3 1 4
 *                                                     5 + 6
 *                                                     7 2 8 */
static const mt_offset mt_neighbours[8] = {{0, -1}, {0, 1}, {-1, -1}, {1, -1}, {-1, 0}, {1, 0}, {-1, 1}, {1, 1}};

/* The least key among those of (x, y), which is in eighths and a multiple of twice the kernel's step. Between the
 * pixels no visits are kept. */
typedef int64_t (*mt_neighbours_fn)(const mt_window *window, const mt_quarters *quarters, ptrdiff_t x, ptrdiff_t y);

/* The kernels of one cost for one shape. */
typedef struct {
    mt_distortion_fn distortion;
    mt_mean_distortion_fn mean_distortion;
    mt_pattern_fn pattern;
    /* Only for a step of 1, without the rate term and with it. They may read as far as MT_DENSE_REACH, and a repeat
     * may be their least. */
    mt_pattern_fn plain_pattern, priced_pattern;
    mt_rank_fn rank;
    mt_neighbours_fn halves, quarters; /* At steps of half a pixel, and of a quarter. */
} mt_shape_kernels;

static inline int mt_shape_of(int w, int h) {
    if (w == 16) return h == 16 ? MT_16X16 : h == 8 ? MT_16X8 : MT_ANY;
    if (w == 8) return h == 16 ? MT_8X16 : h == 8 ? MT_8X8 : h == 4 ? MT_8X4 : MT_ANY;
    if (w == 4) return h == 8 ? MT_4X8 : h == 4 ? MT_4X4 : MT_ANY;
    return MT_ANY;
}

#endif
