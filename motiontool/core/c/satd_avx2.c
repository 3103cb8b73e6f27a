/* SATD in AVX2, in 16-bit lanes, so for depths up to 12.
 *
 * A 4x4 Hadamard transform is four butterflies, in any order. Those between rows go between vectors where the block
 * is wide enough, and else within one. The last is spared: |a + b| + |a - b| is twice the larger of |a| and |b|,
 * and the SATD is half the sum. */
#include "kernels.h"
#ifdef MT_X86
#include "shapes_avx2.h"

MT_INLINE AVX2 void butterfly(__m256i *a, __m256i *b) {
    __m256i sum = _mm256_add_epi16(*a, *b);
    *b = _mm256_sub_epi16(*a, *b);
    *a = sum;
}

/* Between the lanes of one vector that lie `distance` apart. */
MT_INLINE AVX2 __m256i butterfly_within(__m256i v, int distance) {
    __m256i partners, signs;
    if (distance == 1) {
        partners = _mm256_or_si256(_mm256_slli_epi32(v, 16), _mm256_srli_epi32(v, 16));
        signs = _mm256_set1_epi32((int)0xffff0001);
    } else if (distance == 2) {
        partners = _mm256_shuffle_epi32(v, 0xb1);
        signs = _mm256_setr_epi16(1, 1, -1, -1, 1, 1, -1, -1, 1, 1, -1, -1, 1, 1, -1, -1);
    } else if (distance == 4) {
        partners = _mm256_shuffle_epi32(v, 0x4e);
        signs = _mm256_setr_epi16(1, 1, 1, 1, -1, -1, -1, -1, 1, 1, 1, 1, -1, -1, -1, -1);
    } else {
        partners = _mm256_permute4x64_epi64(v, 0x4e);
        signs = _mm256_setr_epi16(1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, -1, -1);
    }
    return _mm256_add_epi16(partners, _mm256_sign_epi16(v, signs));
}

/* Sixteen differences after the first butterfly across. For one-byte samples, widening them makes it:
 * the lower half of the vector gets the sums of neighbours, and the upper half their differences. */
MT_INLINE AVX2 __m256i first_butterfly(source own, source other, int w, int bytes) {
    if (bytes == 2) return butterfly_within(_mm256_sub_epi16(sixteen_words(own, w), sixteen_words(other, w)), 1);
    __m256i signs = _mm256_setr_m128i(_mm_set1_epi16(0x0101), _mm_set1_epi16((short)0xff01));
    return _mm256_sub_epi16(_mm256_maddubs_epi16(sixteen_bytes(other, w), signs),
                            _mm256_maddubs_epi16(sixteen_bytes(own, w), signs));
}

/* Transforms four rows of `w` samples into w / 4 vectors, all but the last butterfly across. */
MT_INLINE AVX2 void transform(__m256i *v, source own, source other, int w, int bytes) {
    int count = w / 4, lanes_in_row = w * bytes / 2;
    for (int i = 0; i < count; i++) v[i] = first_butterfly(below(own, i * 16 / w), below(other, i * 16 / w), w, bytes);
    if (w == 16) {
        butterfly(&v[0], &v[1]);
        butterfly(&v[2], &v[3]);
        butterfly(&v[0], &v[2]);
        butterfly(&v[1], &v[3]);
    } else if (w == 8) {
        butterfly(&v[0], &v[1]);
        for (int i = 0; i < count; i++) v[i] = butterfly_within(v[i], lanes_in_row);
    } else {
        v[0] = butterfly_within(butterfly_within(v[0], lanes_in_row), 2 * lanes_in_row);
    }
}

/* Eight 32-bit sums for a block 4, 8 or 16 wide. One-byte samples may have at most 16 rows. */
MT_INLINE AVX2 __m256i strip(source own, source other, int w, int h, int bytes) {
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < h; y += 4) {
        __m256i v[4];
        transform(v, own, other, w, bytes);
        for (int i = 0; i < w / 4; i++) {
            __m256i sizes = _mm256_abs_epi16(v[i]);
            if (bytes == 1) {
                sum = _mm256_add_epi16(sum, _mm256_max_epi16(sizes, _mm256_srli_epi32(sizes, 16)));
            } else {
                __m256i larger = _mm256_max_epi16(sizes, _mm256_srli_epi64(sizes, 32));
                sum = _mm256_add_epi32(sum, _mm256_madd_epi16(larger, _mm256_set1_epi64x(0x00010001)));
            }
        }
        own = below(own, 4);
        other = step_down(other, 4);
    }
    return bytes == 1 ? _mm256_and_si256(sum, _mm256_set1_epi32(0xffff)) : sum;
}

MT_INLINE AVX2 __m256i satd_terms(source own, source other, int w, int h) { return strip(own, other, w, h, 1); }
MT_INLINE AVX2 int64_t satd_8(COMPARE_PARAMS) { return wide_sum_i32(strip(own, other, w, h, 1)); }
MT_INLINE AVX2 int64_t satd_12(COMPARE_PARAMS) { return wide_sum_i32(strip(own, other, w, h, 2)); }

DEFINE_SHAPES(satd_8_avx2, AVX2, satd_8, 1);
DEFINE_SMALL_NEIGHBOURS(use_satd_lanes, satd_terms, 0)
DEFINE_SHAPES(satd_12_avx2, AVX2, satd_12, 2);

MT_INLINE AVX2 int64_t satd_of_areas(COST_PARAMS, int bytes) {
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < h; y += 16) {
        int rows = h - y < 16 ? h - y : 16;
        for (int x = 0, width; x < w; x += width) {
            source own = strided(a + y * a_stride + x * bytes, a_stride);
            source other = strided(b + y * b_stride + x * bytes, b_stride);
            width = w - x >= 16 ? 16 : w - x >= 8 ? 8 : 4;
            if (width == 16) sum = _mm256_add_epi32(sum, strip(own, other, 16, rows, bytes));
            if (width == 8) sum = _mm256_add_epi32(sum, strip(own, other, 8, rows, bytes));
            if (width == 4) sum = _mm256_add_epi32(sum, strip(own, other, 4, rows, bytes));
        }
    }
    return wide_sum_u32(sum);
}

AVX2 int64_t mt_satd_8_avx2(COST_PARAMS) {
    return w % 4 || h % 4 ? mt_satd_8_c(COST_ARGS) : satd_of_areas(COST_ARGS, 1);
}

AVX2 int64_t mt_satd_12_avx2(COST_PARAMS) {
    return w % 4 || h % 4 ? mt_satd_16_c(COST_ARGS) : satd_of_areas(COST_ARGS, 2);
}

void mt_fill_satd_avx2(mt_kernels *kernels, int depth) {
    if (depth > 12) return;
    kernels->satd = depth == 8 ? mt_satd_8_avx2 : mt_satd_12_avx2;
    fill_shapes(kernels, MT_SATD, depth == 8 ? satd_8_avx2 : satd_12_avx2);
    if (depth == 8) use_satd_lanes(kernels->shapes[MT_SATD]);
}
#endif
