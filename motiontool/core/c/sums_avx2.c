/* Successive elimination in AVX2, for two-byte sums. A block's parts sum to under 2^15, so differences fit a lane. */
#include "kernels.h"
#ifdef MT_X86
#include "x86.h"

MT_INLINE AVX2 __m256i load_sums(const uint16_t *sums) { return load32((const uint8_t *)sums); }

MT_INLINE AVX2 __m256i distances(const uint16_t *sums, __m256i own) {
    return _mm256_abs_epi16(_mm256_sub_epi16(own, load_sums(sums)));
}

MT_INLINE AVX2 __m256i at_most(__m256i values, __m256i largest) {
    return _mm256_cmpeq_epi16(_mm256_min_epu16(values, largest), values);
}

/* A bit for each lane of up to three vectors. */
MT_INLINE AVX2 uint64_t lane_bits(const __m256i *lanes, int vectors) {
    uint64_t bits = 0;
    for (int i = 0; i < vectors; i += 2) {
        __m256i bytes = _mm256_packs_epi16(lanes[i], lanes[i + (i + 1 < vectors)]);
        bits |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_permute4x64_epi64(bytes, 0xd8)) << 16 * i;
    }
    return bits;
}

/* The quarters' bound is never below the whole block's, so it alone decides. Lanes that failed the first test take
 * the second too, since that is cheaper than picking out the others. */
MT_INLINE AVX2 int sift_both(BOTH_PARAMS, int vectors) {
    int64_t whole = own[0] + own[1] + own[2] + own[3], largest = limit > 65536 ? 65535 : limit - 1;
    int64_t lowest = whole > largest ? whole - largest : 0, highest = whole + largest > 65535 ? 65535 : whole + largest;
    __m256i floor = _mm256_set1_epi16((short)lowest), spread = _mm256_set1_epi16((short)(highest - lowest));
    __m256i quarters[4], largest_bound = _mm256_set1_epi16((short)largest);
    int kept = 0, passed_first = 0;
    for (int i = 0; i < 4; i++) quarters[i] = _mm256_set1_epi16((short)own[i]);
    for (ptrdiff_t y = 0; limit && y < rows; y++)
        for (int left = 0; left < cols; left += 48) {
            ptrdiff_t start = y * stride + left;
            uint64_t valid = ((uint64_t)1 << (cols - left < 48 ? cols - left : 48)) - 1, passed;
            const uint16_t *wholes = (const uint16_t *)sums + start;
            __m256i passes[3];
            uint16_t bounds[48];
            for (int i = 0; i < vectors; i++)
                passes[i] = at_most(_mm256_sub_epi16(load_sums(wholes + 16 * i), floor), spread);
            if (!(passed = lane_bits(passes, vectors) & valid)) continue;
            passed_first += (int)_mm_popcnt_u64(passed);
            for (int i = 0; i < vectors; i++) {
                const uint16_t *upper = (const uint16_t *)quarter_sums + start + 16 * i, *lower = upper + side * stride;
                __m256i bound = _mm256_add_epi16(
                    _mm256_add_epi16(distances(upper, quarters[0]), distances(upper + side, quarters[1])),
                    _mm256_add_epi16(distances(lower, quarters[2]), distances(lower + side, quarters[3])));
                store32((uint8_t *)(bounds + 16 * i), bound);
                passes[i] = at_most(bound, largest_bound);
            }
            for (passed &= lane_bits(passes, vectors); passed; passed &= passed - 1, kept++)
                mt_append(survivors, kept, start + mt_lowest_bit(passed), bounds[mt_lowest_bit(passed)], limit);
        }
    *tested = passed_first;
    return kept;
}

static AVX2 int sift_both_16_avx2(BOTH_PARAMS) {
    return cols <= 16 ? sift_both(BOTH_ARGS, 1) : sift_both(BOTH_ARGS, 3);
}

/* For a block 16 wide. A row of cells lies within 16 sums, so one load takes it, and the sums between weigh nothing. */
MT_INLINE AVX2 int sift_rows_of_16(mt_survivor *survivors, int count, const uint16_t *sums, ptrdiff_t stride,
                                   const uint32_t *own, uint32_t limit, int side) {
    int cells = 16 / side, kept = 0;
    __m256i wanted[8], mask = side == 2 ? _mm256_set1_epi32(0xffff) : _mm256_set1_epi64x(0xffff);
    for (int y = 0; y < cells; y++) {
        const uint8_t *row = (const uint8_t *)(own + y * cells);
        wanted[y] = side == 2 ? load32(row) : _mm256_cvtepu32_epi64(load16(row));
    }
    for (int i = 0; i < count; i++) {
        const uint16_t *row = sums + survivors[i].offset;
        __m256i total = _mm256_setzero_si256();
        for (int y = 0; y < cells; y++, row += side * stride)
            total = _mm256_add_epi16(total, distances(row, wanted[y]));
        total = _mm256_and_si256(total, mask);
        int64_t bound = side == 2 ? wide_sum_i32(total) : wide_sum_64(total);
        kept = mt_append(survivors, kept, survivors[i].offset, (uint32_t)bound, limit);
    }
    return kept;
}

static AVX2 int sift_list_16_avx2(LIST_PARAMS) {
    if (side == 4 && cols == 4 && rows == 4) return sift_rows_of_16(survivors, count, sums, stride, own, limit, 4);
    if (side == 2 && cols == 8 && rows == 8) return sift_rows_of_16(survivors, count, sums, stride, own, limit, 2);
    return mt_sift_list_16_c(LIST_ARGS);
}

static AVX2 void cells_of_16_avx2(const uint8_t *block, uint32_t *cells) {
    __m128i twos[8], fours[4], eights[2];
    for (int y = 0; y < 8; y++) {
        __m256i pairs = _mm256_maddubs_epi16(load32(block + 32 * y), _mm256_set1_epi8(1));
        twos[y] = _mm_add_epi16(_mm256_castsi256_si128(pairs), _mm256_extracti128_si256(pairs, 1));
        store32((uint8_t *)(cells + 8 * y), _mm256_cvtepu16_epi32(twos[y]));
    }
    for (int y = 0; y < 4; y++) {
        fours[y] = _mm_madd_epi16(_mm_add_epi16(twos[2 * y], twos[2 * y + 1]), _mm_set1_epi16(1));
        store16((uint8_t *)(cells + 64 + 4 * y), fours[y]);
    }
    for (int y = 0; y < 2; y++) eights[y] = _mm_add_epi32(fours[2 * y], fours[2 * y + 1]);
    __m128i quarters = _mm_hadd_epi32(eights[0], eights[1]);
    store16((uint8_t *)(cells + 80), quarters);
    cells[84] = (uint32_t)sum_i32(quarters);
}

static AVX2 void add_four_16_avx2(ADD_PARAMS) { mt_add_four_16(ADD_ARGS); }

void mt_fill_sums_avx2(mt_sum_kernels *kernels) {
    kernels->add_four = add_four_16_avx2;
    kernels->cells_of_16 = cells_of_16_avx2;
    kernels->sift_both = sift_both_16_avx2;
    kernels->sift_list = sift_list_16_avx2;
}
#endif
