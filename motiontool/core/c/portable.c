/* The reference: every SIMD kernel must give exactly these results. */
#include <stdlib.h>
#include <string.h>

#include "filter.h"

MT_INLINE int64_t sad(COST_PARAMS, int bytes) {
    int64_t total = 0;
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) {
        uint32_t row = 0;
        for (int x = 0; x < w; x++) row += abs(sample(a, x, bytes) - sample(b, x, bytes));
        total += row;
    }
    return total;
}

MT_INLINE int64_t ssd(COST_PARAMS, int bytes) {
    int64_t total = 0;
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride)
        for (int x = 0; x < w; x++) {
            uint32_t difference = abs(sample(a, x, bytes) - sample(b, x, bytes));
            total += difference * difference;
        }
    return total;
}

MT_INLINE void butterflies(int *v, int step) {
    int s0 = v[0] + v[step], d0 = v[0] - v[step], s1 = v[2 * step] + v[3 * step], d1 = v[2 * step] - v[3 * step];
    v[0] = s0 + s1, v[step] = s0 - s1, v[2 * step] = d0 + d1, v[3 * step] = d0 - d1;
}

MT_INLINE int64_t satd(COST_PARAMS, int bytes) {
    int64_t total = 0;
    for (int top = 0; top < h; top += 4)
        for (int left = 0; left < w; left += 4) {
            int tile[16] = {0};
            for (int y = top; y < top + 4 && y < h; y++)
                for (int x = left; x < left + 4 && x < w; x++)
                    tile[4 * (y - top) + x - left] =
                        sample(a + y * a_stride, x, bytes) - sample(b + y * b_stride, x, bytes);
            for (int i = 0; i < 4; i++) butterflies(tile + 4 * i, 1);
            for (int i = 0; i < 4; i++) butterflies(tile + i, 4);
            for (int i = 0; i < 16; i++) total += abs(tile[i]);
        }
    return total / 2;
}

MT_INLINE int64_t subsad(COST_PARAMS, int bytes) {
    uint32_t total = 0;
    for (int y = 0; y < h; y += 2)
        for (int x = 0; x < w; x += 2)
            total += abs(sample(a + y * a_stride, x, bytes) - sample(b + y * b_stride, x, bytes));
    return total;
}

MT_INLINE int64_t sad_of_mean(COST_PARAMS, const uint8_t *c, ptrdiff_t c_stride, int bytes) {
    uint32_t total = 0;
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride, c += c_stride)
        for (int x = 0; x < w; x++)
            total += abs(sample(a, x, bytes) - ((sample(b, x, bytes) + sample(c, x, bytes) + 1) >> 1));
    return total;
}

MT_INLINE int64_t sparse_sad(COST_PARAMS, int bytes) {
    uint32_t total = 0;
    for (int n = 0; 2 * n < h; n++) {
        ptrdiff_t y = mt_sparse_row(n, h);
        for (int x = n % 2 && w % 2 == 0; x < w; x += 2)
            total += abs(sample(a + y * a_stride, x, bytes) - sample(b + y * b_stride, x, bytes));
    }
    return total;
}

MT_INLINE int64_t sparse_sads(BATCH_PARAMS, int bytes) {
    int64_t least = INT64_MAX;
    for (int i = 0; i < count; i++) {
        const uint8_t *other = origin + candidates[i].dy * stride + candidates[i].dx * bytes;
        least = record(candidates, i, 4 * sparse_sad(block, w * bytes, other, stride, w, h, bytes), least);
    }
    return least;
}

MT_INLINE int64_t mismatches(COST_PARAMS, int tolerance, int bytes) {
    uint32_t total = 0;
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride)
        for (int x = 0; x < w; x++) total += abs(sample(a, x, bytes) - sample(b, x, bytes)) > tolerance;
    return total;
}

/* Narrow types let the compiler work on many samples at once. A row has at most MT_MAX_BLOCK of them. */
MT_INLINE int64_t crossings(COST_PARAMS, int level, int bytes) {
    uint32_t total = 0;
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride) {
        const uint16_t *wide_a = (const uint16_t *)a, *wide_b = (const uint16_t *)b;
        uint8_t row = 0;
        for (int x = 0; x < w; x++)
            row += bytes == 1 ? (a[x] >= (uint8_t)level) ^ (b[x] >= (uint8_t)level)
                              : (wide_a[x] >= (uint16_t)level) ^ (wide_b[x] >= (uint16_t)level);
        total += row;
    }
    return total;
}

MT_INLINE int cell_sads(CELL_PARAMS, int bytes) {
    uint16_t least = UINT16_MAX;
    for (int y = 0; y < rows; y++, sads += cols, area += area_stride) {
        for (int x = 0; x < cols; x++) sads[x] = 0;
        for (int line = 0; line < 4; line++) {
            const uint8_t *other = area + line * area_stride;
            int16_t own[4];
            for (int i = 0; i < 4; i++) own[i] = (int16_t)sample(cell + line * cell_stride, i, bytes);
            for (ptrdiff_t x = 0; x < cols; x++)
                for (int i = 0; i < 4; i++) sads[x] += (uint16_t)abs((int16_t)(own[i] - sample(other, x + i, bytes)));
        }
        for (int x = 0; x < cols; x++) least = sads[x] < least ? sads[x] : least;
    }
    return least;
}

MT_INLINE void average(uint8_t *dst, ptrdiff_t dst_stride, COST_PARAMS, int bytes) {
    for (int y = 0; y < h; y++, dst += dst_stride, a += a_stride, b += b_stride)
        for (int x = 0; x < w; x++) set_sample(dst, x, (sample(a, x, bytes) + sample(b, x, bytes) + 1) >> 1, bytes);
}

MT_INLINE void halve(FILTER_PARAMS, int bytes) {
    for (int y = 0; y < h; y++, dst += dst_stride, src += 2 * src_stride)
        for (int x = 0; x < w; x++) {
            int upper = sample(src, 2 * x, bytes) + sample(src, 2 * x + 1, bytes);
            int lower = sample(src + src_stride, 2 * x, bytes) + sample(src + src_stride, 2 * x + 1, bytes);
            set_sample(dst, x, (upper + lower + 2) >> 2, bytes);
        }
}

MT_INLINE void tensor(const uint8_t *src, ptrdiff_t stride, int w, int h, int64_t *sums, int bytes) {
    int64_t xx = 0, xy = 0, yy = 0;
    for (int y = 0; y < h; y++, src += stride)
        for (int x = 0; x < w; x++) {
            int64_t gx = sample(src, x + 1, bytes) - sample(src, x - 1, bytes);
            int64_t gy = sample(src + stride, x, bytes) - sample(src - stride, x, bytes);
            xx += gx * gx, xy += gx * gy, yy += gy * gy;
        }
    sums[0] = xx, sums[1] = xy, sums[2] = yy;
}

MT_INLINE void gradient_change(COST_PARAMS, int64_t *sums, int bytes) {
    int64_t along_x = 0, along_y = 0;
    for (int y = 0; y < h; y++, a += a_stride, b += b_stride)
        for (int x = 0; x < w; x++) {
            int64_t change = sample(a, x, bytes) - sample(b, x, bytes);
            along_x += change * (sample(a, x + 1, bytes) - sample(a, x - 1, bytes));
            along_y += change * (sample(a + a_stride, x, bytes) - sample(a - a_stride, x, bytes));
        }
    sums[0] = along_x, sums[1] = along_y;
}

MT_INLINE void bilinear(FILTER_PARAMS, int fx, int fy, int bytes) {
    for (int y = 0; y < h; y++, dst += dst_stride, src += src_stride) {
        const uint8_t *below = src + src_stride;
        for (int x = 0; x < w; x++) {
            int upper = (16 - fx) * sample(src, x, bytes) + fx * sample(src, x + 1, bytes);
            int lower = (16 - fx) * sample(below, x, bytes) + fx * sample(below, x + 1, bytes);
            set_sample(dst, x, ((16 - fy) * upper + fy * lower + 128) >> 8, bytes);
        }
    }
}

int64_t mt_sad_8_c(COST_PARAMS) { return sad(COST_ARGS, 1); }
int64_t mt_sad_16_c(COST_PARAMS) { return sad(COST_ARGS, 2); }
int64_t mt_ssd_8_c(COST_PARAMS) { return ssd(COST_ARGS, 1); }
int64_t mt_ssd_16_c(COST_PARAMS) { return ssd(COST_ARGS, 2); }
int64_t mt_satd_8_c(COST_PARAMS) { return satd(COST_ARGS, 1); }
int64_t mt_satd_16_c(COST_PARAMS) { return satd(COST_ARGS, 2); }
int64_t mt_sad_of_mean_8_c(COST_PARAMS, const uint8_t *c, ptrdiff_t c_stride) {
    return sad_of_mean(COST_ARGS, c, c_stride, 1);
}
int64_t mt_sad_of_mean_16_c(COST_PARAMS, const uint8_t *c, ptrdiff_t c_stride) {
    return sad_of_mean(COST_ARGS, c, c_stride, 2);
}
int64_t mt_sparse_sads_8_c(BATCH_PARAMS) { return sparse_sads(BATCH_ARGS, 1); }
int64_t mt_sparse_sads_16_c(BATCH_PARAMS) { return sparse_sads(BATCH_ARGS, 2); }
int64_t mt_subsad_8_c(COST_PARAMS) { return subsad(COST_ARGS, 1); }
static int64_t subsad_16_c(COST_PARAMS) { return subsad(COST_ARGS, 2); }
int64_t mt_mismatches_8_c(COST_PARAMS, int tolerance) { return mismatches(COST_ARGS, tolerance, 1); }
static int64_t mismatches_16_c(COST_PARAMS, int tolerance) { return mismatches(COST_ARGS, tolerance, 2); }
static int64_t crossings_8_c(COST_PARAMS, int level) { return crossings(COST_ARGS, level, 1); }
static int64_t crossings_16_c(COST_PARAMS, int level) { return crossings(COST_ARGS, level, 2); }
static int cell_sads_8_c(CELL_PARAMS) { return cell_sads(CELL_ARGS, 1); }
static int cell_sads_12_c(CELL_PARAMS) { return cell_sads(CELL_ARGS, 2); }
static void filter_8_c(FILTER_PARAMS, const mt_filter *taps, int peak) { filter(FILTER_ARGS, taps, peak, 1); }
static void filter_16_c(FILTER_PARAMS, const mt_filter *taps, int peak) { filter(FILTER_ARGS, taps, peak, 2); }
void mt_average_8_c(uint8_t *dst, ptrdiff_t dst_stride, COST_PARAMS) { average(dst, dst_stride, COST_ARGS, 1); }
void mt_average_16_c(uint8_t *dst, ptrdiff_t dst_stride, COST_PARAMS) { average(dst, dst_stride, COST_ARGS, 2); }
void mt_halve_8_c(FILTER_PARAMS) { halve(FILTER_ARGS, 1); }
void mt_halve_16_c(FILTER_PARAMS) { halve(FILTER_ARGS, 2); }
void mt_tensor_8_c(const uint8_t *src, ptrdiff_t stride, int w, int h, int64_t *sums) {
    tensor(src, stride, w, h, sums, 1);
}
void mt_tensor_16_c(const uint8_t *src, ptrdiff_t stride, int w, int h, int64_t *sums) {
    tensor(src, stride, w, h, sums, 2);
}
void mt_gradient_change_8_c(COST_PARAMS, int64_t *sums) { gradient_change(COST_ARGS, sums, 1); }
static void gradient_change_16_c(COST_PARAMS, int64_t *sums) { gradient_change(COST_ARGS, sums, 2); }
void mt_bilinear_8_c(FILTER_PARAMS, int fx, int fy) { bilinear(FILTER_ARGS, fx, fy, 1); }
void mt_bilinear_16_c(FILTER_PARAMS, int fx, int fy) { bilinear(FILTER_ARGS, fx, fy, 2); }
static uint32_t surface_8_c(SURFACE_PARAMS) { return surface_by_position(SURFACE_ARGS, mt_sad_8_c, 1); }
static uint32_t surface_16_c(SURFACE_PARAMS) { return surface_by_position(SURFACE_ARGS, mt_sad_16_c, 2); }

static ptrdiff_t find_c(const uint32_t *values, ptrdiff_t count, uint32_t value) {
    ptrdiff_t index = 0;
    while (index < count - 1 && values[index] != value) index++;
    return index;
}

/* By the table's own filter, in tiles. Low ones keep the reading and the writing close to the order of memory. */
void mt_half_pixels_c(HALVES_PARAMS) {
    enum { BAND = 24 };
    ptrdiff_t bytes = depth == 8 ? 1 : 2;
    for (int y = 0; y < h; y += BAND)
        for (int x = 0; x < w; x += MT_MAX_BLOCK)
            for (int phase = 1; phase < 4; phase++) {
                mt_filter taps = {{1, -5, 20, 20, -5, 1}, {1, -5, 20, 20, -5, 1}, phase & 1, phase >> 1, 1, 0, 0, 0, 0};
                taps.shift = 5 * (taps.has_across + taps.has_down);
                int cols = w - x < MT_MAX_BLOCK ? w - x : MT_MAX_BLOCK, rows = h - y < BAND ? h - y : BAND;
                kernels->filter(dst[phase - 1] + y * dst_stride + x * bytes, dst_stride,
                                src + y * src_stride + x * bytes, src_stride, cols, rows, &taps, (1 << depth) - 1);
            }
}

/* With constant sides, each row is one move. */
MT_INLINE void pack(const mt_window *window, const uint8_t *area, ptrdiff_t stride, int w, int h) {
    uint8_t *block = window->block;
    if (window->sample_bytes == 1)
        for (int y = 0; y < h; y++, area += stride) memcpy(block + y * w, area, w);
    else
        for (int y = 0; y < h; y++, area += stride) memcpy(block + 2 * y * w, area, 2 * w);
}

#define PACK_PARAMS const mt_window *window, const uint8_t *area, ptrdiff_t stride
static void pack_any(PACK_PARAMS) {
    if (window->w == 32)
        pack(window, area, stride, 32, window->h);
    else
        pack(window, area, stride, window->w, window->h);
}
static void pack_16x16(PACK_PARAMS) { pack(window, area, stride, 16, 16); }
static void pack_16x8(PACK_PARAMS) { pack(window, area, stride, 16, 8); }
static void pack_8x16(PACK_PARAMS) { pack(window, area, stride, 8, 16); }
static void pack_8x8(PACK_PARAMS) { pack(window, area, stride, 8, 8); }
static void pack_8x4(PACK_PARAMS) { pack(window, area, stride, 8, 4); }
static void pack_4x8(PACK_PARAMS) { pack(window, area, stride, 4, 8); }
static void pack_4x4(PACK_PARAMS) { pack(window, area, stride, 4, 4); }
static const mt_pack_fn packs[MT_SHAPES] = {pack_any, pack_16x16, pack_16x8, pack_8x16,
                                            pack_8x8, pack_8x4,   pack_4x8,  pack_4x4};

uint32_t mt_add_rates_c(uint32_t *totals, const uint32_t *costs, RATE_PARAMS) {
    uint32_t least = UINT32_MAX;
    for (int y = 0; y < rows; y++, totals += cols, costs += cols)
        for (int x = 0; x < cols; x++) {
            uint32_t total = costs[x] + ((across[x] + down[y]) >> MT_WEIGHT_BITS);
            totals[x] = total;
            least = total < least ? total : least;
        }
    return least;
}

void mt_rate_plane_c(uint16_t *rates, ptrdiff_t pitch, RATE_PARAMS) {
    for (int y = 0; y < rows; y++, rates += pitch)
        for (int x = 0; x < cols; x++) rates[x] = (uint16_t)((across[x] + down[y]) >> MT_WEIGHT_BITS);
}

static ptrdiff_t least_total_c(TOTAL_PARAMS) {
    uint16_t least = UINT16_MAX;
    for (ptrdiff_t place = 0; place < length; place++) totals[place] = rates[place];
    for (int i = 0; i < count; i++)
        for (ptrdiff_t place = 0; place < length; place++) {
            uint16_t room = UINT16_MAX - totals[place], term = planes[i][place];
            totals[place] += term < room ? term : room;
        }
    for (ptrdiff_t place = 0; place < length; place++) least = totals[place] < least ? totals[place] : least;
    ptrdiff_t first = 0;
    while (totals[first] != least) first++;
    return first;
}

void mt_fill_portable(mt_kernels *kernels, int depth) {
    int narrow = depth == 8;
    memcpy(kernels->pack, packs, sizeof packs);
    for (int cost = 0; cost < MT_COSTS; cost++) kernels->surfaces[cost] = NULL;
    kernels->surfaces[MT_SAD] = narrow ? surface_8_c : surface_16_c;
    kernels->capped_sads = NULL;
    kernels->add_rates = mt_add_rates_c;
    kernels->rate_plane = mt_rate_plane_c;
    kernels->cell_sads = narrow ? cell_sads_8_c : depth <= 12 ? cell_sads_12_c : NULL;
    kernels->least_total = least_total_c;
    kernels->sad = narrow ? mt_sad_8_c : mt_sad_16_c;
    kernels->ssd = narrow ? mt_ssd_8_c : mt_ssd_16_c;
    kernels->satd = narrow ? mt_satd_8_c : mt_satd_16_c;
    kernels->subsad = narrow ? mt_subsad_8_c : subsad_16_c;
    kernels->sad_of_mean = narrow ? mt_sad_of_mean_8_c : mt_sad_of_mean_16_c;
    kernels->sparse_sads = narrow ? mt_sparse_sads_8_c : mt_sparse_sads_16_c;
    kernels->mismatches = narrow ? mt_mismatches_8_c : mismatches_16_c;
    kernels->crossings = narrow ? crossings_8_c : crossings_16_c;
    kernels->filter = narrow ? filter_8_c : filter_16_c;
    kernels->half_pixels = mt_half_pixels_c;
    kernels->average = narrow ? mt_average_8_c : mt_average_16_c;
    kernels->halve = narrow ? mt_halve_8_c : mt_halve_16_c;
    kernels->tensor = narrow ? mt_tensor_8_c : mt_tensor_16_c;
    kernels->gradient_change = narrow ? mt_gradient_change_8_c : gradient_change_16_c;
    kernels->bilinear = narrow ? mt_bilinear_8_c : mt_bilinear_16_c;
    kernels->find = find_c;
}
