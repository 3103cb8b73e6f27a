/* The SAD and the SSD of H.264's shapes in AVX2. */
#include "kernels.h"
#ifdef MT_X86
#include "dense_avx2.h"
#include "eights_avx2.h"
#include "held_avx2.h"
#include "shapes_avx2.h"

MT_INLINE AVX2 __m128i inserted4x4(const uint8_t *p, ptrdiff_t stride) {
    int32_t rows[4];
    for (int y = 1; y < 4; y++) memcpy(&rows[y], p + y * stride, 4);
    return _mm_insert_epi32(_mm_insert_epi32(_mm_insert_epi32(load4(p), rows[1], 1), rows[2], 2), rows[3], 3);
}

MT_INLINE AVX2 __m128i sad_4x4(source own, source other) {
    __m128i samples = inserted4x4(other.data, other.stride);
    if (other.layout == AVERAGED) samples = _mm_avg_epu8(samples, inserted4x4(other.second, other.stride));
    return _mm_sad_epu8(samples, load16(own.data));
}

/* Four 64-bit terms. */
MT_INLINE AVX2 __m256i sad_terms(source own, source other, int w, int h) {
    if (w * h == 16) return _mm256_zextsi128_si256(sad_4x4(own, other));
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0, rows = w == 4 ? 8 : 4; y < h; y += rows) {
        if (y > 0) {
            own = below(own, rows);
            other = step_down(other, rows);
        }
        __m256i next = _mm256_sad_epu8(thirty_two_bytes(other, w), thirty_two_bytes(own, w));
        if (w == 16) {
            __m256i lower = _mm256_sad_epu8(thirty_two_bytes(below(other, 2), w), thirty_two_bytes(below(own, 2), w));
            next = _mm256_add_epi32(next, lower);
        }
        sum = y > 0 ? _mm256_add_epi32(sum, next) : next;
        IN_VECTOR(sum);
    }
    return sum;
}

MT_INLINE AVX2 int64_t sad_8(COMPARE_PARAMS) {
    return w * h == 16 ? sum_64(sad_4x4(own, other)) : wide_sum_64(sad_terms(own, other, w, h));
}

/* Sums a function of sixteen samples of each area, which gives eight 32-bit lanes or sixteen 16-bit ones. */
typedef __m256i (*term_fn)(source own, source other, int w);

MT_INLINE AVX2 __m256i sum_of_terms(source own, source other, int w, int h, term_fn term, int lane_bytes) {
    __m256i sum = term(own, other, w);
    for (int rows = 16 / w, y = rows; y < h; y += rows) {
        own = below(own, rows);
        other = step_down(other, rows);
        __m256i next = term(own, other, w);
        sum = lane_bytes == 2 ? _mm256_add_epi16(sum, next) : _mm256_add_epi32(sum, next);
        IN_VECTOR(sum);
    }
    return sum;
}

MT_INLINE AVX2 __m256i distances_12(source own, source other, int w) {
    return _mm256_abs_epi16(_mm256_sub_epi16(sixteen_words(own, w), sixteen_words(other, w)));
}

MT_INLINE AVX2 __m256i distances_16(source own, source other, int w) {
    return paired_distances(sixteen_words(own, w), sixteen_words(other, w));
}

MT_INLINE AVX2 __m256i widened(source area, int w) {
    return _mm256_cvtepu8_epi16(_mm256_castsi256_si128(sixteen_bytes(area, w)));
}

MT_INLINE AVX2 __m256i squares_8(source own, source other, int w) {
    return paired_squares(widened(own, w), widened(other, w));
}

MT_INLINE AVX2 __m256i squares_12(source own, source other, int w) {
    return paired_squares(sixteen_words(own, w), sixteen_words(other, w));
}

/* Up to 12 bits, sixteen differences fit a 16-bit lane. */
MT_INLINE AVX2 int64_t sad_12(COMPARE_PARAMS) {
    return wide_sum_i32(paired_sums(sum_of_terms(own, other, w, h, distances_12, 2)));
}

MT_INLINE AVX2 int64_t sad_16(COMPARE_PARAMS) { return wide_sum_i32(sum_of_terms(own, other, w, h, distances_16, 4)); }
MT_INLINE AVX2 int64_t ssd_8(COMPARE_PARAMS) { return wide_sum_i32(sum_of_terms(own, other, w, h, squares_8, 4)); }
MT_INLINE AVX2 int64_t ssd_12(COMPARE_PARAMS) { return wide_sum_u32(sum_of_terms(own, other, w, h, squares_12, 4)); }

DEFINE_SHAPES(sad_8_avx2, AVX2, sad_8, 1);
DEFINE_SMALL_NEIGHBOURS(use_sad_lanes, sad_terms, 1)
DEFINE_HELD(sad_8_avx2_16x16, sad_8, 16, 16)
DEFINE_HELD(sad_8_avx2_16x8, sad_8, 16, 8)
DEFINE_HELD(sad_8_avx2_8x16, sad_8, 8, 16)
DEFINE_EIGHTS(sad_8_avx2_8x8, sad_terms, 8, 8)
DEFINE_EIGHTS(sad_8_avx2_8x4, sad_terms, 8, 4)
DEFINE_EIGHTS(sad_8_avx2_4x8, sad_terms, 4, 8)
DEFINE_EIGHTS(sad_8_avx2_4x4, sad_terms, 4, 4)
DEFINE_DENSE(sad_8_avx2_8x8, 8, 8)
DEFINE_DENSE(sad_8_avx2_8x4, 8, 4)
DEFINE_DENSE(sad_8_avx2_4x8, 4, 8)
DEFINE_DENSE(sad_8_avx2_4x4, 4, 4)
DEFINE_SHAPES(sad_12_avx2, AVX2, sad_12, 2);
DEFINE_SHAPES(sad_16_avx2, AVX2, sad_16, 2);
DEFINE_SHAPES(ssd_8_avx2, AVX2, ssd_8, 1);
DEFINE_SHAPES(ssd_12_avx2, AVX2, ssd_12, 2);

AVX2 int64_t mt_sad_16x16_12_avx2(COST_PARAMS) { return sad_12(NULL, packed(a, 32), strided(b, b_stride), 16, 16); }
AVX2 int64_t mt_ssd_16x16_8_avx2(COST_PARAMS) { return ssd_8(NULL, packed(a, 16), strided(b, b_stride), 16, 16); }

void mt_fill_shapes_avx2(mt_kernels *kernels, int depth) {
    if (depth == 8) {
        fill_shapes(kernels, MT_SAD, sad_8_avx2);
        use_sad_lanes(kernels->shapes[MT_SAD]);
        USE_HELD(kernels->shapes[MT_SAD][MT_16X16], sad_8_avx2_16x16);
        USE_HELD(kernels->shapes[MT_SAD][MT_16X8], sad_8_avx2_16x8);
        USE_HELD(kernels->shapes[MT_SAD][MT_8X16], sad_8_avx2_8x16);
        USE_EIGHTS(kernels->shapes[MT_SAD][MT_8X8], sad_8_avx2_8x8);
        USE_EIGHTS(kernels->shapes[MT_SAD][MT_8X4], sad_8_avx2_8x4);
        USE_EIGHTS(kernels->shapes[MT_SAD][MT_4X8], sad_8_avx2_4x8);
        USE_EIGHTS(kernels->shapes[MT_SAD][MT_4X4], sad_8_avx2_4x4);
        USE_DENSE(kernels->shapes[MT_SAD][MT_8X8], sad_8_avx2_8x8);
        USE_DENSE(kernels->shapes[MT_SAD][MT_8X4], sad_8_avx2_8x4);
        USE_DENSE(kernels->shapes[MT_SAD][MT_4X8], sad_8_avx2_4x8);
        USE_DENSE(kernels->shapes[MT_SAD][MT_4X4], sad_8_avx2_4x4);
        fill_shapes(kernels, MT_SSD, ssd_8_avx2);
    } else if (depth <= 12) {
        fill_shapes(kernels, MT_SAD, sad_12_avx2);
        fill_shapes(kernels, MT_SSD, ssd_12_avx2);
    } else {
        fill_shapes(kernels, MT_SAD, sad_16_avx2);
    }
}
#endif
