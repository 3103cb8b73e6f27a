/* Successive elimination: portable C, and SSE2 for two-byte sums. */
#include "sums.h"

#include <stdlib.h>

#include "kernels.h"

#define WINDOW_PARAMS \
    mt_survivor *survivors, const void *sums, ptrdiff_t stride, int cols, int rows, uint32_t own, uint32_t limit
#define WINDOW_ARGS survivors, sums, stride, cols, rows, own, limit

static void add_four_16_c(ADD_PARAMS) { mt_add_four_16(ADD_ARGS); }

static void add_four_32_c(ADD_PARAMS) {
    uint32_t *out = sums;
    const uint32_t *in = values;
    for (ptrdiff_t i = 0; i < count; i++) out[i] = in[i] + in[i + right] + in[i + down] + in[i + right + down];
}

MT_INLINE uint32_t distance(const void *sums, ptrdiff_t at, uint32_t own, int bytes) {
    return (uint32_t)abs((int)(bytes == 2 ? ((const uint16_t *)sums)[at] : ((const uint32_t *)sums)[at]) - (int)own);
}

MT_INLINE int sift_window(WINDOW_PARAMS, int bytes) {
    int kept = 0;
    for (ptrdiff_t y = 0; y < rows; y++)
        for (ptrdiff_t at = y * stride; at < y * stride + cols; at++)
            kept = mt_append(survivors, kept, at, distance(sums, at, own, bytes), limit);
    return kept;
}

MT_INLINE int sift_list(LIST_PARAMS, int bytes) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
        ptrdiff_t offset = survivors[i].offset;
        uint32_t bound = 0;
        for (ptrdiff_t y = 0; y < rows; y++)
            for (ptrdiff_t x = 0; x < cols; x++)
                bound += distance(sums, offset + (y * stride + x) * side, own[y * cols + x], bytes);
        kept = mt_append(survivors, kept, offset, bound, limit);
    }
    return kept;
}

static int sift_window_16_c(WINDOW_PARAMS) { return sift_window(WINDOW_ARGS, 2); }
static int sift_window_32_c(WINDOW_PARAMS) { return sift_window(WINDOW_ARGS, 4); }

int mt_sift_list_16_c(LIST_PARAMS) {
    if (cols == 2 && rows == 2) return sift_list(survivors, count, sums, stride, side, 2, 2, own, limit, 2);
    return sift_list(LIST_ARGS, 2);
}

static int sift_list_32_c(LIST_PARAMS) {
    if (cols == 2 && rows == 2) return sift_list(survivors, count, sums, stride, side, 2, 2, own, limit, 4);
    if (cols == 4 && rows == 4) return sift_list(survivors, count, sums, stride, side, 4, 4, own, limit, 4);
    return sift_list(LIST_ARGS, 4);
}

#ifdef MT_X86
#include "x86.h"

MT_INLINE __m128i distances(const uint16_t *sums, __m128i own) {
    __m128i values = load16((const uint8_t *)sums);
    return _mm_or_si128(_mm_subs_epu16(values, own), _mm_subs_epu16(own, values));
}

static int sift_window_16_sse2(WINDOW_PARAMS) {
    if (limit == 0) return 0;
    __m128i wanted = _mm_set1_epi16((short)own), zero = _mm_setzero_si128();
    __m128i largest = _mm_set1_epi16((short)(limit > 65536 ? 65535 : limit - 1));
    int kept = 0;
    for (ptrdiff_t y = 0; y < rows; y++)
        for (int left = 0; left < cols; left += 48) {
            ptrdiff_t start = y * stride + left;
            int width = cols - left < 48 ? cols - left : 48;
            uint64_t passed = 0;
            for (int x = 0; x < width; x += 16) {
                const uint16_t *row = (const uint16_t *)sums + start + x;
                __m128i first = _mm_cmpeq_epi16(_mm_subs_epu16(distances(row, wanted), largest), zero);
                __m128i second = _mm_cmpeq_epi16(_mm_subs_epu16(distances(row + 8, wanted), largest), zero);
                passed |= (uint64_t)_mm_movemask_epi8(_mm_packs_epi16(first, second)) << x;
            }
            for (passed &= ((uint64_t)1 << width) - 1; passed; passed &= passed - 1, kept++) {
                ptrdiff_t at = start + mt_lowest_bit(passed);
                mt_append(survivors, kept, at, distance(sums, at, own, 2), limit);
            }
        }
    return kept;
}
#endif

void mt_fill_sums(mt_sum_kernels *kernels, int level, int bytes) {
    kernels->add_four = bytes == 2 ? add_four_16_c : add_four_32_c;
    kernels->sift_window = bytes == 2 ? sift_window_16_c : sift_window_32_c;
    kernels->sift_list = bytes == 2 ? mt_sift_list_16_c : sift_list_32_c;
    kernels->sift_both = NULL;
    kernels->cells_of_16 = NULL;
#ifdef MT_X86
    if (level >= MT_SSE2 && bytes == 2) kernels->sift_window = sift_window_16_sse2;
    if (level >= MT_AVX2 && bytes == 2) mt_fill_sums_avx2(kernels);
#endif
}
