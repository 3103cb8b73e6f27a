/* Loads that bring the samples of a block 4, 8 or 16 wide into the order of a packed one.
 * A broadcast from memory and a blend leave the shuffle unit to the comparisons. */
#ifndef MT_SHAPES_AVX2_H
#define MT_SHAPES_AVX2_H

#include "shapes.h"
#include "x86.h"

MT_INLINE AVX2 __m256i repeated4(const uint8_t *p) { return _mm256_broadcastd_epi32(load4(p)); }
MT_INLINE AVX2 __m256i repeated8(const uint8_t *p) { return _mm256_broadcastq_epi64(load8(p)); }
MT_INLINE AVX2 __m256i repeated16(const uint8_t *p) { return _mm256_broadcastsi128_si256(load16(p)); }

/* Sixteen bytes from rows of `row_bytes`, in both halves. */
MT_INLINE AVX2 __m256i gather16(const uint8_t *p, ptrdiff_t stride, int row_bytes) {
    if (row_bytes == 16) return repeated16(p);
    if (row_bytes == 8) return _mm256_blend_epi32(repeated8(p), repeated8(p + stride), 0xcc);
    __m256i upper = _mm256_blend_epi32(repeated4(p), repeated4(p + stride), 0x22);
    __m256i lower = _mm256_blend_epi32(repeated4(p + 2 * stride), repeated4(p + 3 * stride), 0x88);
    return _mm256_blend_epi32(upper, lower, 0xcc);
}

MT_INLINE AVX2 __m256i gather32(const uint8_t *p, ptrdiff_t stride, int row_bytes) {
    if (row_bytes == 32) return load32(p);
    if (row_bytes == 16) return load16x2(p, stride);
    const uint8_t *lower = p + 16 / row_bytes * stride;
    return _mm256_blend_epi32(gather16(p, stride, row_bytes), gather16(lower, stride, row_bytes), 0xf0);
}

/* Sixteen one-byte samples, in both halves. */
MT_INLINE AVX2 __m256i sixteen_bytes(source area, int w) {
    if (area.layout == PACKED) return repeated16(area.data);
    __m256i samples = gather16(area.data, area.stride, w);
    return area.layout == AVERAGED ? _mm256_avg_epu8(samples, gather16(area.second, area.stride, w)) : samples;
}

MT_INLINE AVX2 __m256i thirty_two_bytes(source area, int w) {
    if (area.layout == PACKED) return load32(area.data);
    __m256i samples = gather32(area.data, area.stride, w);
    return area.layout == AVERAGED ? _mm256_avg_epu8(samples, gather32(area.second, area.stride, w)) : samples;
}

/* Sixteen two-byte samples. */
MT_INLINE AVX2 __m256i sixteen_words(source area, int w) {
    if (area.layout == PACKED) return load32(area.data);
    __m256i samples = gather32(area.data, area.stride, 2 * w);
    return area.layout == AVERAGED ? _mm256_avg_epu16(samples, gather32(area.second, area.stride, 2 * w)) : samples;
}

/* As below(), but it keeps the compiler from working out the address of every row ahead, and spilling them. */
MT_INLINE source step_down(source area, int rows) {
    area = below(area, rows);
    if (area.layout != PACKED) IN_REGISTER(area.data);
    if (area.layout == AVERAGED) IN_REGISTER(area.second);
    return area;
}

/* The eight neighbours of a small block of one-byte samples take less time to compare than to add up, price and rank
 * one by one. So each gets a lane of one vector. `lanes` gives a comparison as eight 32-bit terms. */
typedef __m256i (*lanes_fn)(source own, source other, int w, int h);

/* The sums of four such vectors' halves, in each half. With `is_sparse`, every second term is 0. */
MT_INLINE AVX2 __m256i four_sums(const __m256i *terms, int is_sparse) {
    if (!is_sparse)
        return _mm256_hadd_epi32(_mm256_hadd_epi32(terms[0], terms[1]), _mm256_hadd_epi32(terms[2], terms[3]));
    __m256i first = _mm256_packus_epi32(terms[0], terms[1]), second = _mm256_packus_epi32(terms[2], terms[3]);
    return _mm256_madd_epi16(_mm256_packus_epi32(first, second), _mm256_set1_epi16(1));
}

MT_INLINE AVX2 int64_t neighbours_in_lanes(NEIGHBOURS_PARAMS, int step, lanes_fn lanes, int is_sparse, int w, int h) {
    fine_centre centre = fine_centre_of(NEIGHBOURS_ARGS, 1);
    __m256i terms[8];
    UNROLL(8)
    for (int i = 0; i < 8; i++) terms[i] = lanes(packed(window->block, w), neighbour_of(centre, i, step), w, h);
    __m256i first = four_sums(terms, is_sparse), last = four_sums(terms + 4, is_sparse);
    __m256i crossed = _mm256_permute2x128_si256(first, last, 0x21);
    __m256i costs = _mm256_add_epi32(_mm256_blend_epi32(first, last, 0xf0), crossed);

    /* Three values for each axis, and for each of mt_neighbours the number of its own. */
    const uint8_t *across = window->bits_across + x, *down = window->bits_down + y;
    __m256i by_column = _mm256_set1_epi32(across[-2 * step] | across[0] << 8 | across[2 * step] << 16);
    __m256i by_row = _mm256_set1_epi32(down[-2 * step] | down[0] << 8 | down[2 * step] << 16);
    __m256i columns = _mm256_setr_epi32(8, 8, 0, 16, 0, 16, 0, 16), rows = _mm256_setr_epi32(0, 16, 0, 0, 8, 8, 16, 16);
    __m256i bits = _mm256_add_epi32(_mm256_srlv_epi32(by_column, columns), _mm256_srlv_epi32(by_row, rows));
    bits = _mm256_and_si256(bits, _mm256_set1_epi32(0xff));
    __m256i rates = _mm256_mullo_epi32(bits, _mm256_set1_epi32((int)window->fine_weight)); /* λ is under 100. */
    costs = _mm256_add_epi32(costs, _mm256_srli_epi32(rates, MT_WEIGHT_BITS));

    __m256i keys = _mm256_or_si256(_mm256_slli_epi32(costs, 3), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    uint32_t least = least_u32(_mm_min_epu32(_mm256_castsi256_si128(keys), _mm256_extracti128_si256(keys, 1)));
    return mt_key(least >> 3, least & 7);
}

#define DEFINE_NEIGHBOURS(name, lanes, is_sparse, w, h)                           \
    static AVX2 int64_t name##_halves(NEIGHBOURS_PARAMS) {                        \
        return neighbours_in_lanes(NEIGHBOURS_ARGS, 2, lanes, is_sparse, w, h);   \
    }                                                                             \
    static AVX2 int64_t name##_quarters(NEIGHBOURS_PARAMS) {                      \
        return neighbours_in_lanes(NEIGHBOURS_ARGS, 1, lanes, is_sparse, w, h);   \
    }
#define USE_NEIGHBOURS(shape, name) ((shape).halves = name##_halves, (shape).quarters = name##_quarters)

/* Defines the function `name`, which gives those kernels to the four smallest shapes of a cost. */
#define DEFINE_SMALL_NEIGHBOURS(name, lanes, is_sparse)      \
    DEFINE_NEIGHBOURS(name##_8x8, lanes, is_sparse, 8, 8)    \
    DEFINE_NEIGHBOURS(name##_8x4, lanes, is_sparse, 8, 4)    \
    DEFINE_NEIGHBOURS(name##_4x8, lanes, is_sparse, 4, 8)    \
    DEFINE_NEIGHBOURS(name##_4x4, lanes, is_sparse, 4, 4)    \
    static void name(mt_shape_kernels *shapes) {             \
        USE_NEIGHBOURS(shapes[MT_8X8], name##_8x8);          \
        USE_NEIGHBOURS(shapes[MT_8X4], name##_8x4);          \
        USE_NEIGHBOURS(shapes[MT_4X8], name##_4x8);          \
        USE_NEIGHBOURS(shapes[MT_4X4], name##_4x4);          \
    }

#endif
