/* AVX2 kernels for areas of any size, whole planes included. */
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

AVX2 int64_t mt_sad_16_avx2(COST_PARAMS) {
    int whole = w & ~15;
    int64_t total =
        whole < w ? mt_sad_16_sse2(a + 2 * whole, a_stride, b + 2 * whole, b_stride, w - whole, h) : 0;
    for (int y = 0; whole && y < h; y++, a += a_stride, b += b_stride) {
        __m256i sum = _mm256_setzero_si256();
        for (int x = 0; x < 2 * whole; x += 32)
            sum = _mm256_add_epi32(sum, paired_distances(load32(a + x), load32(b + x)));
        total += wide_sum_u32(sum);
    }
    return total;
}

/* Eight 32-bit sums of the squared differences of 32 one-byte samples. */
MT_INLINE AVX2 __m256i squares_8(__m256i p, __m256i q) {
    __m256i distance = _mm256_sub_epi8(_mm256_max_epu8(p, q), _mm256_min_epu8(p, q));
    __m256i even = _mm256_and_si256(distance, _mm256_set1_epi16(0xff)), odd = _mm256_srli_epi16(distance, 8);
    return _mm256_add_epi32(_mm256_madd_epi16(even, even), _mm256_madd_epi16(odd, odd));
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
            sum = _mm256_add_epi32(sum, paired_squares(load32(a + x), load32(b + x)));
            if (++pairs % 128 == 0) {
                total += wide_sum_u32(sum);
                sum = _mm256_setzero_si256();
            }
        }
    return total + wide_sum_u32(sum);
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
    mt_fill_rates_avx2(kernels);
    mt_fill_shapes_avx2(kernels, depth);
    mt_fill_satd_avx2(kernels, depth);
    mt_fill_surface_avx2(kernels, depth);
    mt_fill_lanes_avx2(kernels, depth);
    mt_fill_deep_avx2(kernels, depth);
    if (depth == 8) {
        kernels->halve = halve_8_avx2;
        kernels->tensor = tensor_8_avx2;
        kernels->sparse_sads = sparse_sads_8_avx2;
        kernels->sad = sad_8_avx2;
        kernels->ssd = ssd_8_avx2;
        return;
    }
    kernels->sad = mt_sad_16_avx2;
    if (depth <= 12) kernels->ssd = mt_ssd_12_avx2;
}
#endif
