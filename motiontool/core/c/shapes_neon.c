/* H.264's shapes in NEON: their SAD and SATD, and the sums that they share. */
#include "kernels.h"
#ifdef MT_ARM64
#include "neon.h"
#include "shapes.h"

/* Eight bytes from rows of `row_bytes`. Those of four bytes lie `stride` apart. */
MT_INLINE uint8x8_t gather8(const uint8_t *p, ptrdiff_t stride, int row_bytes) {
    if (row_bytes >= 8) return vld1_u8(p);
    uint32_t upper, lower;
    memcpy(&upper, p, 4);
    memcpy(&lower, p + stride, 4);
    return vreinterpret_u8_u32(vset_lane_u32(lower, vdup_n_u32(upper), 1));
}

MT_INLINE uint8x16_t gather16(const uint8_t *p, ptrdiff_t stride, int row_bytes) {
    if (row_bytes >= 16) return vld1q_u8(p);
    return vcombine_u8(gather8(p, stride, row_bytes), gather8(p + 8 / row_bytes * stride, stride, row_bytes));
}

MT_INLINE uint8x16_t sixteen_bytes(source area, int w) {
    if (area.layout == PACKED) return vld1q_u8(area.data);
    uint8x16_t samples = gather16(area.data, area.stride, w);
    return area.layout == AVERAGED ? vrhaddq_u8(samples, gather16(area.second, area.stride, w)) : samples;
}

/* Eight samples from column x on, widened if need be. Rows of four are paired with those `apart` rows further down. */
MT_INLINE uint16x8_t eight_words(source area, int x, int w, int apart, int bytes) {
    const uint8_t *first = area.data + x * bytes, *second = area.second + x * bytes;
    ptrdiff_t stride = apart * area.stride;
    if (bytes == 1) {
        uint8x8_t samples = gather8(first, stride, w);
        return vmovl_u8(area.layout == AVERAGED ? vrhadd_u8(samples, gather8(second, stride, w)) : samples);
    }
    uint16x8_t samples = vreinterpretq_u16_u8(gather16(first, stride, 2 * w));
    if (area.layout != AVERAGED) return samples;
    return vrhaddq_u16(samples, vreinterpretq_u16_u8(gather16(second, stride, 2 * w)));
}

MT_INLINE int64_t sad_8(COMPARE_PARAMS) {
    uint16x8_t sum = vdupq_n_u16(0);
    for (int y = 0; y < h; y += 16 / w)
        sum = vpadalq_u8(sum, vabdq_u8(sixteen_bytes(below(own, y), w), sixteen_bytes(below(other, y), w)));
    return vaddlvq_u16(sum);
}

MT_INLINE int64_t sad_16(COMPARE_PARAMS) {
    uint32x4_t sum = vdupq_n_u32(0);
    for (int y = 0; y < h; y += w == 4 ? 2 : 1)
        for (int x = 0; x < w; x += 8) {
            uint16x8_t samples = eight_words(below(own, y), x, w, 1, 2);
            sum = vpadalq_u16(sum, vabdq_u16(samples, eight_words(below(other, y), x, w, 1, 2)));
        }
    return vaddvq_u32(sum);
}

/* The two tiles of a 4 x 8 block go side by side, and the one of a 4 x 4 block goes twice. */
MT_INLINE int64_t satd(source own, source other, int w, int h, int bytes) {
    uint32x4_t sum = vdupq_n_u32(0);
    for (int y = 0; y < h; y += w == 4 ? 8 : 4)
        for (int x = 0; x < w; x += 8) {
            int16x8_t rows[4];
            for (int i = 0; i < 4; i++) {
                uint16x8_t samples = eight_words(below(own, y + i), x, w, h - 4, bytes);
                uint16x8_t others = eight_words(below(other, y + i), x, w, h - 4, bytes);
                rows[i] = vreinterpretq_s16_u16(vsubq_u16(samples, others));
            }
            sum = add_two_tiles(sum, rows);
        }
    return w == 4 && h == 4 ? vaddvq_u32(sum) / 2 : vaddvq_u32(sum);
}

MT_INLINE int64_t satd_8(COMPARE_PARAMS) { return satd(own, other, w, h, 1); }
MT_INLINE int64_t satd_12(COMPARE_PARAMS) { return satd(own, other, w, h, 2); }

DEFINE_SHAPES(sad_8_neon, , sad_8, 1);
DEFINE_SHAPES(sad_16_neon, , sad_16, 2);
DEFINE_SHAPES(satd_8_neon, , satd_8, 1);
DEFINE_SHAPES(satd_12_neon, , satd_12, 2);

static uint32_t surface_8_neon(SURFACE_PARAMS) { return surface_by_shape(SURFACE_ARGS, sad_8, mt_sad_8_neon, 1); }
static uint32_t surface_16_neon(SURFACE_PARAMS) { return surface_by_shape(SURFACE_ARGS, sad_16, mt_sad_16_neon, 2); }

/* A lane for each candidate. A row's last vector spills into the next row, which then writes over it. */
MT_INLINE int cell_sads(CELL_PARAMS, int bytes) {
    uint16x8_t own[4][4], least = vdupq_n_u16(UINT16_MAX);
    for (int line = 0; line < 4; line++)
        for (int i = 0; i < 4; i++) own[line][i] = vdupq_n_u16((uint16_t)sample(cell + line * cell_stride, i, bytes));
    for (int y = 0; y < rows; y++, sads += cols)
        for (int x = 0; x < cols; x += 8) {
            uint16x8_t sum = vdupq_n_u16(0);
            for (int line = 0; line < 4; line++) {
                source other = below(strided(area, area_stride), y + line);
                for (int i = 0; i < 4; i++) sum = vabaq_u16(sum, own[line][i], eight_words(other, x + i, 8, 0, bytes));
            }
            vst1q_u16(sads + x, sum);
            least = vminq_u16(least, sum);
        }
    return vminvq_u16(least);
}

static int cell_sads_8_neon(CELL_PARAMS) { return cell_sads(CELL_ARGS, 1); }
static int cell_sads_12_neon(CELL_PARAMS) { return cell_sads(CELL_ARGS, 2); }

static ptrdiff_t least_total_neon(TOTAL_PARAMS) {
    uint16x8_t lanes = vdupq_n_u16(UINT16_MAX);
    for (ptrdiff_t place = 0; place < length; place += 8) {
        uint16x8_t total = vld1q_u16(rates + place);
        for (int i = 0; i < count; i++) total = vqaddq_u16(total, vld1q_u16(planes[i] + place));
        vst1q_u16(totals + place, total);
        lanes = vminq_u16(lanes, total);
    }
    uint16_t least = vminvq_u16(lanes);
    ptrdiff_t first = 0;
    while (vminvq_u16(vld1q_u16(totals + first)) != least) first += 8;
    while (totals[first] != least) first++;
    return first;
}

void mt_fill_shapes_neon(mt_kernels *kernels, int depth) {
    fill_shapes(kernels, MT_SAD, depth == 8 ? sad_8_neon : sad_16_neon);
    kernels->surfaces[MT_SAD] = depth == 8 ? surface_8_neon : surface_16_neon;
    kernels->least_total = least_total_neon;
    if (depth > 12) return;
    fill_shapes(kernels, MT_SATD, depth == 8 ? satd_8_neon : satd_12_neon);
    kernels->cell_sads = depth == 8 ? cell_sads_8_neon : cell_sads_12_neon;
}
#endif
