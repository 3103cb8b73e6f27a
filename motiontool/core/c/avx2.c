/* AVX2 kernels for the cost of one candidate or one plane. */
#include "kernels.h"
#ifdef MT_X86
#include "pattern.h"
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

MT_INLINE AVX2 int64_t sad_16x16(const uint8_t *a, const uint8_t *b, ptrdiff_t b_stride) {
    __m256i sum = _mm256_setzero_si256();
    ptrdiff_t three_rows = 3 * b_stride;
    IN_REGISTER(three_rows);
    for (int y = 0; y < 16; y += 4, a += 64, b += 4 * b_stride) {
        IN_REGISTER(b);
        __m256i lower = _mm256_inserti128_si256(_mm256_castsi128_si256(load16(b + 2 * b_stride)),
                                                load16(b + three_rows), 1);
        sum = _mm256_add_epi32(sum, _mm256_add_epi32(_mm256_sad_epu8(load16x2(b, b_stride), load32(a)),
                                                     _mm256_sad_epu8(lower, load32(a + 32))));
    }
    return wide_sum_64(sum);
}

static AVX2 int64_t sad_16x16_8_avx2(COST_PARAMS) { return sad_16x16(a, b, b_stride); }
static AVX2 mt_outcome pattern_16x16_8_avx2(PATTERN_PARAMS) { return probe_pattern(PATTERN_ARGS, sad_16x16, 1); }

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

/* Up to 12 bits, a column of 16 differences fits a lane. */
MT_INLINE AVX2 int64_t sad_16x16_12(const uint8_t *a, const uint8_t *b, ptrdiff_t b_stride) {
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < 16; y++, a += 32, b += b_stride) {
        sum = _mm256_add_epi16(sum, _mm256_abs_epi16(_mm256_sub_epi16(load32(a), load32(b))));
        IN_VECTOR(sum);
    }
    return wide_sum_u32(_mm256_add_epi32(_mm256_srli_epi32(sum, 16), _mm256_and_si256(sum, _mm256_set1_epi32(0xffff))));
}

AVX2 int64_t mt_sad_16x16_12_avx2(COST_PARAMS) { return sad_16x16_12(a, b, b_stride); }
static AVX2 mt_outcome pattern_16x16_12_avx2(PATTERN_PARAMS) { return probe_pattern(PATTERN_ARGS, sad_16x16_12, 2); }

static AVX2 int64_t sad_8x8_16_avx2(COST_PARAMS) {
    __m256i sum = _mm256_setzero_si256();
    for (int y = 0; y < 8; y += 2, a += 2 * a_stride, b += 2 * b_stride)
        sum = _mm256_add_epi32(sum, distances_16(load32(a), load16x2(b, b_stride)));
    return wide_sum_u32(sum);
}

AVX2 int64_t mt_sad_16_avx2(COST_PARAMS) {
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

AVX2 int64_t mt_ssd_16x16_8_avx2(COST_PARAMS) {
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
AVX2 int64_t mt_ssd_12_avx2(COST_PARAMS) {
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

MT_INLINE AVX2 __m256i differences(__m128i p, __m128i q) {
    return _mm256_sub_epi16(_mm256_cvtepu8_epi16(p), _mm256_cvtepu8_epi16(q));
}

/* Sixteen samples, of one row or of two. */
MT_INLINE AVX2 __m128i samples(const uint8_t *p, ptrdiff_t stride, int rows) {
    return rows == 1 ? load16(p) : load8x2(p, stride);
}

MT_INLINE AVX2 void tensor(const uint8_t *src, ptrdiff_t stride, int w, int h, int64_t *sums, int rows) {
    __m256i xx = _mm256_setzero_si256(), xy = xx, yy = xx;
    for (int x = 0; x < w; x += 16 / rows)
        for (ptrdiff_t y = 0; y < h; y += rows) {
            const uint8_t *p = src + y * stride + x;
            __m256i gx = differences(samples(p + 1, stride, rows), samples(p - 1, stride, rows));
            __m256i gy = differences(samples(p + stride, stride, rows), samples(p - stride, stride, rows));
            xx = _mm256_add_epi32(xx, _mm256_madd_epi16(gx, gx));
            xy = _mm256_add_epi32(xy, _mm256_madd_epi16(gx, gy));
            yy = _mm256_add_epi32(yy, _mm256_madd_epi16(gy, gy));
        }
    sums[0] = wide_sum_i32(xx), sums[1] = wide_sum_i32(xy), sums[2] = wide_sum_i32(yy);
}

static AVX2 void tensor_8_avx2(const uint8_t *src, ptrdiff_t stride, int w, int h, int64_t *sums) {
    if (w % 16 == 0)
        tensor(src, stride, w, h, sums, 1);
    else if (w % 8 == 0 && h % 2 == 0)
        tensor(src, stride, w, h, sums, 2);
    else
        mt_tensor_8_c(src, stride, w, h, sums);
}

/* Four rows of a 16 x 16 block's sparse sample: the even samples of one row, and the odd ones of the next. */
MT_INLINE AVX2 __m256i woven(const uint8_t *p, ptrdiff_t stride) {
    return _mm256_blendv_epi8(load16x2(p + 2 * stride, 4 * stride), load16x2(p, 4 * stride), _mm256_set1_epi16(0xff));
}

static AVX2 int64_t sparse_sads_8_avx2(BATCH_PARAMS) {
    if (w != 16 || h != 16) return mt_sparse_sads_8_sse2(BATCH_ARGS);
    ptrdiff_t lower = mt_sparse_row(4, 16);
    __m256i own_upper = woven(block, 16), own_lower = woven(block + 16 * lower, 16);
    int64_t least = INT64_MAX;
    for (int i = 0; i < count; i++) {
        const uint8_t *other = origin + candidates[i].dy * stride + candidates[i].dx;
        __m256i sum = _mm256_add_epi32(_mm256_sad_epu8(woven(other, stride), own_upper),
                                       _mm256_sad_epu8(woven(other + lower * stride, stride), own_lower));
        least = record(candidates, i, 4 * wide_sum_64(sum), least);
    }
    return least;
}

void mt_fill_avx2(mt_kernels *kernels, int depth) {
    mt_fill_filter_avx2(kernels, depth);
    mt_fill_satd_avx2(kernels, depth);
    mt_fill_surface_avx2(kernels, depth);
    mt_fill_lanes_avx2(kernels, depth);
    mt_fill_deep_avx2(kernels, depth);
    if (depth == 8) {
        kernels->halve = halve_8_avx2;
        kernels->tensor = tensor_8_avx2;
        kernels->sparse_sads = sparse_sads_8_avx2;
        kernels->pattern[MT_16X16] = pattern_16x16_8_avx2;
        kernels->sad[MT_ANY] = sad_8_avx2;
        kernels->sad[MT_16X16] = sad_16x16_8_avx2;
        kernels->ssd[MT_ANY] = ssd_8_avx2;
        kernels->ssd[MT_16X16] = mt_ssd_16x16_8_avx2;
        kernels->ssd[MT_8X8] = ssd_8x8_8_avx2;
        return;
    }
    kernels->sad[MT_ANY] = mt_sad_16_avx2;
    kernels->sad[MT_16X16] = kernels->sad[MT_16XN] = sad_16xn_16_avx2;
    kernels->sad[MT_8X8] = sad_8x8_16_avx2;
    if (depth <= 12) {
        kernels->sad[MT_16X16] = mt_sad_16x16_12_avx2;
        kernels->pattern[MT_16X16] = pattern_16x16_12_avx2;
        kernels->ssd[MT_ANY] = kernels->ssd[MT_16X16] = kernels->ssd[MT_16XN] = mt_ssd_12_avx2;
        kernels->ssd[MT_8X8] = ssd_8x8_12_avx2;
    }
}
#endif
