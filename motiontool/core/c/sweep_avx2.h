/* The SADs of a block 16 wide, of at most 256 one-byte samples, at 32 neighbouring columns.
 *
 * PSADBW holds eight repeated samples of the block against four runs of a line, which are four candidates that lie
 * eight columns apart. So eight shifts of the line reach all 32, and each candidate keeps a lane to itself.
 *
 * The block goes in slices, and a group of candidates drops out once all of it is above the ceiling. This is the
 * partial distortion elimination of Bei and Gray (1985). */
#ifndef MT_SWEEP_AVX2_H
#define MT_SWEEP_AVX2_H

#include "x86.h"

enum {
    SWEPT_WIDTH = 16,
    SWEPT_COLS = 32,
    FEWEST_SWEPT = 24, /* Fewer columns would leave too many lanes idle. */
    SHIFTS = 8,
    BAND_ROWS = 11, /* The sums of so many rows of candidates fit the registers, */
    TERM_ROWS = 4,  /* beside so many rows of the block. */
    BANDS = 3,      /* A window of range 16 is so high. */
    SLICE_ROWS = 4,
    LINE_BYTES = 64, /* Of the area's copy, so that no load spans two cache lines. */
};

/* The candidates of one band at one shift. `lines` is the area at the first of them. */
typedef struct {
    __m256i sums[BAND_ROWS];
    const uint8_t *lines;
} group;

/* Adds eight samples from each of TERM_ROWS rows of the block. A line is loaded once for all that it meets. */
MT_INLINE AVX2 void add_terms(__m256i *sums, const uint8_t *samples, const uint8_t *lines) {
    __m256i own[TERM_ROWS];
    for (int i = 0; i < TERM_ROWS; i++) own[i] = _mm256_broadcastq_epi64(load8(samples + i * SWEPT_WIDTH));
    UNROLL(16)
    for (int line = 0; line < BAND_ROWS + TERM_ROWS - 1; line++) {
        __m256i other = load32(lines + line * LINE_BYTES);
        IN_VECTOR(other);
        for (int i = 0; i < TERM_ROWS; i++) {
            int row = line - i;
            if (row < 0 || row >= BAND_ROWS) continue;
            sums[row] = _mm256_add_epi32(sums[row], _mm256_sad_epu8(own[i], other));
            IN_VECTOR(sums[row]);
        }
    }
}

/* Adds the slice that starts at row `top` of the block, and says whether a candidate is still within the ceiling. */
MT_INLINE AVX2 int add_slice(group *to, const uint8_t *block, ptrdiff_t top, int is_first, uint32_t ceiling) {
    const uint8_t *samples = block + top * SWEPT_WIDTH, *lines = to->lines + top * LINE_BYTES;
    __m256i sums[BAND_ROWS], least = _mm256_set1_epi32(-1);
    IN_REGISTER(samples); /* Or the compiler keeps the block's samples from group to group, and spills the sums. */
    for (int row = 0; row < BAND_ROWS; row++) sums[row] = is_first ? _mm256_setzero_si256() : to->sums[row];
    for (int y = 0; y < SLICE_ROWS; y += TERM_ROWS)
        for (int x = 0; x < SWEPT_WIDTH; x += 8)
            add_terms(sums, samples + y * SWEPT_WIDTH + x, lines + y * LINE_BYTES + x);
    for (int row = 0; row < BAND_ROWS; row++) {
        to->sums[row] = sums[row];
        least = _mm256_min_epu32(least, sums[row]);
    }
    return _mm256_movemask_epi8(_mm256_cmpgt_epi64(least, _mm256_set1_epi64x(ceiling))) != -1;
}

/* Slice by slice and not group by group, since the processor could not guess where each group ends. */
MT_INLINE AVX2 void sum_groups(group *groups, int count, const uint8_t *block, int h, uint32_t ceiling) {
    uint32_t rivals = 0; /* A bit for each group. */
    for (int i = 0; i < count; i++) rivals |= (uint32_t)add_slice(&groups[i], block, 0, 1, ceiling) << i;
    for (int top = SLICE_ROWS; top < h; top += SLICE_ROWS) {
        uint32_t waiting = rivals;
        for (rivals = 0; waiting; waiting &= waiting - 1) {
            int i = mt_lowest_bit(waiting);
            rivals |= (uint32_t)add_slice(&groups[i], block, top, 0, ceiling) << i;
        }
    }
}

/* A row's sums at four shifts, as the four 16-bit values of each lane. */
MT_INLINE AVX2 __m256i side_by_side(const group *shifts, int row) {
    __m256i low = _mm256_or_si256(shifts[0].sums[row], _mm256_slli_epi64(shifts[1].sums[row], 16));
    __m256i high = _mm256_or_si256(shifts[2].sums[row], _mm256_slli_epi64(shifts[3].sums[row], 16));
    return _mm256_or_si256(low, _mm256_slli_epi64(high, 32));
}

/* Writes a row's sums in the order of their columns, and returns vectors among which the least is. */
MT_INLINE AVX2 __m256i write_row(uint32_t *costs, const group *shifts, int row) {
    __m256i first = side_by_side(shifts, row), last = side_by_side(shifts + SHIFTS / 2, row);
    __m256i even = _mm256_unpacklo_epi64(first, last), odd = _mm256_unpackhi_epi64(first, last);
    store32((uint8_t *)costs, _mm256_cvtepu16_epi32(_mm256_castsi256_si128(even)));
    store32((uint8_t *)(costs + 8), _mm256_cvtepu16_epi32(_mm256_castsi256_si128(odd)));
    store32((uint8_t *)(costs + 16), _mm256_cvtepu16_epi32(_mm256_extracti128_si256(even, 1)));
    store32((uint8_t *)(costs + 24), _mm256_cvtepu16_epi32(_mm256_extracti128_si256(odd, 1)));
    return _mm256_min_epu16(first, last);
}

/* Writes the first `count` columns of a band into rows that are `pitch` apart, and returns their least. */
MT_INLINE AVX2 uint32_t write_band(uint32_t *costs, ptrdiff_t pitch, const group *shifts, int count) {
    __m256i least = _mm256_set1_epi32(-1);
    if (count == SWEPT_COLS) {
        UNROLL(1)
        for (int row = 0; row < BAND_ROWS; row++)
            least = _mm256_min_epu16(least, write_row(costs + row * pitch, shifts, row));
        return (uint32_t)least_word(least);
    }
    uint32_t whole[BAND_ROWS][SWEPT_COLS];
    UNROLL(1)
    for (int row = 0; row < BAND_ROWS; row++) write_row(whole[row], shifts, row);
    for (int next = 0; next < count; next += 8) {
        int x = next + 8 <= count ? next : count - 8;
        for (int row = 0; row < BAND_ROWS; row++) {
            __m256i sads = load32((const uint8_t *)&whole[row][x]);
            store32((uint8_t *)(costs + row * pitch + x), sads);
            least = _mm256_min_epu32(least, sads);
        }
    }
    return least_u32(_mm_min_epu32(_mm256_castsi256_si128(least), _mm256_extracti128_si256(least, 1)));
}

/* The last band may overlap the one before. */
MT_INLINE ptrdiff_t top_of_band(int band, int rows) {
    return (band + 1) * BAND_ROWS <= rows ? band * BAND_ROWS : rows - BAND_ROWS;
}

/* Fills the columns from `left` on, as far as the window has them, and returns their least SAD.
 * It needs at least FEWEST_SWEPT columns and BAND_ROWS rows, and a block of whole slices. */
static AVX2 uint32_t sweep(SURFACE_PARAMS, uint32_t ceiling, int left) {
    int count = cols - left < SWEPT_COLS ? cols - left : SWEPT_COLS, bands = (rows + BAND_ROWS - 1) / BAND_ROWS;
    uint8_t *lines = aligned(scratch);
    for (ptrdiff_t y = 0, tail = count + SWEPT_WIDTH - 1 - 16; y < rows + h - 1; y++) {
        const uint8_t *line = area + y * area_stride + left;
        store32(lines + y * LINE_BYTES, load32(line));
        store16(lines + y * LINE_BYTES + tail, load16(line + tail));
    }

    uint32_t least = UINT32_MAX;
    for (int first = 0; first < bands; first += BANDS) {
        group groups[BANDS * SHIFTS];
        int taken = bands - first < BANDS ? bands - first : BANDS;
        for (int band = 0; band < taken; band++)
            for (int shift = 0; shift < SHIFTS; shift++)
                groups[band * SHIFTS + shift].lines = lines + top_of_band(first + band, rows) * LINE_BYTES + shift;
        sum_groups(groups, taken * SHIFTS, block, h, ceiling);
        for (int band = 0; band < taken; band++) {
            uint32_t *corner = costs + top_of_band(first + band, rows) * cols + left;
            uint32_t own = write_band(corner, cols, &groups[band * SHIFTS], count);
            if (own < least) least = own;
        }
    }
    return least;
}

#endif
