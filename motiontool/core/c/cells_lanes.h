/* The kernels by which a macroblock's parts share their sums, with a lane for each candidate. Like surface_lanes.h,
 * this is built once for AVX2 and once for AVX-512. */
#include "lanes.h"

/* Both go from the right, since a row's last vector spills into the start of the next row. The lanes that
 * spill may lower the result, which is only a bound. */

static TARGET int cell_sads_8(CELL_PARAMS) {
    vector own[4], least = OP(set1_epi16)(-1);
    for (int y = 0; y < 4; y++) own[y] = OP(broadcastd_epi32)(load4(cell + y * cell_stride));
    for (int x = (cols - 1) / LANES * LANES; x >= 0; x -= LANES) {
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
