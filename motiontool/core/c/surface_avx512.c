/* Full search in AVX-512, for 8-bit blocks whose sides are multiples of 8.
 *
 * As in AVX2, the area is copied into strips of 16-byte rows, one for every eighth column. VDBPSADBW then
 * holds four pixels of each of four rows against eight columns, which is 128 differences an instruction. */
#include "kernels.h"
#ifdef MT_X86
#include "x86.h"

/* A part of the block, of at most 256 pixels so that a sum fits 16 bits. A vector holds four rows. */
typedef struct {
    __m512i rows[4];
    __m512i groups[4][4]; /* Each row's n-th four pixels, repeated. */
} tile;

MT_INLINE AVX512 __m512i load64(const uint8_t *p) { return _mm512_loadu_si512(p); }
MT_INLINE __mmask16 first_of_16(int count) { return (__mmask16)(count >= 16 ? 0xffff : (1 << count) - 1); }

MT_INLINE AVX512 void pack(uint8_t *strip, const uint8_t *src, ptrdiff_t stride, int available, int rows) {
    __mmask16 mask = first_of_16(available);
    UNROLL(4)
    for (int y = 0; y < rows; y++, strip += 16, src += stride) store16(strip, _mm_maskz_loadu_epi8(mask, src));
}

MT_INLINE AVX512 tile load_tile(const uint8_t *block, ptrdiff_t stride, int w, int h) {
    tile own;
    uint8_t packed[256];
    pack(packed, block, stride, w, h);
    for (int i = 0; i < h / 4; i++) {
        __m512i rows = own.rows[i] = load64(packed + 64 * i);
        own.groups[i][0] = _mm512_shuffle_epi32(rows, _MM_PERM_AAAA);
        own.groups[i][1] = _mm512_shuffle_epi32(rows, _MM_PERM_BBBB);
        own.groups[i][2] = _mm512_shuffle_epi32(rows, _MM_PERM_CCCC);
        own.groups[i][3] = _mm512_shuffle_epi32(rows, _MM_PERM_DDDD);
    }
    return own;
}

/* The SADs of eight neighbouring columns. `right` is the strip eight pixels on. */
MT_INLINE AVX512 __m256i eight_sads(const tile *own, const uint8_t *left, const uint8_t *right, int w, int h) {
    __m512i sum = _mm512_setzero_si512();
    for (int i = 0; i < h / 4; i++)
        for (int group = 0; group < w / 4; group += 2) {
            __m512i area = load64((group ? right : left) + 64 * i);
            IN_WIDE_VECTOR(area); /* Most of these loads span two cache lines, so one must serve both uses. */
            __m512i first = _mm512_dbsad_epu8(own->groups[i][group], area, DBSAD_FROM_0);
            __m512i second = _mm512_dbsad_epu8(own->groups[i][group + 1], area, DBSAD_FROM_4);
            sum = _mm512_add_epi16(sum, _mm512_add_epi16(first, second));
        }
    __m256i half = _mm256_add_epi16(_mm512_castsi512_si256(sum), _mm512_extracti64x4_epi64(sum, 1));
    return _mm256_cvtepu16_epi32(_mm_add_epi16(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1)));
}

/* The strip must be as wide as the tile, with zeros beyond. */
MT_INLINE AVX512 __m256i one_sad(const tile *own, const uint8_t *strip, int h) {
    __m512i sum = _mm512_setzero_si512();
    for (int i = 0; i < h / 4; i++) sum = _mm512_add_epi32(sum, _mm512_sad_epu8(own->rows[i], load64(strip + 64 * i)));
    __m256i half = _mm256_add_epi32(_mm512_castsi512_si256(sum), _mm512_extracti64x4_epi64(sum, 1));
    return _mm256_castsi128_si256(_mm_cvtsi32_si128((int)wide_sum_64(half)));
}

/* Writes one tile's SADs, or with `adds` adds them to those of the tiles before. Returns the least total. */
MT_INLINE AVX512 uint32_t tile_surface(SURFACE_PARAMS, int adds) {
    int strip_rows = rows + h - 1, area_width = cols + w - 1;
    uint8_t *left = aligned(scratch), *right = aligned(left + 16 * strip_rows);
    tile own = load_tile(block, block_stride, w, h);
    __m256i least = _mm256_set1_epi32(-1);
    pack(right, area, area_stride, area_width, strip_rows);
    for (int x = 0; x < cols; x += 8) {
        uint8_t *spent = left;
        left = right, right = spent;
        int is_alone = x + 1 == cols; /* As the last column of a window of range 8, 16 or 32 is. */
        if (!is_alone) pack(right, area + x + 8, area_stride, area_width - x - 8, strip_rows);
        __mmask8 mask = (__mmask8)first_of_16(cols - x);
        uint32_t *out = costs + x;
        for (ptrdiff_t y = 0; y < 16 * rows; y += 16, out += cols) {
            __m256i sads = is_alone ? one_sad(&own, left + y, h) : eight_sads(&own, left + y, right + y, w, h);
            if (adds) sads = _mm256_add_epi32(sads, _mm256_maskz_loadu_epi32(mask, out));
            _mm256_mask_storeu_epi32(out, mask, sads);
            least = _mm256_mask_min_epu32(least, mask, least, sads);
        }
    }
    return _mm512_mask_reduce_min_epu32(0xff, _mm512_castsi256_si512(least));
}

MT_INLINE AVX512 uint32_t surface(SURFACE_PARAMS, int side) {
    uint32_t least = 0;
    for (int y = 0; y < h; y += side)
        for (int x = 0; x < w; x += side)
            least = tile_surface(block + y * block_stride + x, block_stride, area + y * area_stride + x, area_stride,
                                 side, side, cols, rows, costs, scratch, x || y);
    return least;
}

static AVX512 uint32_t surface_8_avx512(SURFACE_PARAMS) {
    if (w % 8 || h % 8) return mt_surface_8_avx2(SURFACE_ARGS);
    return w % 16 || h % 16 ? surface(SURFACE_ARGS, 8) : surface(SURFACE_ARGS, 16);
}

void mt_fill_avx512(mt_kernels *kernels, int depth) {
    if (depth == 8) kernels->surfaces[MT_SAD] = surface_8_avx512;
    kernels->capped_sads = NULL;
    mt_fill_lanes_avx512(kernels, depth);
}
#endif
