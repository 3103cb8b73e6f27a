/* Ranks a pattern whose points are placed and held against the window eight at a time. */
#ifndef MT_RANK_AVX2_H
#define MT_RANK_AVX2_H

#include "shapes_avx2.h"

enum { RANK_LANES = 8 };

/* A lane holds a position as two 16-bit values. What does not fit them is clamped, and so stays outside the window. */
MT_INLINE AVX2 __m256i eight_positions(const mt_offset *offsets, __m256i centre) {
    __m256i first = _mm256_add_epi32(load32((const uint8_t *)offsets), centre);
    __m256i last = _mm256_add_epi32(load32((const uint8_t *)(offsets + RANK_LANES / 2)), centre);
    return _mm256_permute4x64_epi64(_mm256_packs_epi32(first, last), 0xd8);
}

MT_INLINE AVX2 __m256i in_every_lane(ptrdiff_t across, ptrdiff_t down) {
    return _mm256_set1_epi32((int)((uint32_t)down << 16 | (uint16_t)across));
}

/* For a step of 1. */
MT_INLINE AVX2 void rank_in_lanes(RANK_PARAMS, SHAPE_PARAMS) {
    __m256i centre = _mm256_set1_epi64x((int64_t)((uint64_t)y << 32 | (uint32_t)x));
    __m256i lowest = in_every_lane(ranking->min_dx, ranking->min_dy);
    __m256i highest = in_every_lane(ranking->max_dx, ranking->max_dy);
    __m256i steps = in_every_lane(1, window->span);
    mt_window own = *window; /* The compiler cannot know that a visit does not overwrite the original. */
    _Alignas(32) uint8_t samples[16 * 16]; /* Nor the block, which then stays in registers. */
    for (int i = 0; i < w * h; i += 32) store32(samples + i, load32(own.block + i));
    own.block = samples;
    for (int first = 0; first < pattern->count; first += RANK_LANES) {
        __m256i wanted = eight_positions(pattern->offsets + first, centre);
        __m256i nearest = _mm256_min_epi16(_mm256_max_epi16(wanted, lowest), highest);
        uint32_t legal = (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(wanted, nearest)));
        if (pattern->count - first < RANK_LANES) legal &= (1u << (pattern->count - first)) - 1;

        int16_t positions[RANK_LANES][2];
        int32_t places[RANK_LANES];
        store32((uint8_t *)positions, wanted);
        store32((uint8_t *)places, _mm256_madd_epi16(wanted, steps));
        IN_MEMORY(positions);
        IN_MEMORY(places);
        for (; legal; legal &= legal - 1) {
            ptrdiff_t i = mt_lowest_bit(legal);
            rank_position(&own, &own.visits[places[i]], positions[i][0], positions[i][1], ranking, SHAPE_ARGS);
        }
    }
}

/* `name` is that of DEFINE_SHAPE, whose kernel takes the other steps. */
#define DEFINE_RANK(name, compare, w, h)                \
    static AVX2 void name##_rank_in_lanes(RANK_PARAMS) { \
        if (step == 1)                                  \
            rank_in_lanes(RANK_ARGS, compare, w, h, 1); \
        else                                            \
            name##_rank(RANK_ARGS);                     \
    }

/* Defines the function `use`, which gives those kernels to the shapes that DEFINE_SHAPES has made as `name`. */
#define DEFINE_RANKS(use, name, compare)                    \
    DEFINE_RANK(name##_16x16, compare, 16, 16)              \
    DEFINE_RANK(name##_16x8, compare, 16, 8)                \
    DEFINE_RANK(name##_8x16, compare, 8, 16)                \
    DEFINE_RANK(name##_8x8, compare, 8, 8)                  \
    DEFINE_RANK(name##_8x4, compare, 8, 4)                  \
    DEFINE_RANK(name##_4x8, compare, 4, 8)                  \
    DEFINE_RANK(name##_4x4, compare, 4, 4)                  \
    static void use(mt_shape_kernels *shapes) {             \
        shapes[MT_16X16].rank = name##_16x16_rank_in_lanes; \
        shapes[MT_16X8].rank = name##_16x8_rank_in_lanes;   \
        shapes[MT_8X16].rank = name##_8x16_rank_in_lanes;   \
        shapes[MT_8X8].rank = name##_8x8_rank_in_lanes;     \
        shapes[MT_8X4].rank = name##_8x4_rank_in_lanes;     \
        shapes[MT_4X8].rank = name##_4x8_rank_in_lanes;     \
        shapes[MT_4X4].rank = name##_4x4_rank_in_lanes;     \
    }

#endif
