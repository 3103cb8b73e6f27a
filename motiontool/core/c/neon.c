/* NEON kernels: the baseline of every 64-bit ARM processor. */
#include "kernels.h"
#ifdef MT_ARM64
#include <arm_neon.h>

#include "samples.h"

/* Up to 128 rows of 16, so that the 16-bit lanes cannot overflow. */
MT_INLINE int64_t sad_16_wide(COST_PARAMS) {
    uint16x8_t sum = vdupq_n_u16(0);
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) sum = vpadalq_u8(sum, vabdq_u8(vld1q_u8(a), vld1q_u8(b)));
    return vaddlvq_u16(sum);
}

MT_INLINE int64_t sad_8_wide(COST_PARAMS) {
    uint16x8_t sum = vdupq_n_u16(0);
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) sum = vabal_u8(sum, vld1_u8(a), vld1_u8(b));
    return vaddlvq_u16(sum);
}

static int64_t sad_16x16_8_neon(COST_PARAMS) { return sad_16_wide(a, 16, b, b_stride, 16, 16); }
static int64_t sad_16xn_8_neon(COST_PARAMS) { return sad_16_wide(COST_ARGS); }
static int64_t sad_8x8_8_neon(COST_PARAMS) { return sad_8_wide(a, 8, b, b_stride, 8, 8); }
static int64_t sad_8xn_8_neon(COST_PARAMS) { return sad_8_wide(COST_ARGS); }

static int64_t sad_8_neon(COST_PARAMS) {
    int whole = w & ~15;
    int64_t total = whole < w ? mt_sad_8_c(a + whole, a_stride, b + whole, b_stride, w - whole, h) : 0;
    for (int y = 0; whole && y < h; y++, a += a_stride, b += b_stride) {
        uint32x4_t sum = vdupq_n_u32(0);
        for (int x = 0; x < whole; x += 16)
            sum = vpadalq_u16(sum, vpaddlq_u8(vabdq_u8(vld1q_u8(a + x), vld1q_u8(b + x))));
        total += vaddvq_u32(sum);
    }
    return total;
}

MT_INLINE uint16x8_t distances_16(const uint8_t *a, const uint8_t *b) {
    return vabdq_u16(vld1q_u16((const uint16_t *)a), vld1q_u16((const uint16_t *)b));
}

static int64_t sad_16_neon(COST_PARAMS) {
    int whole = w & ~7;
    int64_t rest = whole < w ? mt_sad_16_c(a + 2 * whole, a_stride, b + 2 * whole, b_stride, w - whole, h) : 0;
    uint64x2_t total = vdupq_n_u64(0);
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) {
        uint32x4_t sum = vdupq_n_u32(0);
        for (int x = 0; x < 2 * whole; x += 16) sum = vpadalq_u16(sum, distances_16(a + x, b + x));
        total = vpadalq_u32(total, sum);
    }
    return (int64_t)vaddvq_u64(total) + rest;
}

static int64_t ssd_8_neon(COST_PARAMS) {
    int whole = w & ~7;
    int64_t rest = whole < w ? mt_ssd_8_c(a + whole, a_stride, b + whole, b_stride, w - whole, h) : 0;
    uint64x2_t total = vdupq_n_u64(0);
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) {
        uint32x4_t sum = vdupq_n_u32(0);
        for (int x = 0; x < whole; x += 8) {
            uint8x8_t distance = vabd_u8(vld1_u8(a + x), vld1_u8(b + x));
            sum = vpadalq_u16(sum, vmull_u8(distance, distance));
        }
        total = vpadalq_u32(total, sum);
    }
    return (int64_t)vaddvq_u64(total) + rest;
}

static int64_t ssd_16_neon(COST_PARAMS) {
    int whole = w & ~7;
    int64_t rest = whole < w ? mt_ssd_16_c(a + 2 * whole, a_stride, b + 2 * whole, b_stride, w - whole, h) : 0;
    uint64x2_t total = vdupq_n_u64(0);
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride)
        for (int x = 0; x < 2 * whole; x += 16) {
            uint16x8_t distance = distances_16(a + x, b + x);
            total = vpadalq_u32(total, vmull_u16(vget_low_u16(distance), vget_low_u16(distance)));
            total = vpadalq_u32(total, vmull_high_u16(distance, distance));
        }
    return (int64_t)vaddvq_u64(total) + rest;
}

/* Two 4x4 tiles at a time. */
static int64_t satd_8_neon(COST_PARAMS) {
    if (w % 8 || h % 4) return mt_satd_8_c(COST_ARGS);
    uint32x4_t sum = vdupq_n_u32(0);
    for (int y = 0; y < h; y += 4, a += 4 * a_stride, b += 4 * b_stride)
        for (int x = 0; x < w; x += 8) {
            int16x8_t r[4];
            for (int i = 0; i < 4; i++)
                r[i] = vreinterpretq_s16_u16(vsubl_u8(vld1_u8(a + i * a_stride + x), vld1_u8(b + i * b_stride + x)));
            int16x8_t s0 = vaddq_s16(r[0], r[1]), d0 = vsubq_s16(r[0], r[1]);
            int16x8_t s1 = vaddq_s16(r[2], r[3]), d1 = vsubq_s16(r[2], r[3]);
            int16x8_t rows[4] = {vaddq_s16(s0, s1), vsubq_s16(s0, s1), vaddq_s16(d0, d1), vsubq_s16(d0, d1)};
            for (int i = 0; i < 4; i += 2) {
                int16x8_t even = vtrn1q_s16(rows[i], rows[i + 1]), odd = vtrn2q_s16(rows[i], rows[i + 1]);
                uint32x4_t p = vreinterpretq_u32_s16(vabsq_s16(vaddq_s16(even, odd)));
                uint32x4_t q = vreinterpretq_u32_s16(vabdq_s16(even, odd));
                /* |a + b| + |a - b| is twice the larger of |a| and |b|, which spares the last butterfly. */
                sum = vpadalq_u16(sum, vmaxq_u16(vreinterpretq_u16_u32(vtrn1q_u32(p, q)),
                                                 vreinterpretq_u16_u32(vtrn2q_u32(p, q))));
            }
        }
    return vaddvq_u32(sum);
}

static uint32_t surface_8_neon(SURFACE_PARAMS) {
    if (w == 16 && h == 16) return surface_by_position(SURFACE_ARGS, sad_16x16_8_neon, 1);
    if (w == 8 && h == 8) return surface_by_position(SURFACE_ARGS, sad_8x8_8_neon, 1);
    return surface_by_position(SURFACE_ARGS, sad_8_neon, 1);
}

static uint32_t surface_16_neon(SURFACE_PARAMS) { return surface_by_position(SURFACE_ARGS, sad_16_neon, 2); }

MT_INLINE uint16x8_t weigh_across(const uint8_t *row, int fx) {
    return vmlal_u8(vmull_u8(vld1_u8(row), vdup_n_u8((uint8_t)(16 - fx))), vld1_u8(row + 1), vdup_n_u8((uint8_t)fx));
}

static void bilinear_8_neon(FILTER_PARAMS, int fx, int fy) {
    int x = 0;
    for (; x + 8 <= w; x += 8) {
        uint16x8_t upper = weigh_across(src + x, fx);
        for (ptrdiff_t y = 0; y < h; y++) {
            uint16x8_t lower = weigh_across(src + (y + 1) * src_stride + x, fx);
            uint16x8_t sum = vmlaq_n_u16(vmulq_n_u16(upper, (uint16_t)(16 - fy)), lower, (uint16_t)fy);
            vst1_u8(dst + y * dst_stride + x, vrshrn_n_u16(sum, 8));
            upper = lower;
        }
    }
    if (x < w) mt_bilinear_8_c(dst + x, dst_stride, src + x, src_stride, w - x, h, fx, fy);
}

static void average_8_neon(uint8_t *dst, ptrdiff_t dst_stride, COST_PARAMS) {
    int x = 0;
    for (; x + 8 <= w; x += 8)
        for (ptrdiff_t y = 0; y < h; y++)
            vst1_u8(dst + y * dst_stride + x, vrhadd_u8(vld1_u8(a + y * a_stride + x), vld1_u8(b + y * b_stride + x)));
    if (x < w) mt_average_8_c(dst + x, dst_stride, a + x, a_stride, b + x, b_stride, w - x, h);
}

void mt_fill_neon(mt_kernels *kernels, int depth) {
    for (int shape = 0; shape < MT_SHAPES; shape++)
        if (shape != MT_4X4) {
            kernels->sad[shape] = depth == 8 ? sad_8_neon : sad_16_neon;
            kernels->ssd[shape] = depth == 8 ? ssd_8_neon : ssd_16_neon;
        }
    kernels->sad_surface = depth == 8 ? surface_8_neon : surface_16_neon;
    if (depth > 8) return;
    kernels->sad[MT_16X16] = sad_16x16_8_neon;
    kernels->sad[MT_16XN] = sad_16xn_8_neon;
    kernels->sad[MT_8X8] = sad_8x8_8_neon;
    kernels->sad[MT_8XN] = sad_8xn_8_neon;
    kernels->satd = satd_8_neon;
    kernels->bilinear = bilinear_8_neon;
    kernels->average = average_8_neon;
}
#endif
