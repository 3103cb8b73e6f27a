/* AVX2 kernels for the cost of one candidate or one plane. */
#include "kernels.h"
#ifdef MT_X86
#include "x86.h"

static AVX2 int64_t sad_8_avx2(COST_PARAMS) {
    int whole = w & ~31;
    int64_t rest = whole < w ? mt_sad_8_sse2(a + whole, a_stride, b + whole, b_stride, w - whole, h) : 0;
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride)
        for (int x = 0; x < whole; x += 32)
            sum = _mm256_add_epi64(sum, _mm256_sad_epu8(load32(a + x), load32(b + x)));
    return wide_sum_64(sum) + rest;
}

/* Eight 32-bit sums of the absolute differences of 16 two-byte samples. */
MT_INLINE AVX2 __m256i distances_16(__m256i p, __m256i q) {
    __m256i distance = _mm256_sub_epi16(_mm256_max_epu16(p, q), _mm256_min_epu16(p, q));
    return _mm256_add_epi32(_mm256_srli_epi32(distance, 16),
                            _mm256_and_si256(distance, _mm256_set1_epi32(0xffff)));
}

static AVX2 int64_t sad_16xn_16_avx2(COST_PARAMS) {
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride)
        sum = _mm256_add_epi32(sum, distances_16(load32(a), load32(b)));
    return wide_sum_u32(sum);
}

static AVX2 int64_t sad_8x8_16_avx2(COST_PARAMS) {
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < 8; y += 2, a += 2 * a_stride, b += 2 * b_stride)
        sum = _mm256_add_epi32(sum, distances_16(load32(a), load16x2(b, b_stride)));
    return wide_sum_u32(sum);
}

static AVX2 int64_t sad_16_avx2(COST_PARAMS) {
    int whole = w & ~15;
    int64_t total =
        whole < w ? mt_sad_16_sse2(a + 2 * whole, a_stride, b + 2 * whole, b_stride, w - whole, h) : 0;
    for (int y = 0; whole && y < h; y++, a += a_stride, b += b_stride) {
        __m256i sum = _mm256_setzero_si256();
        for (int x = 0; x < 2 * whole; x += 32)
            sum = _mm256_add_epi32(sum, distances_16(load32(a + x), load32(b + x)));
        total += wide_sum_u32(sum);
    }
    return total;
}

MT_INLINE AVX2 __m256i squares(__m256i p, __m256i q) {
    __m256i difference = _mm256_sub_epi16(p, q);
    return _mm256_madd_epi16(difference, difference);
}

/* Eight 32-bit sums of the squared differences of 32 one-byte samples. */
MT_INLINE AVX2 __m256i squares_8(__m256i p, __m256i q) {
    __m256i distance = _mm256_sub_epi8(_mm256_max_epu8(p, q), _mm256_min_epu8(p, q));
    __m256i even = _mm256_and_si256(distance, _mm256_set1_epi16(0xff)), odd = _mm256_srli_epi16(distance, 8);
    return _mm256_add_epi32(_mm256_madd_epi16(even, even), _mm256_madd_epi16(odd, odd));
}

static AVX2 int64_t ssd_16x16_8_avx2(COST_PARAMS) {
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < 16; y += 2, a += 2 * a_stride, b += 2 * b_stride)
        sum = _mm256_add_epi32(sum, squares_8(load32(a), load16x2(b, b_stride)));
    return wide_sum_u32(sum);
}

static AVX2 int64_t ssd_8x8_8_avx2(COST_PARAMS) {
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < 8; y += 2, a += 2 * a_stride, b += 2 * b_stride)
        sum = _mm256_add_epi32(sum, squares(_mm256_cvtepu8_epi16(load16(a)),
                                            _mm256_cvtepu8_epi16(load8x2(b, b_stride))));
    return wide_sum_u32(sum);
}

static AVX2 int64_t ssd_8_avx2(COST_PARAMS) {
    int whole = w & ~31;
    int64_t total = whole < w ? mt_ssd_8_sse2(a + whole, a_stride, b + whole, b_stride, w - whole, h) : 0;
    for (int y = 0; whole && y < h; y++, a += a_stride, b += b_stride) {
        __m256i sum = _mm256_setzero_si256();
        for (int x = 0; x < whole; x += 32) sum = _mm256_add_epi32(sum, squares_8(load32(a + x), load32(b + x)));
        total += wide_sum_u32(sum);
    }
    return total;
}

/* Up to 12 bits: a 32-bit lane then holds 128 pairs of squares, so it is emptied after that many. */
static AVX2 int64_t ssd_12_avx2(COST_PARAMS) {
    int whole = w & ~15, pairs = 0;
    int64_t total = whole < w ? mt_ssd_16_c(a + 2 * whole, a_stride, b + 2 * whole, b_stride, w - whole, h) : 0;
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride)
        for (int x = 0; x < 2 * whole; x += 32) {
            sum = _mm256_add_epi32(sum, squares(load32(a + x), load32(b + x)));
            if (++pairs % 128 == 0) {
                total += wide_sum_u32(sum);
                sum = _mm256_setzero_si256();
            }
        }
    return total + wide_sum_u32(sum);
}

static AVX2 int64_t ssd_8x8_12_avx2(COST_PARAMS) {
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < 8; y += 2, a += 2 * a_stride, b += 2 * b_stride)
        sum = _mm256_add_epi32(sum, squares(load32(a), load16x2(b, b_stride)));
    return wide_sum_u32(sum);
}

MT_INLINE AVX2 __m256i means_of_four(const uint8_t *p, ptrdiff_t stride) {
    __m256i ones = _mm256_set1_epi8(1);
    __m256i sum = _mm256_add_epi16(_mm256_maddubs_epi16(load32(p), ones),
                                   _mm256_maddubs_epi16(load32(p + stride), ones));
    return _mm256_avg_epu16(_mm256_srli_epi16(sum, 1), _mm256_setzero_si256());
}

static AVX2 void halve_8_avx2(FILTER_PARAMS) {
    if (w < 32) {
        mt_halve_8_c(FILTER_ARGS);
        return;
    }
    for (int y = 0; y < h; y++, dst += dst_stride, src += 2 * src_stride)
        for (ptrdiff_t next = 0; next < w; next += 32) {
            ptrdiff_t x = next + 32 <= w ? next : w - 32;
            mt_prefetch(src, 4 * src_stride + 4 * x, 128);
            __m256i means = _mm256_packus_epi16(means_of_four(src + 2 * x, src_stride),
                                                means_of_four(src + 2 * x + 32, src_stride));
            store32(dst + x, _mm256_permute4x64_epi64(means, 0xd8));
        }
}

void mt_fill_avx2(mt_kernels *kernels, int depth) {
    mt_fill_filter_avx2(kernels, depth);
    mt_fill_satd_avx2(kernels, depth);
    mt_fill_surface_avx2(kernels, depth);
    if (depth == 8) {
        kernels->halve = halve_8_avx2;
        kernels->sad[MT_ANY] = sad_8_avx2;
        kernels->ssd[MT_ANY] = ssd_8_avx2;
        kernels->ssd[MT_16X16] = ssd_16x16_8_avx2;
        kernels->ssd[MT_8X8] = ssd_8x8_8_avx2;
        return;
    }
    kernels->sad[MT_ANY] = sad_16_avx2;
    kernels->sad[MT_16X16] = kernels->sad[MT_16XN] = sad_16xn_16_avx2;
    kernels->sad[MT_8X8] = sad_8x8_16_avx2;
    if (depth <= 12) {
        kernels->ssd[MT_ANY] = kernels->ssd[MT_16X16] = kernels->ssd[MT_16XN] = ssd_12_avx2;
        kernels->ssd[MT_8X8] = ssd_8x8_12_avx2;
    }
}
#endif
