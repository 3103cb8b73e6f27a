/* A small pattern for a 4 x 4 block of one-byte samples, all at once and with no branch.
 *
 * Such a block takes less time to compare than a point takes to look up. So MPSADBW measures all 5 x 5 positions around
 * the centre, the pattern's own are picked out, and repeats are only left out of the count. */
#include "shapes_avx2.h"

/* MPSADBW's selectors: the block's first two rows for the two halves of a vector, or its last two. */
enum { UPPER_ROWS = 0 | 1 << 3, LOWER_ROWS = 2 | 3 << 3 };

/* A 16-bit lane for each point. `corner` is the top left of all that the points can reach. */
MT_INLINE AVX2 __m128i dense_sads(const uint8_t *block, const uint8_t *corner, ptrdiff_t stride,
                                  const mt_pattern *pattern, int reach) {
    __m256i own = repeated16(block), lines[2 * MT_DENSE_REACH + 3], sums = _mm256_setzero_si256();
    int first = MT_DENSE_REACH - reach, last = MT_DENSE_REACH + reach;
    const uint8_t *line = corner + first * stride;
    __m256i upper = repeated8(line);
    for (int y = first; y <= last + 2; y++) {
        line += stride;
        __m256i lower = repeated8(line);
        lines[y] = _mm256_blend_epi32(upper, lower, 0xf0);
        upper = lower;
    }
    for (int y = first; y <= last; y++) {
        __m256i sads = _mm256_add_epi16(_mm256_mpsadbw_epu8(lines[y], own, UPPER_ROWS),
                                        _mm256_mpsadbw_epu8(lines[y + 2], own, LOWER_ROWS));
        sums = _mm256_or_si256(sums, _mm256_shuffle_epi8(sads, repeated16(pattern->picks[y])));
    }
    return _mm_add_epi16(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
}

MT_INLINE AVX2 mt_outcome probe_densely(PATTERN_PARAMS, int count, int reach) {
    const uint8_t *corner = window->origin + (y - MT_DENSE_REACH) * window->stride + x - MT_DENSE_REACH;
    __m128i sads = dense_sads(window->block, corner, window->stride, pattern, reach);

    int32_t places[MT_DENSE_POINTS];
    uint32_t keys[MT_DENSE_POINTS];
    __m256i steps = _mm256_set1_epi32((int)window->span << 16 | 1);
    __m256i shifted = _mm256_slli_epi32(_mm256_cvtepu16_epi32(sads), MT_TAG_BITS);
    store32((uint8_t *)places, _mm256_madd_epi16(load32((const uint8_t *)pattern->pairs), steps));
    store32((uint8_t *)keys, _mm256_or_si256(shifted, _mm256_set1_epi32(window->stamp)));
    IN_MEMORY(places);
    IN_MEMORY(keys);

    mt_visit *visits = window->visits + y * window->span + x;
    IN_REGISTER(visits);
    mt_outcome outcome = {0, 0};
    uint16_t stamp = window->stamp;
    for (int i = 0; i < count; i++) {
        ptrdiff_t place = places[i];
        outcome.visited += mt_tag_of(visits[place]) < stamp; /* An add with carry, where != would take three steps. */
        IN_REGISTER(place);
        visits[place] = keys[i];
    }
    __m128i unused = _mm_cmpgt_epi16(_mm_setr_epi16(1, 2, 3, 4, 5, 6, 7, 8), _mm_set1_epi16((short)count));
    uint32_t least = (uint32_t)_mm_cvtsi128_si32(_mm_minpos_epu16(_mm_or_si128(sads, unused)));
    outcome.least = mt_key(least & 0xffff, least >> 16);
    return outcome;
}
