/* Any points for a block of up to 8 x 8 one-byte samples, eight at a time.
 *
 * A repeat is measured again, since that takes less time than a wrong guess at a branch. A cost fits 16 bits. */
#ifndef MT_EIGHTS_AVX2_H
#define MT_EIGHTS_AVX2_H

#include "points_avx2.h"

enum { FEWEST_FOR_LANES = 3, BARRED = 0xffff, FLOAT_FRACTION_BITS = 23, FLOAT_BIAS = 127 };

MT_INLINE AVX2 __m128i eight_sads(const mt_window *window, __m256i positions, lanes_fn lanes, int w, int h) {
    int32_t starts[POINT_LANES];
    store32((uint8_t *)starts, _mm256_madd_epi16(positions, in_every_lane(1, window->stride)));
    IN_MEMORY(starts);
    __m256i terms[POINT_LANES];
    UNROLL(8)
    for (int i = 0; i < POINT_LANES; i++) {
        const uint8_t *area = window->origin + starts[i];
        IN_REGISTER(area);
        terms[i] = lanes(packed(window->block, w), strided(area, window->stride), w, h);
    }
    __m256i sums = _mm256_packus_epi32(four_sums(terms, 1), four_sums(terms + 4, 1));
    return _mm_add_epi16(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
}

/* Biased, as a float holds it. */
MT_INLINE AVX2 __m256i highest_bits(__m256i values) {
    return _mm256_srli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(values)), FLOAT_FRACTION_BITS);
}

/* A difference d takes 2 log2(2|d| + 1) + 1 bits, with the logarithm rounded down (H.264, 9.1). */
MT_INLINE AVX2 __m128i eight_rates(const mt_window *window, __m256i positions) {
    __m256i predicted = in_every_lane(window->predicted_dx, window->predicted_dy);
    __m256i eighths = _mm256_abs_epi16(_mm256_sub_epi16(_mm256_slli_epi16(positions, 3), predicted));
    __m256i doubled = _mm256_sll_epi16(eighths, _mm_cvtsi32_si128(window->has_eighths));
    __m256i codes = _mm256_or_si256(doubled, _mm256_set1_epi16(1));
    __m256i across = highest_bits(_mm256_and_si256(codes, _mm256_set1_epi32(0xffff)));
    __m256i down = highest_bits(_mm256_srli_epi32(codes, 16));
    __m256i half_bits = _mm256_add_epi32(_mm256_add_epi32(across, down), _mm256_set1_epi32(1 - 2 * FLOAT_BIAS));
    __m256i rates = _mm256_mullo_epi32(half_bits, _mm256_set1_epi32((int)window->weight));
    rates = _mm256_srli_epi32(rates, MT_WEIGHT_BITS - 1);
    return _mm_packus_epi32(_mm256_castsi256_si128(rates), _mm256_extracti128_si256(rates, 1));
}

MT_INLINE AVX2 __m128i eight_costs(const mt_window *window, __m256i positions, lanes_fn lanes, int w, int h) {
    return _mm_add_epi16(eight_sads(window, positions, lanes, w, h), eight_rates(window, positions));
}

/* Spare lanes repeat the first. */
MT_INLINE AVX2 mt_outcome probe_by_eights(PATTERN_PARAMS, lanes_fn lanes, int w, int h) {
    mt_outcome outcome = {INT64_MAX, 0};
    for (int first = 0; first < pattern->count; first += POINT_LANES) {
        __m256i offsets = eight_positions(pattern->offsets + first, 0, 0);
        __m256i filler = _mm256_broadcastd_epi32(_mm256_castsi256_si128(offsets));
        offsets = _mm256_blendv_epi8(filler, offsets, lanes_below(pattern->count - first));
        offsets = _mm256_mullo_epi16(offsets, _mm256_set1_epi16((short)step));
        __m256i positions = _mm256_add_epi16(offsets, in_every_lane(x, y));

        __m128i costs = eight_costs(window, positions, lanes, w, h);
        uint32_t fresh = record_visits(window, window->visits, positions, costs, POINT_LANES).marks;
        __m128i marks = _mm_and_si128(_mm_set1_epi16((short)fresh), _mm_setr_epi16(128, 64, 32, 16, 8, 4, 2, 1));
        __m128i repeats = _mm_cmpeq_epi16(marks, _mm_setzero_si128());
        uint32_t least = (uint32_t)_mm_cvtsi128_si32(_mm_minpos_epu16(_mm_or_si128(costs, repeats)));
        outcome.least = lesser_key(outcome.least, least & 0xffff, first + (least >> 16));
        outcome.visited += _mm_popcnt_u32(fresh);
    }
    return outcome;
}

/* The first of the cheapest, apart from one position. */
MT_INLINE AVX2 mt_candidate cheapest_but(mt_candidate excluded, __m256i positions, __m128i costs) {
    __m256i same = _mm256_cmpeq_epi32(positions, in_every_lane(excluded.dx, excluded.dy));
    __m128i barred = _mm_packs_epi32(_mm256_castsi256_si128(same), _mm256_extracti128_si256(same, 1));
    __m128i least = _mm_minpos_epu16(_mm_or_si128(costs, barred));
    __m256i winner = _mm256_permutevar8x32_epi32(positions, _mm256_castsi128_si256(_mm_srli_epi32(least, 16)));
    int32_t position = _mm_cvtsi128_si32(_mm256_castsi256_si128(winner));
    int64_t cost = _mm_cvtsi128_si32(least) & 0xffff;
    return (mt_candidate){(int16_t)position, position >> 16, cost == BARRED ? INT64_MAX : cost};
}

/* For a step of 1, and a best that has been visited. Spare lanes, and those outside the bounds, repeat that. */
MT_INLINE AVX2 void rank_by_eights(RANK_PARAMS, lanes_fn lanes, int w, int h) {
    lane_bounds bounds = bounds_of(ranking);
    __m256i filler = in_every_lane(ranking->best.dx, ranking->best.dy);
    for (int first = 0; first < pattern->count; first += POINT_LANES) {
        __m256i wanted = eight_positions(pattern->offsets + first, x, y);
        __m256i positions = _mm256_blendv_epi8(filler, wanted, legal_lanes(wanted, pattern->count - first, bounds));
        __m128i costs = eight_costs(window, positions, lanes, w, h);
        ranking->visited += record_visits(window, window->visits, positions, costs, POINT_LANES).count;

        mt_candidate rival = cheapest_but(ranking->best, positions, costs);
        if (rival.cost < ranking->best.cost) {
            demote_best(ranking);
            ranking->best = rival;
            rival = cheapest_but(rival, positions, costs);
        }
        if (rival.cost < ranking->second.cost) ranking->second = rival;
    }
}

MT_INLINE int suits_lanes(const mt_window *window, const mt_pattern *pattern) {
    return pattern->count >= FEWEST_FOR_LANES && window->stride == (int16_t)window->stride;
}

/* `name` is that of DEFINE_SHAPE, whose kernels take the other cases. */
#define DEFINE_EIGHTS(name, lanes, w, h)                                              \
    static AVX2 mt_outcome name##_pattern_by_eights(PATTERN_PARAMS) {                 \
        if (!suits_lanes(window, pattern)) return name##_pattern(PATTERN_ARGS);       \
        return probe_by_eights(PATTERN_ARGS, lanes, w, h);                            \
    }                                                                                 \
    static AVX2 void name##_rank_by_eights(RANK_PARAMS) {                             \
        if (step == 1 && suits_lanes(window, pattern) && ranking->best.cost < BARRED) \
            rank_by_eights(RANK_ARGS, lanes, w, h);                                   \
        else                                                                          \
            name##_rank(RANK_ARGS);                                                   \
    }
#define USE_EIGHTS(shape, name) ((shape).pattern = name##_pattern_by_eights, (shape).rank = name##_rank_by_eights)

#endif
