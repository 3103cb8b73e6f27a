/* The general interpolation filter. It is written for the compiler to vectorise, and built once as the
 * portable kernel and once for AVX2. */
#ifndef MT_FILTER_H
#define MT_FILTER_H

#include "samples.h"

MT_INLINE void filter(FILTER_PARAMS, const mt_filter *filter, int peak, int bytes) {
    int32_t across[MT_MAX_BLOCK + 5][MT_MAX_BLOCK], sums[MT_MAX_BLOCK];
    const mt_filter f = *filter;
    int rim = f.has_down ? 2 : 0;
    for (ptrdiff_t y = -rim; y < h + (f.has_down ? 3 : 0); y++) {
        const uint8_t *row = src + y * src_stride;
        if (f.has_across)
            for (ptrdiff_t x = 0; x < w; x++)
                across[y + rim][x] = f.across[0] * sample(row, x - 2, bytes) + f.across[1] * sample(row, x - 1, bytes) +
                                     f.across[2] * sample(row, x, bytes) + f.across[3] * sample(row, x + 1, bytes) +
                                     f.across[4] * sample(row, x + 2, bytes) + f.across[5] * sample(row, x + 3, bytes);
        else
            for (ptrdiff_t x = 0; x < w; x++) across[y + rim][x] = sample(row, x, bytes);
    }
    for (ptrdiff_t y = 0; y < h; y++, dst += dst_stride) {
        const uint8_t *corner = src + (y + f.corner_y) * src_stride + f.corner_x * bytes;
        for (ptrdiff_t x = 0; x < w; x++)
            sums[x] = !f.has_down ? across[y][x]
                                  : f.down[0] * across[y][x] + f.down[1] * across[y + 1][x] +
                                        f.down[2] * across[y + 2][x] + f.down[3] * across[y + 3][x] +
                                        f.down[4] * across[y + 4][x] + f.down[5] * across[y + 5][x];
        if (f.corner_weight)
            for (ptrdiff_t x = 0; x < w; x++) sums[x] += f.corner_weight * sample(corner, x, bytes);
        for (ptrdiff_t x = 0; x < w; x++) {
            int32_t value = (sums[x] + (1 << (f.shift - 1))) >> f.shift;
            set_sample(dst, x, value < 0 ? 0 : value > peak ? peak : value, bytes);
        }
    }
}

#endif
