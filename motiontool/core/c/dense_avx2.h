/* A small pattern for a block of up to 8 x 8 one-byte samples, all at once and with no branch.
 *
 * Such a block takes less time to compare than a point takes to look up. So every point is measured and priced in a
 * 16-bit lane of its own, and repeats are only left out of the count. */
#ifndef MT_DENSE_AVX2_H
#define MT_DENSE_AVX2_H

#include "points_avx2.h"

enum { TILE = 4, MOST_COUPLES = 2 };

/* What the code for one kind of pattern takes as constants. */
typedef struct {
    int count, reach, most_in_row;
} outline;

/* A tile's first two rows twice in the lower half, and its last two twice in the upper. */
MT_INLINE AVX2 __m256i tile_of(const uint8_t *block, int w, int x, int y) {
    if (w == TILE) return _mm256_blend_epi32(repeated8(block + y * w), repeated8(block + (y + 2) * w), 0xf0);
    __m256i rows = load32(block + y * w);
    return x == 0 ? _mm256_shuffle_epi32(rows, 0x88) : _mm256_shuffle_epi32(rows, 0xdd);
}

/* Adds the block's four columns from `x` on. `line` is the top left of all that a dense pattern can reach there. */
MT_INLINE AVX2 void add_strip(__m256i sads[][MOST_COUPLES], const uint8_t *block, const uint8_t *line, ptrdiff_t stride,
                              const mt_pattern *pattern, outline kind, int x, int w, int h) {
    __m256i two_lines[MT_DENSE_SIDE + 2 + TILE];
    int first = MT_DENSE_REACH - kind.reach, last = MT_DENSE_REACH + kind.reach;
    line += first * stride;
    __m256i upper = repeated8(line);
    UNROLL(16)
    for (int y = first; y <= last + h - 2; y++) {
        line += stride;
        __m256i lower = repeated8(line);
        two_lines[y] = _mm256_blend_epi32(upper, lower, 0xcc);
        upper = lower;
    }
    UNROLL(5)
    for (int row = first; row <= last; row++)
        for (int i = 0; 2 * i < kind.most_in_row; i++)
            for (int y = 0; y < h; y += TILE) {
                __m256i four_lines = _mm256_blend_epi32(two_lines[row + y], two_lines[row + y + 2], 0xf0);
                __m256i samples = _mm256_shuffle_epi8(four_lines, repeated16(pattern->couples[row][i].samples));
                __m256i terms = _mm256_sad_epu8(samples, tile_of(block, w, x, y));
                sads[row][i] = x || y ? _mm256_add_epi16(sads[row][i], terms) : terms;
            }
}

MT_INLINE AVX2 __m128i dense_sads(PATTERN_PARAMS, outline kind, int w, int h) {
    const uint8_t *corner = window->origin + (y - MT_DENSE_REACH) * window->stride + x - MT_DENSE_REACH;
    __m256i sads[MT_DENSE_SIDE][MOST_COUPLES], sums = _mm256_setzero_si256();
    add_strip(sads, window->block, corner, window->stride, pattern, kind, 0, w, h);
    if (w > TILE) add_strip(sads, window->block, corner + TILE, window->stride, pattern, kind, TILE, w, h);
    UNROLL(5)
    for (int row = MT_DENSE_REACH - kind.reach; row <= MT_DENSE_REACH + kind.reach; row++)
        for (int i = 0; 2 * i < kind.most_in_row; i++)
            sums = _mm256_or_si256(sums, _mm256_shuffle_epi8(sads[row][i], repeated16(pattern->couples[row][i].costs)));
    return _mm_add_epi16(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
}

/* λ is under 100, so its whole part and its fraction each fit a lane. */
MT_INLINE AVX2 __m128i dense_rates(PATTERN_PARAMS, int reach) {
    const uint8_t *across = window->bits_across + 8 * x, *down = window->bits_down + 8 * y;
    __m128i axes = _mm_cvtsi32_si128(across[0] | down[0] << 8);
    axes = _mm_insert_epi8(_mm_insert_epi8(axes, across[-8], 2), down[-8], 3);
    axes = _mm_insert_epi8(_mm_insert_epi8(axes, across[8], 4), down[8], 5);
    if (reach > 1) {
        axes = _mm_insert_epi8(_mm_insert_epi8(axes, across[-16], 6), down[-16], 7);
        axes = _mm_insert_epi8(_mm_insert_epi8(axes, across[16], 8), down[16], 9);
    }
    __m128i bits = _mm_maddubs_epi16(_mm_shuffle_epi8(axes, load16(pattern->axes)), _mm_set1_epi8(1));
    __m128i whole = _mm_mullo_epi16(bits, _mm_set1_epi16((short)(window->weight >> MT_WEIGHT_BITS)));
    return _mm_add_epi16(whole, _mm_mulhi_epu16(bits, _mm_set1_epi16((short)window->weight)));
}

MT_INLINE AVX2 mt_outcome probe_outline(PATTERN_PARAMS, outline kind, int has_rate, int w, int h) {
    __m128i costs = dense_sads(PATTERN_ARGS, kind, w, h);
    if (has_rate) costs = _mm_add_epi16(costs, dense_rates(PATTERN_ARGS, kind.reach));
    __m128i unused = _mm_cmpgt_epi16(_mm_setr_epi16(1, 2, 3, 4, 5, 6, 7, 8), _mm_set1_epi16((short)kind.count));
    uint32_t least = (uint32_t)_mm_cvtsi128_si32(_mm_minpos_epu16(_mm_or_si128(costs, unused)));
    IN_REGISTER(least); /* The search waits for this, so it goes first. */
    mt_visit *visits = window->visits + y * window->span + x;
    fresh_points fresh = record_visits(window, visits, load32((const uint8_t *)pattern->pairs), costs, kind.count);
    return (mt_outcome){mt_key(least & 0xffff, least >> 16), fresh.count};
}

MT_INLINE int has_outline(const mt_pattern *pattern, outline kind) {
    return pattern->count == kind.count && pattern->reach == kind.reach && pattern->most_in_row == kind.most_in_row;
}

/* `sparse` takes the patterns that have no code here. */
MT_INLINE AVX2 mt_outcome probe_densely(PATTERN_PARAMS, mt_pattern_fn sparse, int has_rate, int w, int h) {
    outline small_diamond = {4, 1, 2}, large_diamond = {8, 2, 2}, square = {8, 1, 3}, hexagon = {6, 2, 2};
    if (has_outline(pattern, small_diamond)) return probe_outline(PATTERN_ARGS, small_diamond, has_rate, w, h);
    if (has_outline(pattern, large_diamond)) return probe_outline(PATTERN_ARGS, large_diamond, has_rate, w, h);
    if (has_outline(pattern, square)) return probe_outline(PATTERN_ARGS, square, has_rate, w, h);
    if (has_outline(pattern, hexagon)) return probe_outline(PATTERN_ARGS, hexagon, has_rate, w, h);
    return sparse(PATTERN_ARGS);
}

/* `name` is that of DEFINE_EIGHTS. */
#define DEFINE_DENSE(name, w, h)                                               \
    static AVX2 mt_outcome name##_dense_plain(PATTERN_PARAMS) {                \
        return probe_densely(PATTERN_ARGS, name##_pattern_by_eights, 0, w, h); \
    }                                                                          \
    static AVX2 mt_outcome name##_dense_priced(PATTERN_PARAMS) {               \
        return probe_densely(PATTERN_ARGS, name##_pattern_by_eights, 1, w, h); \
    }
#define USE_DENSE(shape, name) ((shape).plain_pattern = name##_dense_plain, (shape).priced_pattern = name##_dense_priced)

#endif
