/* Interpolation in AVX2, with a 16-bit path for H.264's filter on 8-bit samples. */
#include "kernels.h"
#ifdef MT_X86
#include "filter.h"
#include "x86.h"

MT_INLINE AVX2 __m256i widen16(const uint8_t *p) { return _mm256_cvtepu8_epi16(load16(p)); }

/* (1, -5, 20, 20, -5, 1) over six vectors, as a + f + 5 (4 (c + d) - (b + e)). */
MT_INLINE AVX2 __m256i six_taps(__m256i a, __m256i b, __m256i c, __m256i d, __m256i e, __m256i f) {
    __m256i inner = _mm256_sub_epi16(_mm256_slli_epi16(_mm256_add_epi16(c, d), 2), _mm256_add_epi16(b, e));
    return _mm256_add_epi16(_mm256_add_epi16(a, f), _mm256_mullo_epi16(inner, _mm256_set1_epi16(5)));
}

MT_INLINE AVX2 __m256i row_taps(const uint8_t *p) {
    return six_taps(widen16(p - 2), widen16(p - 1), widen16(p), widen16(p + 1), widen16(p + 2), widen16(p + 3));
}

MT_INLINE AVX2 void store_clipped(uint8_t *dst, __m256i v) {
    store16(dst, _mm_packus_epi16(_mm256_castsi256_si128(v), _mm256_extracti128_si256(v, 1)));
}

MT_INLINE AVX2 __m256i rounded_by_32(__m256i v) { return _mm256_mulhrs_epi16(v, _mm256_set1_epi16(1024)); }

/* The second pass over unrounded sums, whose total needs 32 bits. */
MT_INLINE AVX2 __m256i second_pass(const __m256i *v) {
    __m256i outer = _mm256_add_epi16(v[0], v[5]), middle = _mm256_add_epi16(v[1], v[4]);
    __m256i inner = _mm256_add_epi16(v[2], v[3]), one = _mm256_set1_epi16(1);
    __m256i first = _mm256_set1_epi32((int)(0xfffbu << 16 | 1)), second = _mm256_set1_epi32(512 << 16 | 20);
    __m256i low = _mm256_add_epi32(_mm256_madd_epi16(_mm256_unpacklo_epi16(outer, middle), first),
                                   _mm256_madd_epi16(_mm256_unpacklo_epi16(inner, one), second));
    __m256i high = _mm256_add_epi32(_mm256_madd_epi16(_mm256_unpackhi_epi16(outer, middle), first),
                                    _mm256_madd_epi16(_mm256_unpackhi_epi16(inner, one), second));
    return _mm256_packs_epi32(_mm256_srai_epi32(low, 10), _mm256_srai_epi32(high, 10));
}

/* A column of 16 samples, with a window of six rows sliding down it. */
MT_INLINE AVX2 void column(FILTER_PARAMS, int has_across) {
    __m256i rows[6];
    src -= 2 * src_stride;
    for (int i = 1; i < 6; i++, src += src_stride) rows[i] = has_across ? row_taps(src) : widen16(src);
    for (int y = 0; y < h; y++, src += src_stride, dst += dst_stride) {
        for (int i = 0; i < 5; i++) rows[i] = rows[i + 1];
        rows[5] = has_across ? row_taps(src) : widen16(src);
        store_clipped(dst, has_across ? second_pass(rows)
                                      : rounded_by_32(six_taps(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5])));
    }
}

static AVX2 void filter_8_avx2(FILTER_PARAMS, const mt_filter *taps, int peak) {
    if (!taps->is_h264 || w < 16) {
        filter(FILTER_ARGS, taps, peak, 1);
        return;
    }
    for (int next = 0; next < w; next += 16) {
        int x = next + 16 <= w ? next : w - 16;
        if (!taps->has_down)
            for (ptrdiff_t y = 0; y < h; y++)
                store_clipped(dst + y * dst_stride + x, rounded_by_32(row_taps(src + y * src_stride + x)));
        else if (taps->has_across)
            column(dst + x, dst_stride, src + x, src_stride, 16, h, 1);
        else
            column(dst + x, dst_stride, src + x, src_stride, 16, h, 0);
    }
}

static AVX2 void filter_16_avx2(FILTER_PARAMS, const mt_filter *taps, int peak) { filter(FILTER_ARGS, taps, peak, 2); }

void mt_fill_filter_avx2(mt_kernels *kernels, int depth) {
    kernels->filter = depth == 8 ? filter_8_avx2 : filter_16_avx2;
}
#endif
