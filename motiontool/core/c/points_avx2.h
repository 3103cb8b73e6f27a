/* Eight points of a pattern in one vector. A lane holds a position as two 16-bit values. */
#ifndef MT_POINTS_AVX2_H
#define MT_POINTS_AVX2_H

#include "shapes_avx2.h"

enum { POINT_LANES = 8 };

MT_INLINE AVX2 __m256i in_every_lane(ptrdiff_t across, ptrdiff_t down) {
    return _mm256_set1_epi32((int)((uint32_t)down << 16 | (uint16_t)across));
}

MT_INLINE AVX2 __m256i lanes_below(int count) {
    return _mm256_cmpgt_epi32(_mm256_set1_epi32(count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

/* Around (x, y). What does not fit a lane is clamped, and so stays outside the window. */
MT_INLINE AVX2 __m256i eight_positions(const mt_offset *offsets, ptrdiff_t x, ptrdiff_t y) {
    __m256i centre = _mm256_set1_epi64x((int64_t)((uint64_t)y << 32 | (uint32_t)x));
    __m256i first = _mm256_add_epi32(load32((const uint8_t *)offsets), centre);
    __m256i last = _mm256_add_epi32(load32((const uint8_t *)(offsets + POINT_LANES / 2)), centre);
    return _mm256_permute4x64_epi64(_mm256_packs_epi32(first, last), 0xd8);
}

typedef struct {
    __m256i lowest, highest;
} lane_bounds;

MT_INLINE AVX2 lane_bounds bounds_of(const mt_ranking *ranking) {
    return (lane_bounds){in_every_lane(ranking->min_dx, ranking->min_dy),
                         in_every_lane(ranking->max_dx, ranking->max_dy)};
}

/* Marks those of the first `count` positions that lie within the bounds. */
MT_INLINE AVX2 __m256i legal_lanes(__m256i positions, int count, lane_bounds bounds) {
    __m256i nearest = _mm256_min_epi16(_mm256_max_epi16(positions, bounds.lowest), bounds.highest);
    return _mm256_and_si256(_mm256_cmpeq_epi32(positions, nearest), lanes_below(count));
}

/* The points that had no visit: how many, and a bit for each, the first point's highest. */
typedef struct {
    int64_t count;
    uint32_t marks;
} fresh_points;

/* Writes the visits of the first `count` points, whose positions count from `visits`. */
MT_INLINE AVX2 fresh_points record_visits(const mt_window *window, mt_visit *visits, __m256i positions, __m128i costs,
                                          int count) {
    int32_t places[POINT_LANES];
    uint32_t keys[POINT_LANES];
    fresh_points fresh = {0, 0};
    uint16_t stamp = window->stamp;
    __m256i shifted = _mm256_slli_epi32(_mm256_cvtepu16_epi32(costs), MT_TAG_BITS);
    store32((uint8_t *)places, _mm256_madd_epi16(positions, in_every_lane(1, window->span)));
    store32((uint8_t *)keys, _mm256_or_si256(shifted, _mm256_set1_epi32(stamp)));
    IN_MEMORY(places);
    IN_MEMORY(keys);
    IN_REGISTER(visits);
    for (int i = 0; i < count; i++) {
        ptrdiff_t place = places[i];
        int is_fresh = mt_tag_of(visits[place]) < stamp; /* An add with carry, where != would take three steps. */
        fresh.count += is_fresh;
        fresh.marks = 2 * fresh.marks + is_fresh;
        IN_REGISTER(place);
        visits[place] = keys[i];
    }
    return fresh;
}

#endif
