/* Successive elimination: portable C, and SSE2 for two-byte sums. A survivor is appended whether it passes or not,
 * and only the count depends on the test, since that test is far too hard to predict. */
#include "sums.h"

#include <stdlib.h>

#include "kernels.h"

#define ADD_PARAMS void *sums, const void *values, ptrdiff_t count, ptrdiff_t right, ptrdiff_t down
#define WINDOW_PARAMS \
    mt_survivor *survivors, const void *sums, ptrdiff_t stride, int cols, int rows, uint32_t own, uint32_t limit
#define WINDOW_ARGS survivors, sums, stride, cols, rows, own, limit
#define LIST_PARAMS                                                                                         \
    mt_survivor *survivors, int count, const void *sums, ptrdiff_t stride, int side, int cols, int rows, \
        const uint32_t *own, uint32_t limit
#define LIST_ARGS survivors, count, sums, stride, side, cols, rows, own, limit

static void add_four_16_c(ADD_PARAMS) {
    uint16_t *out = sums;
    const uint16_t *in = values;
    for (ptrdiff_t i = 0; i < count; i++)
        out[i] = (uint16_t)(in[i] + in[i + right] + in[i + down] + in[i + right + down]);
}

static void add_four_32_c(ADD_PARAMS) {
    uint32_t *out = sums;
    const uint32_t *in = values;
    for (ptrdiff_t i = 0; i < count; i++) out[i] = in[i] + in[i + right] + in[i + down] + in[i + right + down];
}

MT_INLINE uint32_t distance(const void *sums, ptrdiff_t at, uint32_t own, int bytes) {
    return (uint32_t)abs((int)(bytes == 2 ? ((const uint16_t *)sums)[at] : ((const uint32_t *)sums)[at]) - (int)own);
}

MT_INLINE int append(mt_survivor *survivors, int kept, ptrdiff_t offset, uint32_t bound, uint32_t limit) {
    survivors[kept].offset = (int32_t)offset;
    survivors[kept].bound = bound;
    return kept + (bound < limit);
}

MT_INLINE int sift_window(WINDOW_PARAMS, int bytes) {
    int kept = 0;
    for (ptrdiff_t y = 0; y < rows; y++)
        for (ptrdiff_t at = y * stride; at < y * stride + cols; at++)
            kept = append(survivors, kept, at, distance(sums, at, own, bytes), limit);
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
        kept = append(survivors, kept, offset, bound, limit);
    }
    return kept;
}

static int sift_window_16_c(WINDOW_PARAMS) { return sift_window(WINDOW_ARGS, 2); }
static int sift_window_32_c(WINDOW_PARAMS) { return sift_window(WINDOW_ARGS, 4); }

static int sift_list_16_c(LIST_PARAMS) {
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
                append(survivors, kept, at, distance(sums, at, own, 2), limit);
            }
        }
    return kept;
}

/* The quarters' bound is never below the whole block's, so it alone decides. Lanes that failed the first test take
 * the second too, since that is cheaper than picking out the others. */
static AVX2 int sift_both_16_avx2(mt_survivor *survivors, const void *sums, const void *quarter_sums, ptrdiff_t stride,
                                  int side, int cols, int rows, const uint32_t *own, uint32_t limit, int *tested) {
    __m128i quarters[4], whole = _mm_set1_epi16((short)(own[0] + own[1] + own[2] + own[3])), zero = _mm_setzero_si128();
    __m128i largest = _mm_set1_epi16((short)(limit > 65536 ? 65535 : limit - 1));
    int kept = 0, passed_first = 0;
    for (int i = 0; i < 4; i++) quarters[i] = _mm_set1_epi16((short)own[i]);
    for (ptrdiff_t y = 0; limit && y < rows; y++)
        for (int left = 0; left < cols; left += 56) {
            ptrdiff_t start = y * stride + left;
            int width = cols - left < 56 ? cols - left : 56;
            uint64_t first = 0, second = 0, valid = ((uint64_t)1 << width) - 1;
            uint16_t bounds[56];
            for (int x = 0; x < width; x += 8) {
                const uint16_t *upper = (const uint16_t *)quarter_sums + start + x, *lower = upper + side * stride;
                __m128i bound = _mm_add_epi16(_mm_add_epi16(distances(upper, quarters[0]),
                                                            distances(upper + side, quarters[1])),
                                              _mm_add_epi16(distances(lower, quarters[2]),
                                                            distances(lower + side, quarters[3])));
                __m128i excess = _mm_subs_epu16(distances((const uint16_t *)sums + start + x, whole), largest);
                unsigned both = (unsigned)_mm_movemask_epi8(_mm_packs_epi16(
                    _mm_cmpeq_epi16(excess, zero), _mm_cmpeq_epi16(_mm_subs_epu16(bound, largest), zero)));
                store16((uint8_t *)(bounds + x), bound);
                first |= (uint64_t)(both & 255) << x;
                second |= (uint64_t)(both >> 8) << x;
            }
            passed_first += (int)_mm_popcnt_u64(first & valid);
            for (second &= valid; second; second &= second - 1, kept++)
                append(survivors, kept, start + mt_lowest_bit(second), bounds[mt_lowest_bit(second)], limit);
        }
    *tested = passed_first;
    return kept;
}

/* For a block 16 wide. A row of cells lies within 16 sums, so two loads take it, and a mask drops the sums between. */
MT_INLINE int sift_rows_of_16(mt_survivor *survivors, int count, const uint16_t *sums, ptrdiff_t stride,
                              const uint32_t *own, uint32_t limit, int side) {
    int cells = 16 / side, kept = 0;
    __m128i wanted[8][2], mask = side == 2 ? _mm_set1_epi32(0xffff) : _mm_set_epi32(0, 0xffff, 0, 0xffff);
    for (int y = 0; y < cells; y++)
        for (int half = 0; half < 2; half++) {
            const uint32_t *row = own + y * cells + half * cells / 2;
            wanted[y][half] = side == 2 ? load16((const uint8_t *)row) : _mm_set_epi32(0, (int)row[1], 0, (int)row[0]);
        }
    for (int i = 0; i < count; i++) {
        const uint16_t *row = sums + survivors[i].offset;
        __m128i total = _mm_setzero_si128();
        for (int y = 0; y < cells; y++, row += side * stride)
            total = _mm_add_epi16(total, _mm_add_epi16(distances(row, wanted[y][0]), distances(row + 8, wanted[y][1])));
        kept = append(survivors, kept, survivors[i].offset, (uint32_t)sum_i32(_mm_and_si128(total, mask)), limit);
    }
    return kept;
}

static int sift_list_16_sse2(LIST_PARAMS) {
    if (side == 4 && cols == 4 && rows == 4) return sift_rows_of_16(survivors, count, sums, stride, own, limit, 4);
    if (side == 2 && cols == 8 && rows == 8) return sift_rows_of_16(survivors, count, sums, stride, own, limit, 2);
    return sift_list_16_c(LIST_ARGS);
}
#endif

void mt_fill_sums(mt_sum_kernels *kernels, int level, int bytes) {
    kernels->add_four = bytes == 2 ? add_four_16_c : add_four_32_c;
    kernels->sift_window = bytes == 2 ? sift_window_16_c : sift_window_32_c;
    kernels->sift_list = bytes == 2 ? sift_list_16_c : sift_list_32_c;
    kernels->sift_both = NULL;
#ifdef MT_X86
    if (level >= MT_AVX2 && bytes == 2) kernels->sift_both = sift_both_16_avx2;
    if (level >= MT_SSE2 && bytes == 2) {
        kernels->sift_window = sift_window_16_sse2;
        kernels->sift_list = sift_list_16_sse2;
    }
#endif
}
