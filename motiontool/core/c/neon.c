/* NEON kernels: the baseline of every 64-bit ARM processor. */
#include "kernels.h"
#ifdef MT_ARM64
#include "neon.h"

int64_t mt_sad_8_neon(COST_PARAMS) {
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

int64_t mt_sad_16_neon(COST_PARAMS) {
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
            sum = add_two_tiles(sum, r);
        }
    return vaddvq_u32(sum);
}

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
    mt_fill_shapes_neon(kernels, depth);
    kernels->sad = depth == 8 ? mt_sad_8_neon : mt_sad_16_neon;
    kernels->ssd = depth == 8 ? ssd_8_neon : ssd_16_neon;
    if (depth > 8) return;
    kernels->satd = satd_8_neon;
    kernels->bilinear = bilinear_8_neon;
    kernels->average = average_8_neon;
}
#endif
