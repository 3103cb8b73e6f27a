/* What the NEON kernels share. */
#ifndef MT_NEON_H
#define MT_NEON_H

#include <arm_neon.h>

#include "samples.h"

/* Adds the SATD of two 4x4 tiles that lie side by side in four rows of differences, of at most 12 bits. */
MT_INLINE uint32x4_t add_two_tiles(uint32x4_t sum, const int16x8_t *r) {
    int16x8_t s0 = vaddq_s16(r[0], r[1]), d0 = vsubq_s16(r[0], r[1]);
    int16x8_t s1 = vaddq_s16(r[2], r[3]), d1 = vsubq_s16(r[2], r[3]);
    int16x8_t rows[4] = {vaddq_s16(s0, s1), vsubq_s16(s0, s1), vaddq_s16(d0, d1), vsubq_s16(d0, d1)};
    for (int i = 0; i < 4; i += 2) {
        int16x8_t even = vtrn1q_s16(rows[i], rows[i + 1]), odd = vtrn2q_s16(rows[i], rows[i + 1]);
        uint32x4_t p = vreinterpretq_u32_s16(vabsq_s16(vaddq_s16(even, odd)));
        uint32x4_t q = vreinterpretq_u32_s16(vabdq_s16(even, odd));
        /* |a + b| + |a - b| is twice the larger of |a| and |b|, which spares the last butterfly. */
        uint16x8_t larger = vmaxq_u16(vreinterpretq_u16_u32(vtrn1q_u32(p, q)), vreinterpretq_u16_u32(vtrn2q_u32(p, q)));
        sum = vpadalq_u16(sum, larger);
    }
    return sum;
}

int64_t mt_sad_8_neon(COST_PARAMS);
int64_t mt_sad_16_neon(COST_PARAMS);
void mt_fill_shapes_neon(mt_kernels *kernels, int depth);

#endif
