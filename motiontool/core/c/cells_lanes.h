/* The kernels by which a macroblock's parts share their sums, with a lane for each candidate. Like surface_lanes.h,
 * this is built once for AVX2 and once for AVX-512. */
#include "lanes.h"

/* Fills the last column alone, and returns its least SAD. Each step down shifts one row into the candidate. */
MT_INLINE TARGET int last_column(CELL_PARAMS) {
    const uint8_t *line = area + cols - 1;
    __m128i own = load4x4(cell, cell_stride), other = _mm_slli_si128(load4x4(line, area_stride), 4);
    __m128i least = _mm_set1_epi16(-1);
    line += 3 * area_stride;
    UNROLL(4)
    for (ptrdiff_t y = 0; y < rows; y++, line += area_stride) {
        other = _mm_alignr_epi8(load4(line), other, 4);
        __m128i halves = _mm_sad_epu8(own, other);
        __m128i sum = _mm_add_epi16(halves, _mm_unpackhi_epi64(halves, halves));
        sads[y * cols + cols - 1] = (uint16_t)_mm_extract_epi16(sum, 0);
        least = _mm_min_epu16(least, sum);
    }
    return _mm_extract_epi16(least, 0);
}

/* Both go from the right, since a row's last vector spills into the start of the next row. The lanes that
 * spill may lower the result, which is only a bound. */

static TARGET int cell_sads_8(CELL_PARAMS) {
    int has_lone_column = cols % LANES == 1; /* As a window of range 16 or 32 has. */
    vector own[4], least = OP(set1_epi16)(-1);
    if (has_lone_column) least = OP(set1_epi16)((short)last_column(CELL_ARGS));
    for (int y = 0; y < 4; y++) own[y] = OP(broadcastd_epi32)(load4(cell + y * cell_stride));
    for (int x = ((cols - 1) / LANES - has_lone_column) * LANES; x >= 0; x -= LANES) {
        const uint8_t *line = area + x;
        vector first = spread(line), second = spread(line + area_stride), third = spread(line + 2 * area_stride);
        line += 3 * area_stride;
        UNROLL(4)
        for (ptrdiff_t y = 0; y < rows; y++, line += area_stride) {
            vector fourth = spread(line);
            vector upper = OP(add_epi16)(sliding_sads(first, own[0]), sliding_sads(second, own[1]));
            vector lower = OP(add_epi16)(sliding_sads(third, own[2]), sliding_sads(fourth, own[3]));
            vector sum = OP(add_epi16)(upper, lower);
            store(sads + y * cols + x, sum);
            least = OP(min_epu16)(least, sum);
            first = second;
            second = third;
            third = fourth;
        }
    }
    return least_lane(least);
}

static TARGET int cell_sads_12(CELL_PARAMS) {
    vector own[4][4], least = OP(set1_epi16)(-1);
    for (int y = 0; y < 4; y++)
        for (int i = 0; i < 4; i++) own[y][i] = OP(set1_epi16)((short)sample(cell + y * cell_stride, i, 2));
    for (int x = (cols - 1) / LANES * LANES; x >= 0; x -= LANES) {
        /* Each line of the area is loaded once, and adds to the four rows of candidates that it lies in. */
        vector sums[4] = {OP(set1_epi16)(0), OP(set1_epi16)(0), OP(set1_epi16)(0), OP(set1_epi16)(0)};
        for (ptrdiff_t line = 0; line < rows + 3; line++) {
            for (int y = 3; y > 0; y--) sums[y] = sums[y - 1];
            sums[0] = OP(set1_epi16)(0);
            for (int i = 0; i < 4; i++) {
                vector other = load((const uint16_t *)(area + line * area_stride) + x + i);
                for (int y = 0; y < 4; y++)
                    sums[y] = OP(add_epi16)(sums[y], OP(abs_epi16)(OP(sub_epi16)(other, own[y][i])));
            }
            if (line < 3) continue;
            store(sads + (line - 3) * cols + x, sums[3]);
            least = OP(min_epu16)(least, sums[3]);
        }
    }
    return least_lane(least);
}

MT_INLINE TARGET vector sum_planes(TOTAL_PARAMS) {
    vector least = OP(set1_epi16)(-1);
    const uint16_t *held[16]; /* So that the stores cannot change them. */
    for (int i = 0; i < count; i++) held[i] = planes[i];
    UNROLL(2)
    for (ptrdiff_t place = 0; place < length; place += LANES) {
        vector total = load(rates + place);
        for (int i = 0; i < count; i++) total = OP(adds_epu16)(total, load(held[i] + place));
        store(totals + place, total);
        least = OP(min_epu16)(least, total);
    }
    return least;
}

static TARGET ptrdiff_t least_total(TOTAL_PARAMS) {
    vector lanes;
    switch (count) {
    case 1: lanes = sum_planes(totals, rates, planes, 1, length); break;
    case 2: lanes = sum_planes(totals, rates, planes, 2, length); break;
    case 4: lanes = sum_planes(totals, rates, planes, 4, length); break;
    case 8: lanes = sum_planes(totals, rates, planes, 8, length); break;
    default: lanes = sum_planes(TOTAL_ARGS);
    }
    vector least = OP(set1_epi16)((short)least_lane(lanes));
    ptrdiff_t place = 0;
    while (!equal_lanes(load(totals + place), least)) place += LANES;
    return place + mt_lowest_bit(equal_lanes(load(totals + place), least)) / BITS_PER_LANE;
}

static void fill_cells(mt_kernels *kernels, int depth) {
    if (depth <= 12) kernels->cell_sads = depth == 8 ? cell_sads_8 : cell_sads_12;
    kernels->least_total = least_total;
}
