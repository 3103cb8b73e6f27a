/* AVX2 for the two-byte samples of kernels that are not costs of one candidate. All need at most 12 bits. */
#include "kernels.h"
#ifdef MT_X86
#include "x86.h"

/* The even samples of one row of the sparse sample, and the odd ones of the next. */
MT_INLINE AVX2 __m256i woven(const uint8_t *p, ptrdiff_t stride, int n) {
    return _mm256_blend_epi16(load32(p + mt_sparse_row(n, 16) * stride), load32(p + mt_sparse_row(n + 1, 16) * stride),
                              0xaa);
}

static AVX2 int64_t sparse_sads_12_avx2(BATCH_PARAMS) {
    if (w != 16 || h != 16) return mt_sparse_sads_16_c(BATCH_ARGS);
    __m256i own[4];
    int64_t least = INT64_MAX;
    for (int n = 0; n < 4; n++) own[n] = woven(block, 32, 2 * n);
    for (int i = 0; i < count; i++) {
        const uint8_t *other = origin + candidates[i].dy * stride + 2 * candidates[i].dx;
        __m256i sum = _mm256_setzero_si256();
        for (int n = 0; n < 4; n++)
            sum = _mm256_add_epi16(sum, _mm256_abs_epi16(_mm256_sub_epi16(woven(other, stride, 2 * n), own[n])));
        least = record(candidates, i, wide_sum_i32(_mm256_madd_epi16(sum, _mm256_set1_epi16(4))), least);
    }
    return least;
}

MT_INLINE AVX2 __m256i means_of_four(const uint8_t *p, ptrdiff_t stride) {
    __m256i sum = _mm256_madd_epi16(_mm256_add_epi16(load32(p), load32(p + stride)), _mm256_set1_epi16(1));
    return _mm256_srli_epi32(_mm256_add_epi32(sum, _mm256_set1_epi32(2)), 2);
}

static AVX2 void halve_12_avx2(FILTER_PARAMS) {
    if (w < 16) {
        mt_halve_16_c(FILTER_ARGS);
        return;
    }
    for (int y = 0; y < h; y++, dst += dst_stride, src += 2 * src_stride)
        for (ptrdiff_t next = 0; next < w; next += 16) {
            ptrdiff_t x = 2 * (next + 16 <= w ? next : w - 16);
            mt_prefetch(src, 4 * src_stride + 4 * x, 128);
            __m256i means = _mm256_packus_epi32(means_of_four(src + 2 * x, src_stride),
                                                means_of_four(src + 2 * x + 32, src_stride));
            store32(dst + x, _mm256_permute4x64_epi64(means, 0xd8));
        }
}

MT_INLINE AVX2 __m256i widened_sum(__m256i total, __m256i products) {
    return _mm256_add_epi64(total, _mm256_add_epi64(_mm256_cvtepi32_epi64(_mm256_castsi256_si128(products)),
                                                    _mm256_cvtepi32_epi64(_mm256_extracti128_si256(products, 1))));
}

static AVX2 void tensor_12_avx2(const uint8_t *src, ptrdiff_t stride, int w, int h, int64_t *sums) {
    if (w % 8 || h % 2) {
        mt_tensor_16_c(src, stride, w, h, sums);
        return;
    }
    __m256i zero = _mm256_setzero_si256(), totals[3] = {zero, zero, zero};
    for (int x = 0; x < 2 * w; x += 16) {
        __m256i xx = zero, xy = zero, yy = zero; /* A lane takes at most 128 products, which fits. */
        for (ptrdiff_t y = 0; y < h; y += 2) {
            const uint8_t *p = src + y * stride + x;
            __m256i gx = _mm256_sub_epi16(load16x2(p + 2, stride), load16x2(p - 2, stride));
            __m256i gy = _mm256_sub_epi16(load16x2(p + stride, stride), load16x2(p - stride, stride));
            xx = _mm256_add_epi32(xx, _mm256_madd_epi16(gx, gx));
            xy = _mm256_add_epi32(xy, _mm256_madd_epi16(gx, gy));
            yy = _mm256_add_epi32(yy, _mm256_madd_epi16(gy, gy));
        }
        totals[0] = widened_sum(totals[0], xx), totals[1] = widened_sum(totals[1], xy);
        totals[2] = widened_sum(totals[2], yy);
    }
    for (int i = 0; i < 3; i++) sums[i] = wide_sum_64(totals[i]);
}

MT_INLINE AVX2 __m256i across(const uint8_t *p, __m256i weights) {
    __m128i left = load16(p), right = load16(p + 2);
    __m256i pairs = _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_unpacklo_epi16(left, right)),
                                            _mm_unpackhi_epi16(left, right), 1);
    return _mm256_madd_epi16(pairs, weights);
}

static AVX2 void bilinear_12_avx2(FILTER_PARAMS, int fx, int fy) {
    __m256i above = _mm256_set1_epi32((fx << 16 | (16 - fx)) * (16 - fy));
    __m256i below = _mm256_set1_epi32((fx << 16 | (16 - fx)) * fy);
    int x = 0;
    for (; x + 8 <= w; x += 8)
        for (ptrdiff_t y = 0; y < h; y++) {
            const uint8_t *p = src + y * src_stride + 2 * x;
            __m256i sum = _mm256_add_epi32(across(p, above), across(p + src_stride, below));
            sum = _mm256_srli_epi32(_mm256_add_epi32(sum, _mm256_set1_epi32(128)), 8);
            store16(dst + y * dst_stride + 2 * x,
                    _mm_packus_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1)));
        }
    if (x < w) mt_bilinear_16_c(dst + 2 * x, dst_stride, src + 2 * x, src_stride, w - x, h, fx, fy);
}

static AVX2 int64_t sad_of_mean_12_avx2(COST_PARAMS, const uint8_t *c, ptrdiff_t c_stride) {
    if (w % 8 || h % 2) return mt_sad_of_mean_16_c(COST_ARGS, c, c_stride);
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < h; y += 2, a += 2 * a_stride, b += 2 * b_stride, c += 2 * c_stride)
        for (int x = 0; x < 2 * w; x += 16) {
            __m256i mean = _mm256_avg_epu16(load16x2(b + x, b_stride), load16x2(c + x, c_stride));
            __m256i distance = _mm256_abs_epi16(_mm256_sub_epi16(mean, load16x2(a + x, a_stride)));
            sum = _mm256_add_epi32(sum, _mm256_madd_epi16(distance, _mm256_set1_epi16(1)));
        }
    return wide_sum_i32(sum);
}

void mt_fill_deep_avx2(mt_kernels *kernels, int depth) {
    if (depth == 8 || depth > 12) return;
    kernels->sparse_sads = sparse_sads_12_avx2;
    kernels->halve = halve_12_avx2;
    kernels->tensor = tensor_12_avx2;
    kernels->bilinear = bilinear_12_avx2;
    kernels->sad_of_mean = sad_of_mean_12_avx2;
}
#endif
