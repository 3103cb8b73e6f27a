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

/* The six taps from three vectors, each of which holds two neighbouring samples for every lane. */
MT_INLINE AVX2 __m256i paired_taps(__m256i before, __m256i middle, __m256i after) {
    __m256i outer = _mm256_add_epi16(_mm256_maddubs_epi16(before, _mm256_set1_epi16((short)0xfb01)),
                                     _mm256_maddubs_epi16(after, _mm256_set1_epi16(0x01fb)));
    return _mm256_add_epi16(outer, _mm256_maddubs_epi16(middle, _mm256_set1_epi8(20)));
}

/* The unrounded taps down 32 columns. */
MT_INLINE AVX2 void sums_down(int16_t *sums, const uint8_t *p, ptrdiff_t stride) {
    __m256i rows[6];
    for (int i = 0; i < 6; i++) rows[i] = load32(p + (i - 2) * stride);
    __m256i low = paired_taps(_mm256_unpacklo_epi8(rows[0], rows[1]), _mm256_unpacklo_epi8(rows[2], rows[3]),
                              _mm256_unpacklo_epi8(rows[4], rows[5]));
    __m256i high = paired_taps(_mm256_unpackhi_epi8(rows[0], rows[1]), _mm256_unpackhi_epi8(rows[2], rows[3]),
                               _mm256_unpackhi_epi8(rows[4], rows[5]));
    store32((uint8_t *)sums, _mm256_permute2x128_si256(low, high, 0x20));
    store32((uint8_t *)(sums + 16), _mm256_permute2x128_si256(low, high, 0x31));
}

MT_INLINE AVX2 __m256i sixteen_sums(const int16_t *sums) { return load32((const uint8_t *)sums); }

/* The second pass in 16 bits: (a - 5 b + 20 c) / 16 is ((a - b) / 4 + c - b) / 4 + c, and the floors nest exactly.
 * The one sum that can overflow does so only where the result is clipped anyway. */
MT_INLINE AVX2 __m256i centres(const int16_t *sums) {
    __m256i a = _mm256_add_epi16(sixteen_sums(sums - 2), sixteen_sums(sums + 3));
    __m256i b = _mm256_add_epi16(sixteen_sums(sums - 1), sixteen_sums(sums + 2));
    __m256i c = _mm256_add_epi16(sixteen_sums(sums), sixteen_sums(sums + 1));
    __m256i quarter = _mm256_adds_epi16(_mm256_srai_epi16(_mm256_sub_epi16(a, b), 2), _mm256_sub_epi16(c, b));
    return _mm256_mulhrs_epi16(_mm256_add_epi16(_mm256_srai_epi16(quarter, 2), c), _mm256_set1_epi16(512));
}

MT_INLINE AVX2 void store_32_clipped(uint8_t *dst, __m256i left, __m256i right) {
    store32(dst, _mm256_permute4x64_epi64(_mm256_packus_epi16(left, right), 0xd8));
}

MT_INLINE AVX2 __m256i halves_across(const uint8_t *p) {
    __m256i even = rounded_by_32(paired_taps(load32(p - 2), load32(p), load32(p + 2)));
    __m256i odd = rounded_by_32(paired_taps(load32(p - 1), load32(p + 1), load32(p + 3)));
    __m128i in_turn = _mm_setr_epi8(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
    return _mm256_shuffle_epi8(_mm256_packus_epi16(even, odd), _mm256_broadcastsi128_si256(in_turn));
}

/* Row by row, so that memory is read and written in its order, and the sums down the columns serve two planes. */
static AVX2 void half_pixels_8_avx2(HALVES_PARAMS) {
    enum { STRETCH = 1024, TAPS_BEYOND = 5, AHEAD = 512 };
    int16_t sums[STRETCH + TAPS_BEYOND];
    if (w < 32) {
        mt_half_pixels_c(HALVES_ARGS);
        return;
    }
    for (ptrdiff_t y = 0; y < h; y++)
        for (ptrdiff_t start = 0; start < w; start += STRETCH) {
            ptrdiff_t left = start + 32 <= w ? start : w - 32, count = w - left < STRETCH ? w - left : STRETCH;
            const uint8_t *line = src + y * src_stride + left;
            ptrdiff_t place = y * dst_stride + left;
            uint8_t *across = dst[0] + place, *down = dst[1] + place, *both = dst[2] + place;
            for (ptrdiff_t next = 0; next < count + TAPS_BEYOND; next += 32) {
                ptrdiff_t x = next + 32 <= count + TAPS_BEYOND ? next : count + TAPS_BEYOND - 32;
                sums_down(sums + x, line + x - 2, src_stride);
            }
            for (ptrdiff_t next = 0; next < count; next += 32) {
                ptrdiff_t x = next + 32 <= count ? next : count - 32;
                const int16_t *own = sums + 2 + x;
                mt_prefetch(line, 4 * src_stride + x, 1);
                for (int plane = 0; plane < 3; plane++) mt_prefetch(dst[plane], place + x + AHEAD, 1);
                store32(across + x, halves_across(line + x));
                store_32_clipped(down + x, rounded_by_32(sixteen_sums(own)), rounded_by_32(sixteen_sums(own + 16)));
                store_32_clipped(both + x, centres(own), centres(own + 16));
            }
        }
}

static AVX2 void filter_16_avx2(FILTER_PARAMS, const mt_filter *taps, int peak) { filter(FILTER_ARGS, taps, peak, 2); }

void mt_fill_filter_avx2(mt_kernels *kernels, int depth) {
    kernels->filter = depth == 8 ? filter_8_avx2 : filter_16_avx2;
    if (depth == 8) kernels->half_pixels = half_pixels_8_avx2;
}
#endif
