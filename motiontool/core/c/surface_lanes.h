/* Full search with a lane for each candidate of a row, for what has no instruction of its own: the SAD of two-byte
 * samples, the SSD and the SATD. It is built once for AVX2 and once for AVX-512, by a file that defines `vector`,
 * LANES, TARGET, PINNED and OP().
 *
 * |a - b| is 2 max(a - b, 0) - a + b, so a difference takes two instructions and the rest is a sum over a box.
 * The Hadamard transform is linear, so the SATD is such a SAD between transforms, and each position of the
 * area is transformed only once. */
#include "lanes.h"

enum {
    SIDE = 16,            /* The block goes in tiles of at most this side, */
    BAND = 11,            /* and candidates in bands of so many rows, whose sums fit the registers. */
    ROWS = 3 * BAND,      /* The rows of candidates that one copy of the area serves. */
    PITCH = LANES + SIDE, /* Of that copy, in samples. */
    LINES = ROWS + SIDE,
    BIAS = 0x8000,        /* Keeps a coefficient positive. */
};
enum measure { SAD, SSD, SATD };

/* Four samples of the tile below each other, each twice or with its right neighbour, and where they meet the area. */
typedef struct {
    uint32_t values[4];
    ptrdiff_t offset;
} term;

/* For each row of candidates, the 32-bit sums of the even columns and of the odd ones. */
typedef struct {
    vector even[ROWS], odd[ROWS];
} totals;

MT_INLINE TARGET vector evens(vector v) { return OP(srli_epi32)(OP(slli_epi32)(v, 16), 16); }
MT_INLINE TARGET vector odds(vector v) { return OP(srli_epi32)(v, 16); }

/* Adds the terms for one band. A term's samples lie `step` lines apart, so most loads serve several rows. */
MT_INLINE TARGET void add_band(vector *sums, const uint16_t *area, const term *terms, int count, int step, int squares) {
    for (const term *t = terms; t < terms + count; t++) {
        const uint16_t *column = area + t->offset;
        vector own[4];
        for (int j = 0; j < 4; j++) own[j] = OP(set1_epi32)((int)t->values[j]);
        UNROLL(32)
        for (int line = 0; line < BAND + 3 * step; line++) {
            vector other = load(column + line * PITCH);
            PINNED(other);
            UNROLL(4)
            for (int j = 0; j < 4; j++) {
                int row = line - j * step;
                if (row < 0 || row >= BAND) continue;
                vector difference = squares ? OP(sub_epi16)(own[j], other) : OP(subs_epu16)(own[j], other);
                sums[row] = squares ? OP(add_epi32)(sums[row], OP(madd_epi16)(difference, difference))
                                    : OP(add_epi16)(sums[row], difference);
                PINNED(sums[row]);
            }
        }
    }
}

/* Adds the sums of max(a - b, 0), which must fit 16 bits over `group` terms. */
MT_INLINE TARGET void add_excesses(totals *to, int rows, const uint16_t *area, const term *terms, int count, int group,
                                   int step) {
    for (int top = 0; top < rows; top += BAND)
        for (int first = 0; first < count; first += group) {
            vector sums[BAND];
            for (int i = 0; i < BAND; i++) sums[i] = OP(set1_epi32)(0);
            add_band(sums, area + top * PITCH, terms + first, group < count - first ? group : count - first, step, 0);
            for (int i = 0; i < BAND; i++) {
                to->even[top + i] = OP(add_epi32)(to->even[top + i], evens(sums[i]));
                to->odd[top + i] = OP(add_epi32)(to->odd[top + i], odds(sums[i]));
            }
        }
}

/* Doubles each total, and adds (box - own) << shift, the box being the sum of every step-th sample at its position. */
MT_INLINE TARGET void complete(totals *to, int rows, const uint16_t *area, int w, int h, int step, int own, int shift) {
    vector even[LINES], odd[LINES]; /* Running sums down the lines. */
    for (int line = 0; line < rows + h - step; line++) {
        vector sum = load(area + line * PITCH);
        for (int x = step; x < w; x += step) sum = OP(add_epi16)(sum, load(area + line * PITCH + x));
        even[line] = line < step ? evens(sum) : OP(add_epi32)(evens(sum), even[line - step]);
        odd[line] = line < step ? odds(sum) : OP(add_epi32)(odds(sum), odd[line - step]);
    }
    for (int row = 0; row < rows; row++)
        for (int parity = 0; parity < 2; parity++) {
            vector *total = (parity ? to->odd : to->even) + row, *running = parity ? odd : even;
            vector box = running[row + h - step];
            if (row >= step) box = OP(sub_epi32)(box, running[row - step]);
            box = OP(slli_epi32)(OP(sub_epi32)(box, OP(set1_epi32)(own)), shift);
            *total = OP(add_epi32)(OP(add_epi32)(*total, *total), box);
        }
}

/* One output of a four-point Hadamard transform. */
MT_INLINE int butterfly(int a, int b, int c, int d, int output) {
    int first = output & 1 ? a - b : a + b, second = output & 1 ? c - d : c + d;
    return output & 2 ? first - second : first + second;
}

MT_INLINE TARGET void transform(uint16_t *to, const uint16_t *from, int count, ptrdiff_t step, int output, int bias) {
    vector sign = OP(set1_epi16)(output & 1 ? -1 : 1), other_sign = OP(set1_epi16)(output & 2 ? -1 : 1);
    for (int i = 0; i < count; i += LANES) {
        const uint16_t *p = from + i;
        vector first = OP(add_epi16)(load(p), OP(mullo_epi16)(load(p + step), sign));
        vector second = OP(add_epi16)(load(p + 2 * step), OP(mullo_epi16)(load(p + 3 * step), sign));
        first = OP(add_epi16)(OP(add_epi16)(first, OP(set1_epi16)((short)bias)), OP(mullo_epi16)(second, other_sign));
        memcpy(to + i, &first, sizeof first);
    }
}

static TARGET void tile_sads(totals *to, int rows, const uint16_t *tile, const uint16_t *area, int w, int h, int depth) {
    term terms[SIDE * SIDE / 4], *t = terms;
    int own = 0;
    for (int y = 0; y < h; y += 4)
        for (int x = 0; x < w; x++, t++) {
            t->offset = y * PITCH + x;
            for (int j = 0; j < 4; j++) t->values[j] = tile[(y + j) * SIDE + x] * 0x10001u, own += tile[(y + j) * SIDE + x];
        }
    add_excesses(to, rows, area, terms, w * h / 4, 1 << (14 - depth), 1);
    complete(to, rows, area, w, h, 1, own, 0);
}

static TARGET void tile_ssds(totals *to, int rows, const uint16_t *tile, const uint16_t *area, int w, int h) {
    term terms[SIDE * SIDE / 8], *t = terms;
    for (int y = 0; y < h; y += 4)
        for (int x = 0; x < w; x += 2, t++) {
            t->offset = y * PITCH + x;
            for (int j = 0; j < 4; j++) memcpy(&t->values[j], tile + (y + j) * SIDE + x, 4);
        }
    for (int top = 0; top < rows; top += BAND)
        for (int parity = 0; parity < 2; parity++) {
            vector sums[BAND];
            for (int i = 0; i < BAND; i++) sums[i] = OP(set1_epi32)(0);
            add_band(sums, area + top * PITCH + parity, terms, w * h / 8, 1, 1);
            for (int i = 0; i < BAND; i++) (parity ? to->odd : to->even)[top + i] = sums[i];
        }
}

/* Gives twice the SATD. A tile that is less high gets coefficients of 0, which exceed nothing. */
static TARGET void tile_satds(totals *to, int rows, const uint16_t *tile, const uint16_t *area, int w, int h, int depth) {
    uint16_t across[(LINES + 1) * PITCH], plane[(LINES + 1) * PITCH];
    int own = 0, own_across[SIDE][SIDE / 4], lines = (rows + BAND - 1) / BAND * BAND + SIDE - 1;
    for (int u = 0; u < 4; u++) {
        transform(across, area, lines * PITCH + LANES, 1, u, 0);
        for (int y = 0; y < h; y++)
            for (int x = 0; x < w; x += 4) {
                const uint16_t *p = tile + y * SIDE + x;
                own_across[y][x / 4] = butterfly(p[0], p[1], p[2], p[3], u);
                own += u == 0 && y % 4 == 0 ? p[0] : 0;
            }
        for (int v = 0; v < 4; v++) {
            term terms[SIDE / 4] = {{{0}, 0}};
            for (int x = 0; x < w / 4; x++)
                for (int y = 0; y < h; y += 4) {
                    int value = butterfly(own_across[y][x], own_across[y + 1][x], own_across[y + 2][x],
                                          own_across[y + 3][x], v);
                    terms[x].values[y / 4] = (unsigned)(BIAS + value) * 0x10001u, terms[x].offset = 4 * x;
                }
            transform(plane, across, (lines - 3) * PITCH, PITCH, v, BIAS);
            add_excesses(to, rows, plane, terms, w / 4, 1 << (10 - depth), 4);
        }
    }
    /* The sixteen coefficients of a 4 x 4 square add up to sixteen times its first sample. */
    complete(to, rows, area, w, h, 4, own, 4);
}

MT_INLINE TARGET void widen(uint16_t *to, int pitch, const uint8_t *from, ptrdiff_t stride, int w, int h, int bytes) {
    for (int y = 0; y < h; y++, to += pitch, from += stride)
        if (w < 16)
            for (int x = 0; x < w; x++) to[x] = (uint16_t)sample(from, x, bytes);
        else
            for (int next = 0; next < w; next += 16) {
                int x = next + 16 <= w ? next : w - 16;
                store32((uint8_t *)(to + x), bytes == 1 ? _mm256_cvtepu8_epi16(load16(from + x)) : load32(from + 2 * x));
            }
}

/* At most LANES x ROWS candidates, whose costs have rows of `pitch`. */
static TARGET void patch(SURFACE_PARAMS, int pitch, int depth, enum measure measure) {
    uint16_t tile[SIDE * SIDE], copy[(LINES + 3) * PITCH] = {0};
    int bytes = depth == 8 ? 1 : 2;
    for (int y = 0; y < h; y += SIDE)
        for (int x = 0; x < w; x += SIDE) {
            int tile_w = w - x < SIDE ? w - x : SIDE, tile_h = h - y < SIDE ? h - y : SIDE;
            totals sums;
            memset(&sums, 0, sizeof sums);
            widen(tile, SIDE, block + y * block_stride + x * bytes, block_stride, tile_w, tile_h, bytes);
            widen(copy, PITCH, area + y * area_stride + x * bytes, area_stride, cols + tile_w - 1, rows + tile_h - 1, bytes);
            if (measure == SAD) tile_sads(&sums, rows, tile, copy, tile_w, tile_h, depth);
            if (measure == SSD) tile_ssds(&sums, rows, tile, copy, tile_w, tile_h);
            if (measure == SATD) tile_satds(&sums, rows, tile, copy, tile_w, tile_h, depth);
            for (int row = 0; row < rows; row++) {
                uint32_t even[LANES / 2], odd[LANES / 2], line[LANES], *out = costs + row * pitch;
                vector halved[2] = {OP(srli_epi32)(sums.even[row], 1), OP(srli_epi32)(sums.odd[row], 1)};
                memcpy(even, measure == SATD ? &halved[0] : &sums.even[row], sizeof even);
                memcpy(odd, measure == SATD ? &halved[1] : &sums.odd[row], sizeof odd);
                for (int i = 0; i < LANES / 2; i++) line[2 * i] = even[i], line[2 * i + 1] = odd[i];
                if (x || y)
                    for (int i = 0; i < cols; i++) out[i] += line[i];
                else if (cols == LANES)
                    memcpy(out, line, sizeof line);
                else
                    memcpy(out, line, 4 * (size_t)cols);
            }
        }
}

/* `single` measures the few columns that are left over, and all of a small window. */
static TARGET uint32_t surface_in_lanes(SURFACE_PARAMS, int depth, enum measure measure, mt_cost_fn single) {
    int bytes = depth == 8 ? 1 : 2, done = cols % LANES > LANES / 8 ? cols : cols - cols % LANES;
    if (w % 4 || h % 4 || rows < 6) done = 0;
    for (int y = 0; y < rows; y += ROWS)
        for (int x = 0; x < done; x += LANES)
            patch(block, block_stride, area + y * area_stride + x * bytes, area_stride, w, h,
                  done - x < LANES ? done - x : LANES, rows - y < ROWS ? rows - y : ROWS, costs + y * cols + x, scratch,
                  cols, depth, measure);
    for (int y = 0; y < rows; y++)
        for (int x = done; x < cols; x++)
            costs[y * cols + x] =
                (uint32_t)single(block, block_stride, area + y * area_stride + x * bytes, area_stride, w, h);
    uint32_t least = UINT32_MAX;
    for (int i = 0; i < cols * rows; i++) least = costs[i] < least ? costs[i] : least;
    return least;
}

static uint32_t sad_surface(SURFACE_PARAMS, int depth) {
    if (w * h < 128 || cols < LANES / 2) return mt_surface_12_avx2(SURFACE_ARGS);
    return surface_in_lanes(SURFACE_ARGS, depth, SAD, w == 16 && h == 16 ? mt_sad_16x16_12_avx2 : mt_sad_16_avx2);
}

static uint32_t sad_surface_10(SURFACE_PARAMS) { return sad_surface(SURFACE_ARGS, 10); }
static uint32_t sad_surface_12(SURFACE_PARAMS) { return sad_surface(SURFACE_ARGS, 12); }
static uint32_t ssd_surface_8(SURFACE_PARAMS) {
    return surface_in_lanes(SURFACE_ARGS, 8, SSD, w == 16 && h == 16 ? mt_ssd_16x16_8_avx2 : mt_ssd_8_sse2);
}
static uint32_t ssd_surface_12(SURFACE_PARAMS) { return surface_in_lanes(SURFACE_ARGS, 12, SSD, mt_ssd_12_avx2); }
static uint32_t satd_surface_8(SURFACE_PARAMS) { return surface_in_lanes(SURFACE_ARGS, 8, SATD, mt_satd_8_avx2); }
static uint32_t satd_surface_10(SURFACE_PARAMS) { return surface_in_lanes(SURFACE_ARGS, 10, SATD, mt_satd_12_avx2); }

static void fill_surfaces(mt_kernels *kernels, int depth) {
    if (depth > 8 && depth <= 12) kernels->surfaces[MT_SAD] = depth <= 10 ? sad_surface_10 : sad_surface_12;
    if (depth <= 12) kernels->surfaces[MT_SSD] = depth == 8 ? ssd_surface_8 : ssd_surface_12;
    if (depth <= 10) kernels->surfaces[MT_SATD] = depth == 8 ? satd_surface_8 : satd_surface_10;
}
