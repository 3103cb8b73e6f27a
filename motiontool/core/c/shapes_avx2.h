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

#endif
