/* SSE2 kernels: the baseline of every x86-64 processor. */
#include "kernels.h"
#ifdef MT_X86
#include "x86.h"

int64_t mt_sad_8_sse2(COST_PARAMS) {
    int whole = w & ~7;
    int64_t rest = whole < w ? mt_sad_8_c(a + whole, a_stride, b + whole, b_stride, w - whole, h) : 0;
    __m128i sum = _mm_setzero_si128();
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) {
        int x = 0;
        for (; x + 16 <= w; x += 16) sum = _mm_add_epi64(sum, _mm_sad_epu8(load16(a + x), load16(b + x)));
        if (x < whole) sum = _mm_add_epi64(sum, _mm_sad_epu8(load8(a + x), load8(b + x)));
    }
    return sum_64(sum) + rest;
}

int64_t mt_sad_16_sse2(COST_PARAMS) {
    int whole = w & ~7;
    int64_t total = whole < w ? mt_sad_16_c(a + 2 * whole, a_stride, b + 2 * whole, b_stride, w - whole, h) : 0;
    __m128i zero = _mm_setzero_si128();
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) {
        __m128i sum = zero;
        for (int x = 0; x < 2 * whole; x += 16) {
            __m128i p = load16(a + x), q = load16(b + x);
            __m128i distance = _mm_or_si128(_mm_subs_epu16(p, q), _mm_subs_epu16(q, p));
            sum = _mm_add_epi32(sum, _mm_unpacklo_epi16(distance, zero));
            sum = _mm_add_epi32(sum, _mm_unpackhi_epi16(distance, zero));
        }
        total += sum_u32(sum);
    }
    return total;
}

int64_t mt_ssd_8_sse2(COST_PARAMS) {
    int whole = w & ~7;
    int64_t total = whole < w ? mt_ssd_8_c(a + whole, a_stride, b + whole, b_stride, w - whole, h) : 0;
    /* A 32-bit lane holds the squares of a block, but of a plane only a row's. */
    int is_plane = w > MT_MAX_BLOCK;
    __m128i sum = _mm_setzero_si128();
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) {
        for (int x = 0; x < whole; x += 8) {
            __m128i difference = _mm_sub_epi16(widen8(load8(a + x)), widen8(load8(b + x)));
            sum = _mm_add_epi32(sum, _mm_madd_epi16(difference, difference));
        }
        if (is_plane || y % MT_MAX_BLOCK == MT_MAX_BLOCK - 1) {
            total += sum_u32(sum);
            sum = _mm_setzero_si128();
        }
    }
    return total + sum_u32(sum);
}

/* Sixteen samples of a row, or eight and then zeros. */
MT_INLINE __m128i load_up_to_16(const uint8_t *p, int count) { return count >= 16 ? load16(p) : load8(p); }

static int64_t subsad_8_sse2(COST_PARAMS) {
    if (w % 8) return mt_subsad_8_c(COST_ARGS);
    __m128i sum = _mm_setzero_si128(), even = _mm_set1_epi16(0xff);
    for (int x = 0; x < w; x += 16)
        for (ptrdiff_t y = 0; y < h; y += 2) {
            __m128i p = load_up_to_16(a + y * a_stride + x, w - x), q = load_up_to_16(b + y * b_stride + x, w - x);
            sum = _mm_add_epi64(sum, _mm_sad_epu8(_mm_and_si128(p, even), _mm_and_si128(q, even)));
        }
    return sum_64(sum);
}

MT_INLINE int64_t sad_of_mean(COST_PARAMS, const uint8_t *c, ptrdiff_t c_stride) {
    __m128i sum = _mm_setzero_si128();
    for (int y = 0; y < h; y += 2, a += 2 * a_stride, b += 2 * b_stride, c += 2 * c_stride)
        for (int x = 0; x < w; x += 8) {
            __m128i mean = _mm_avg_epu8(load8x2(b + x, b_stride), load8x2(c + x, c_stride));
            sum = _mm_add_epi64(sum, _mm_sad_epu8(mean, load8x2(a + x, a_stride)));
        }
    return sum_64(sum);
}

static int64_t sad_of_mean_8_sse2(COST_PARAMS, const uint8_t *c, ptrdiff_t c_stride) {
    if (w == 16) {
        __m128i sum = _mm_setzero_si128();
        UNROLL(4)
        for (int y = 0; y < h; y++, a += a_stride, b += b_stride, c += c_stride)
            sum = _mm_add_epi64(sum, _mm_sad_epu8(_mm_avg_epu8(load16(b), load16(c)), load16(a)));
        return sum_64(sum);
    }
    if (w == 8 && h == 8) return sad_of_mean(a, a_stride, b, b_stride, 8, 8, c, c_stride);
    return w % 8 || h % 2 ? mt_sad_of_mean_8_c(COST_ARGS, c, c_stride) : sad_of_mean(COST_ARGS, c, c_stride);
}

/* The even samples of one row of the sparse sample, and the odd ones of the next. */
MT_INLINE __m128i woven(const uint8_t *p, ptrdiff_t stride, int n, int w, int h) {
    const uint8_t *first = p + mt_sparse_row(n, h) * stride, *next = p + mt_sparse_row(n + 1, h) * stride;
    __m128i even = _mm_set1_epi16(0xff);
    return _mm_or_si128(_mm_and_si128(even, w == 4 ? load4(first) : load_up_to_16(first, w)),
                        _mm_andnot_si128(even, w == 4 ? load4(next) : load_up_to_16(next, w)));
}

MT_INLINE int64_t sparse_sads(BATCH_PARAMS) {
    __m128i own[MT_MAX_BLOCK / 4][MT_MAX_BLOCK / 16];
    int64_t least = INT64_MAX;
    for (int n = 0; 2 * n < h; n += 2)
        for (int x = 0; x < w; x += 16) own[n / 2][x / 16] = woven(block + x, w, n, w - x, h);
    for (int i = 0; i < count; i++) {
        const uint8_t *other = origin + candidates[i].dy * stride + candidates[i].dx;
        __m128i sum = _mm_setzero_si128();
        for (int n = 0; 2 * n < h; n += 2)
            for (int x = 0; x < w; x += 16)
                sum = _mm_add_epi64(sum, _mm_sad_epu8(woven(other + x, stride, n, w - x, h), own[n / 2][x / 16]));
        least = record(candidates, i, 4 * sum_64(sum), least);
    }
    return least;
}

int64_t mt_sparse_sads_8_sse2(BATCH_PARAMS) {
    if (w == 16 && h == 16) return sparse_sads(block, origin, stride, 16, 16, candidates, count);
    if (w == 16 && h == 8) return sparse_sads(block, origin, stride, 16, 8, candidates, count);
    if (w == 8 && h == 16) return sparse_sads(block, origin, stride, 8, 16, candidates, count);
    if (w == 8 && h == 8) return sparse_sads(block, origin, stride, 8, 8, candidates, count);
    if (w == 8 && h == 4) return sparse_sads(block, origin, stride, 8, 4, candidates, count);
    if (w == 4 && h == 8) return sparse_sads(block, origin, stride, 4, 8, candidates, count);
    if (w == 4 && h == 4) return sparse_sads(block, origin, stride, 4, 4, candidates, count);
    return w % 8 || h % 4 ? mt_sparse_sads_8_c(BATCH_ARGS) : sparse_sads(BATCH_ARGS);
}

static int64_t mismatches_8_sse2(COST_PARAMS, int tolerance) {
    if (w % 8) return mt_mismatches_8_c(COST_ARGS, tolerance);
    __m128i zero = _mm_setzero_si128(), sum = zero, allowed = _mm_set1_epi8((char)tolerance);
    for (int x = 0; x < w; x += 16) {
        __m128i counts = zero;
        for (ptrdiff_t y = 0; y < h; y++) {
            __m128i p = load_up_to_16(a + y * a_stride + x, w - x), q = load_up_to_16(b + y * b_stride + x, w - x);
            __m128i excess = _mm_subs_epu8(_mm_or_si128(_mm_subs_epu8(p, q), _mm_subs_epu8(q, p)), allowed);
            counts = _mm_add_epi8(counts, _mm_min_epu8(excess, _mm_set1_epi8(1)));
        }
        sum = _mm_add_epi64(sum, _mm_sad_epu8(counts, zero));
    }
    return sum_64(sum);
}

MT_INLINE __m128i means_of_four(const uint8_t *p, ptrdiff_t stride) {
    __m128i upper = load16(p), lower = load16(p + stride), even = _mm_set1_epi16(0xff);
    __m128i sum = _mm_add_epi16(_mm_add_epi16(_mm_and_si128(upper, even), _mm_srli_epi16(upper, 8)),
                                _mm_add_epi16(_mm_and_si128(lower, even), _mm_srli_epi16(lower, 8)));
    return _mm_srli_epi16(_mm_add_epi16(sum, _mm_set1_epi16(2)), 2);
}

static void halve_8_sse2(FILTER_PARAMS) {
    int whole = w & ~15;
    if (whole < w) mt_halve_8_c(dst + whole, dst_stride, src + 2 * whole, src_stride, w - whole, h);
    for (int y = 0; y < h; y++, dst += dst_stride, src += 2 * src_stride)
        for (ptrdiff_t x = 0; x < whole; x += 16)
            store16(dst + x, _mm_packus_epi16(means_of_four(src + 2 * x, src_stride),
                                              means_of_four(src + 2 * x + 16, src_stride)));
}

MT_INLINE __m128i differences(const uint8_t *p, const uint8_t *q) {
    return _mm_sub_epi16(widen8(load8(p)), widen8(load8(q)));
}

static void tensor_8_sse2(const uint8_t *src, ptrdiff_t stride, int w, int h, int64_t *sums) {
    if (w % 8) {
        mt_tensor_8_c(src, stride, w, h, sums);
        return;
    }
    __m128i xx = _mm_setzero_si128(), xy = xx, yy = xx;
    for (int y = 0; y < h; y++, src += stride)
        for (const uint8_t *p = src; p < src + w; p += 8) {
            __m128i gx = differences(p + 1, p - 1), gy = differences(p + stride, p - stride);
            xx = _mm_add_epi32(xx, _mm_madd_epi16(gx, gx));
            xy = _mm_add_epi32(xy, _mm_madd_epi16(gx, gy));
            yy = _mm_add_epi32(yy, _mm_madd_epi16(gy, gy));
        }
    sums[0] = sum_i32(xx), sums[1] = sum_i32(xy), sums[2] = sum_i32(yy);
}

static void gradient_change_8_sse2(COST_PARAMS, int64_t *sums) {
    if (w % 8) {
        mt_gradient_change_8_c(COST_ARGS, sums);
        return;
    }
    __m128i along_x = _mm_setzero_si128(), along_y = along_x;
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride)
        for (int x = 0; x < w; x += 8) {
            const uint8_t *p = a + x;
            __m128i change = differences(p, b + x);
            along_x = _mm_add_epi32(along_x, _mm_madd_epi16(change, differences(p + 1, p - 1)));
            along_y = _mm_add_epi32(along_y, _mm_madd_epi16(change, differences(p + a_stride, p - a_stride)));
        }
    sums[0] = sum_i32(along_x), sums[1] = sum_i32(along_y);
}

uint32_t mt_surface_16_sse2(SURFACE_PARAMS) { return surface_by_position(SURFACE_ARGS, mt_sad_16_sse2, 2); }

MT_INLINE __m128i weigh(__m128i first, __m128i second, int second_weight) {
    return _mm_add_epi16(_mm_mullo_epi16(first, _mm_set1_epi16((short)(16 - second_weight))),
                         _mm_mullo_epi16(second, _mm_set1_epi16((short)second_weight)));
}

static void bilinear_8_sse2(FILTER_PARAMS, int fx, int fy) {
    int x = 0;
    for (; x + 8 <= w; x += 8) {
        const uint8_t *row = src + x;
        __m128i upper = weigh(widen8(load8(row)), widen8(load8(row + 1)), fx);
        for (int y = 0; y < h; y++) {
            row += src_stride;
            __m128i lower = weigh(widen8(load8(row)), widen8(load8(row + 1)), fx);
            __m128i value = _mm_srli_epi16(_mm_add_epi16(weigh(upper, lower, fy), _mm_set1_epi16(128)), 8);
            store8(dst + y * dst_stride + x, _mm_packus_epi16(value, value));
            upper = lower;
        }
    }
    if (x < w) mt_bilinear_8_c(dst + x, dst_stride, src + x, src_stride, w - x, h, fx, fy);
}

static void average_8_sse2(uint8_t *dst, ptrdiff_t dst_stride, COST_PARAMS) {
    int x = 0;
    for (; x + 16 <= w; x += 16) {
        UNROLL(4)
        for (ptrdiff_t y = 0; y < h; y++)
            store16(dst + y * dst_stride + x, _mm_avg_epu8(load16(a + y * a_stride + x), load16(b + y * b_stride + x)));
    }
    for (; x + 8 <= w; x += 8)
        for (ptrdiff_t y = 0; y < h; y++)
            store8(dst + y * dst_stride + x, _mm_avg_epu8(load8(a + y * a_stride + x), load8(b + y * b_stride + x)));
    if (x < w) mt_average_8_c(dst + x, dst_stride, a + x, a_stride, b + x, b_stride, w - x, h);
}

static void average_16_sse2(uint8_t *dst, ptrdiff_t dst_stride, COST_PARAMS) {
    int x = 0;
    for (; x + 16 <= 2 * w; x += 16)
        for (ptrdiff_t y = 0; y < h; y++)
            store16(dst + y * dst_stride + x,
                    _mm_avg_epu16(load16(a + y * a_stride + x), load16(b + y * b_stride + x)));
    if (x < 2 * w) mt_average_16_c(dst + x, dst_stride, a + x, a_stride, b + x, b_stride, w - x / 2, h);
}

void mt_fill_sse2(mt_kernels *kernels, int depth) {
    mt_fill_shapes_sse2(kernels, depth);
    kernels->average = depth == 8 ? average_8_sse2 : average_16_sse2;
    if (depth > 8) {
        kernels->sad = mt_sad_16_sse2;
        kernels->surfaces[MT_SAD] = mt_surface_16_sse2;
        return;
    }
    kernels->sad = mt_sad_8_sse2;
    kernels->ssd = mt_ssd_8_sse2;
    kernels->subsad = subsad_8_sse2;
    kernels->sad_of_mean = sad_of_mean_8_sse2;
    kernels->sparse_sads = mt_sparse_sads_8_sse2;
    kernels->mismatches = mismatches_8_sse2;
    kernels->halve = halve_8_sse2;
    kernels->tensor = tensor_8_sse2;
    kernels->gradient_change = gradient_change_8_sse2;
    kernels->bilinear = bilinear_8_sse2;
}
#endif
