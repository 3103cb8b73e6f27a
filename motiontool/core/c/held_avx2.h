/* Patterns for a large block of one-byte samples. Loads bound such a comparison, so the block is held in registers. */
#ifndef MT_HELD_AVX2_H
#define MT_HELD_AVX2_H

#include "points_avx2.h"

typedef __m256i held_block[16 * 16 / 32];

/* The compiler cannot know that a visit overwrites neither the window nor its block, so this copies both. */
MT_INLINE AVX2 mt_window holding(const mt_window *window, held_block samples, int w, int h) {
    mt_window own = *window;
    UNROLL(8)
    for (int i = 0; i < w * h / 32; i++) {
        __m256i lines = load32(window->block + 32 * i);
        IN_VECTOR(lines);
        samples[i] = lines;
    }
    own.block = (uint8_t *)samples;
    return own;
}

MT_INLINE AVX2 mt_outcome probe_held(PATTERN_PARAMS, int has_rate, SHAPE_PARAMS) {
    held_block samples;
    mt_window own = holding(window, samples, w, h);
    return probe_pattern(&own, pattern, x, y, step, has_rate, SHAPE_ARGS);
}

/* For a step of 1. */
MT_INLINE AVX2 void rank_held(RANK_PARAMS, SHAPE_PARAMS) {
    held_block samples;
    mt_window own = holding(window, samples, w, h);
    lane_bounds bounds = bounds_of(ranking);
    for (int first = 0; first < pattern->count; first += POINT_LANES) {
        __m256i wanted = eight_positions(pattern->offsets + first, x, y);
        __m256i legal = legal_lanes(wanted, pattern->count - first, bounds);
        int16_t positions[POINT_LANES][2];
        int32_t places[POINT_LANES];
        store32((uint8_t *)positions, wanted);
        store32((uint8_t *)places, _mm256_madd_epi16(wanted, in_every_lane(1, own.span)));
        IN_MEMORY(positions);
        IN_MEMORY(places);
        for (uint32_t left = (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(legal)); left; left &= left - 1) {
            ptrdiff_t i = mt_lowest_bit(left);
            rank_position(&own, &own.visits[places[i]], positions[i][0], positions[i][1], ranking, SHAPE_ARGS);
        }
    }
}

/* `name` is that of DEFINE_SHAPE, whose kernel ranks at the other steps. */
#define DEFINE_HELD(name, compare, w, h)                                  \
    static AVX2 mt_outcome name##_held_pattern(PATTERN_PARAMS) {          \
        return probe_held(PATTERN_ARGS, 1, compare, w, h, 1);             \
    }                                                                     \
    static AVX2 mt_outcome name##_held_plain(PATTERN_PARAMS) {            \
        return probe_held(window, pattern, x, y, 1, 0, compare, w, h, 1); \
    }                                                                     \
    static AVX2 void name##_held_rank(RANK_PARAMS) {                      \
        if (step == 1)                                                    \
            rank_held(RANK_ARGS, compare, w, h, 1);                       \
        else                                                              \
            name##_rank(RANK_ARGS);                                       \
    }
#define USE_HELD(shape, name)                                        \
    ((shape).pattern = (shape).priced_pattern = name##_held_pattern, \
     (shape).plain_pattern = name##_held_plain, (shape).rank = name##_held_rank)

#endif
