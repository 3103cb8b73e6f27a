/* SATD in AVX2: four 4x4 Hadamard transforms at a time, in 16-bit lanes, so for depths up to 10. */
#include "kernels.h"
#ifdef MT_X86
#include "pattern.h"
#include "x86.h"

/* Half the sum of the coefficients' magnitudes, as eight 32-bit sums. Each argument is a row of four tiles. */
MT_INLINE AVX2 __m256i hadamard(__m256i r0, __m256i r1, __m256i r2, __m256i r3) {
    __m256i s0 = _mm256_add_epi16(r0, r1), d0 = _mm256_sub_epi16(r0, r1);
    __m256i s1 = _mm256_add_epi16(r2, r3), d1 = _mm256_sub_epi16(r2, r3);
    __m256i rows[4] = {_mm256_add_epi16(s0, s1), _mm256_sub_epi16(s0, s1), _mm256_add_epi16(d0, d1),
                       _mm256_sub_epi16(d0, d1)};
    __m256i sum = _mm256_setzero_si256();
    for (int i = 0; i < 4; i += 2) {
        /* Brings columns 0 and 1 of two rows together, and likewise columns 2 and 3. */
        __m256i near = _mm256_blend_epi32(rows[i], _mm256_slli_epi64(rows[i + 1], 32), 0xaa);
        __m256i far = _mm256_blend_epi32(_mm256_srli_epi64(rows[i], 32), rows[i + 1], 0xaa);
        __m256i p = _mm256_abs_epi16(_mm256_add_epi16(near, far)), q = _mm256_abs_epi16(_mm256_sub_epi16(near, far));
        /* |a + b| + |a - b| is twice the larger of |a| and |b|, which spares the last butterfly. */
        __m256i first = _mm256_blend_epi16(p, _mm256_slli_epi32(q, 16), 0xaa);
        __m256i second = _mm256_blend_epi16(_mm256_srli_epi32(p, 16), q, 0xaa);
        sum = _mm256_add_epi16(sum, _mm256_max_epi16(first, second));
    }
    return _mm256_madd_epi16(sum, _mm256_set1_epi16(1));
}

/* Sixteen samples: eight from `p` and eight from `step` bytes on. */
MT_INLINE AVX2 __m256i samples(const uint8_t *p, ptrdiff_t step, int bytes) {
    if (bytes == 2) return step == 16 ? load32(p) : load16x2(p, step);
    return _mm256_cvtepu8_epi16(step == 8 ? load16(p) : load8x2(p, step));
}

MT_INLINE AVX2 __m256i tiles(const uint8_t *a, ptrdiff_t a_stride, ptrdiff_t a_step, const uint8_t *b,
                             ptrdiff_t b_stride, ptrdiff_t b_step, int bytes) {
    __m256i rows[4];
    for (int y = 0; y < 4; y++)
        rows[y] = _mm256_sub_epi16(samples(a + y * a_stride, a_step, bytes), samples(b + y * b_stride, b_step, bytes));
    return hadamard(rows[0], rows[1], rows[2], rows[3]);
}

MT_INLINE AVX2 int64_t satd(COST_PARAMS, int bytes, mt_cost_fn portable) {
    __m256i sum = _mm256_setzero_si256();
    if (w % 16 == 0 && h % 4 == 0) {
        for (int y = 0; y < h; y += 4, a += 4 * a_stride, b += 4 * b_stride)
            for (int x = 0; x < w * bytes; x += 16 * bytes)
                sum = _mm256_add_epi32(sum, tiles(a + x, a_stride, 8 * bytes, b + x, b_stride, 8 * bytes, bytes));
    } else if (w == 8 && h % 8 == 0) {
        for (int y = 0; y < h; y += 8, a += 8 * a_stride, b += 8 * b_stride)
            sum = _mm256_add_epi32(sum, tiles(a, a_stride, 4 * a_stride, b, b_stride, 4 * b_stride, bytes));
    } else {
        return portable(COST_ARGS);
    }
    return wide_sum_u32(sum);
}

/* The same for 16 x 8 one-byte samples. Widening them makes the first butterfly across. */
MT_INLINE AVX2 __m256i eight_tiles(const uint8_t *a, ptrdiff_t a_stride, const uint8_t *b, ptrdiff_t b_stride) {
    __m256i own[4], other[4], sum = _mm256_setzero_si256();
    for (int y = 0; y < 4; y++)
        own[y] = load16x2(a + y * a_stride, 4 * a_stride), other[y] = load16x2(b + y * b_stride, 4 * b_stride);
    for (int half = 0; half < 2; half++) {
        __m256i r[4], signs = _mm256_set1_epi16(half ? (short)0xff01 : 0x0101);
        for (int y = 0; y < 4; y++)
            r[y] = _mm256_sub_epi16(_mm256_maddubs_epi16(own[y], signs), _mm256_maddubs_epi16(other[y], signs));
        __m256i s0 = _mm256_add_epi16(r[0], r[1]), d0 = _mm256_sub_epi16(r[0], r[1]);
        __m256i s1 = _mm256_add_epi16(r[2], r[3]), d1 = _mm256_sub_epi16(r[2], r[3]);
        __m256i rows[4] = {_mm256_add_epi16(s0, s1), _mm256_sub_epi16(s0, s1), _mm256_add_epi16(d0, d1),
                           _mm256_sub_epi16(d0, d1)};
        for (int i = 0; i < 4; i++) {
            __m256i magnitudes = _mm256_abs_epi16(rows[i]);
            sum = _mm256_add_epi16(sum, _mm256_max_epi16(magnitudes, _mm256_srli_si256(magnitudes, 2)));
        }
    }
    return _mm256_and_si256(sum, _mm256_set1_epi32(0xffff));
}

MT_INLINE AVX2 int64_t satd_16x16(const uint8_t *a, const uint8_t *b, ptrdiff_t b_stride) {
    return wide_sum_i32(_mm256_add_epi32(eight_tiles(a, 16, b, b_stride),
                                         eight_tiles(a + 128, 16, b + 8 * b_stride, b_stride)));
}

static AVX2 mt_outcome satd_pattern_8_avx2(PATTERN_PARAMS) { return probe_offsets(PATTERN_ARGS, satd_16x16, 1); }

AVX2 int64_t mt_satd_8_avx2(COST_PARAMS) {
    if (w == 16 && h == 16 && a_stride == 16) return satd_16x16(a, b, b_stride);
    return satd(COST_ARGS, 1, mt_satd_8_c);
}

AVX2 int64_t mt_satd_10_avx2(COST_PARAMS) { return satd(COST_ARGS, 2, mt_satd_16_c); }

void mt_fill_satd_avx2(mt_kernels *kernels, int depth) {
    if (depth <= 10) kernels->satd = depth == 8 ? mt_satd_8_avx2 : mt_satd_10_avx2;
    if (depth == 8) kernels->satd_pattern = satd_pattern_8_avx2;
}
#endif
