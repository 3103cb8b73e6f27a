/* Full search in AVX2.
 *
 * Each column of candidates is copied into a strip whose rows lie back to back. A candidate is then one
 * run of bytes, so an instruction takes 32 of them whatever the block's width. Small 8-bit blocks need no sums
 * across lanes: they go 32 columns at a time through PSADBW, or eight through MPSADBW, which is slower on AMD. */
#include "kernels.h"
#ifdef MT_X86
#include "sweep_avx2.h"
#include "x86.h"

MT_INLINE AVX2 void pack(uint8_t *strip, const uint8_t *src, ptrdiff_t stride, int row_bytes, int rows) {
    UNROLL(4)
    for (int y = 0; y < rows; y++, strip += row_bytes, src += stride) memcpy(strip, src, row_bytes);
}

/* Partial SADs of 32 bytes: four 64-bit sums for one-byte samples, eight 32-bit sums for two-byte ones. */
MT_INLINE AVX2 __m256i distances(__m256i p, __m256i q, int bytes) {
    if (bytes == 1) return _mm256_sad_epu8(p, q);
    __m256i distance = _mm256_abs_epi16(_mm256_sub_epi16(p, q));
    return _mm256_madd_epi16(distance, _mm256_set1_epi16(1));
}

/* The SADs of four candidates that lie `step` bytes apart. */
MT_INLINE AVX2 __m128i four_sads(const uint8_t *block, const uint8_t *first, ptrdiff_t step, int size, int bytes) {
    __m256i s0 = _mm256_setzero_si256(), s1 = s0, s2 = s0, s3 = s0;
    const uint8_t *second = first + step, *third = second + step, *fourth = third + step;
    IN_REGISTER(first); IN_REGISTER(second); IN_REGISTER(third); IN_REGISTER(fourth);
    UNROLL(8)
    for (ptrdiff_t i = 0; i < size; i += 32) {
        __m256i samples = load32(block + i);
        s0 = _mm256_add_epi32(s0, distances(samples, load32(first + i), bytes));
        s1 = _mm256_add_epi32(s1, distances(samples, load32(second + i), bytes));
        s2 = _mm256_add_epi32(s2, distances(samples, load32(third + i), bytes));
        s3 = _mm256_add_epi32(s3, distances(samples, load32(fourth + i), bytes));
        IN_VECTOR(s0); IN_VECTOR(s1); IN_VECTOR(s2); IN_VECTOR(s3);
    }
    __m256i all;
    if (bytes == 1) {
        __m256i s01 = _mm256_or_si256(s0, _mm256_slli_si256(s1, 4));
        __m256i s23 = _mm256_or_si256(s2, _mm256_slli_si256(s3, 4));
        all = _mm256_add_epi32(_mm256_unpacklo_epi64(s01, s23), _mm256_unpackhi_epi64(s01, s23));
    } else {
        all = _mm256_hadd_epi32(_mm256_hadd_epi32(s0, s1), _mm256_hadd_epi32(s2, s3));
    }
    return _mm_add_epi32(_mm256_castsi256_si128(all), _mm256_extracti128_si256(all, 1));
}

/* Strips of 16-byte rows, of which only the first `used` may be read from the picture. */
MT_INLINE void pack_partly(uint8_t *strip, const uint8_t *src, ptrdiff_t stride, int used, int rows) {
    for (int y = 0; y < rows; y++, strip += 16, src += stride) {
        memcpy(strip, src, used < 8 ? used : 8);
        if (used > 8) memcpy(strip + used - 8, src + used - 8, 8);
    }
}

/* MPSADBW's selector for both lanes: the block's n-th group of four pixels, against the strip from 0 or 4. */
#define GROUP(n) (((n) | ((n) & 1) << 2) * 9)

/* The SADs of eight neighbouring columns. The block has 16-byte rows, an even number of them, and at most
 * 256 pixels so that a sum fits 16 bits. `right` is the strip eight pixels on. */
MT_INLINE AVX2 __m128i eight_sads(const uint8_t *block, const uint8_t *left, const uint8_t *right, int w, int h) {
    __m256i sum = _mm256_setzero_si256(), other = sum;
    UNROLL(8)
    for (ptrdiff_t i = 0; i < 16 * h; i += 32) {
        __m256i samples = load32(block + i), area = load32(left + i);
        IN_VECTOR(samples); /* MPSADBW is slow with an operand in memory. */
        sum = _mm256_add_epi16(sum, _mm256_mpsadbw_epu8(area, samples, GROUP(0)));
        if (w > 4) other = _mm256_add_epi16(other, _mm256_mpsadbw_epu8(area, samples, GROUP(1)));
        if (w > 8) {
            area = load32(right + i);
            sum = _mm256_add_epi16(sum, _mm256_mpsadbw_epu8(area, samples, GROUP(2)));
            other = _mm256_add_epi16(other, _mm256_mpsadbw_epu8(area, samples, GROUP(3)));
        }
        IN_VECTOR(sum);
        IN_VECTOR(other);
    }
    sum = _mm256_add_epi16(sum, other);
    return _mm_add_epi16(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1));
}

/* Fills the columns from `first` to before `done`, which must be eight or more, and returns their least SAD. */
MT_INLINE AVX2 uint32_t columns_by_eight(SURFACE_PARAMS, int first, int done) {
    int strip_rows = rows + h - 1;
    uint8_t *packed = aligned(scratch), *left = packed + 16 * h, *right = aligned(left + 16 * strip_rows);
    __m128i least = _mm_set1_epi32(-1);
    pack_partly(packed, block, block_stride, w, h);
    for (int next = first; next < done; next += 8) {
        int x = next + 8 <= done ? next : done - 8;
        pack_partly(left, area + x, area_stride, w > 4 ? 15 : 11, strip_rows);
        if (w > 8) pack_partly(right, area + x + 8, area_stride, 15, strip_rows);
        for (ptrdiff_t y = 0; y < rows; y++) {
            __m128i sads = eight_sads(packed, left + 16 * y, right + 16 * y, w, h);
            store32((uint8_t *)(costs + y * cols + x), _mm256_cvtepu16_epi32(sads));
            least = _mm_min_epu16(least, sads);
        }
    }
    return (uint32_t)_mm_extract_epi16(_mm_minpos_epu16(least), 0);
}

/* Needs at least four rows of candidates, and a block of a multiple of 32 bytes. */
MT_INLINE AVX2 uint32_t surface(SURFACE_PARAMS, uint32_t ceiling, int bytes) {
    int row_bytes = w * bytes, size = row_bytes * h, strip_rows = rows + h - 1;
    ptrdiff_t strip_size = (strip_rows * row_bytes + 63) & ~63;
    uint8_t *strips = aligned(scratch);
    __m128i least = _mm_set1_epi32(-1);
    int x = 0;
    int is_small = bytes == 1 && (w == 8 || w == 16) && h <= 16;
    if (is_small && w == SWEPT_WIDTH && h % SLICE_ROWS == 0 && rows >= BAND_ROWS)
        for (; cols - x >= FEWEST_SWEPT; x += SWEPT_COLS)
            least = _mm_min_epu32(least, _mm_set1_epi32((int)sweep(SURFACE_ARGS, ceiling, x)));
    if (is_small && h % 2 == 0 && cols >= 8) {
        int done = cols % 8 > 5 ? cols : cols & ~7;
        if (x < done) {
            least = _mm_min_epu32(least, _mm_set1_epi32((int)columns_by_eight(SURFACE_ARGS, x, done)));
            x = done;
        }
    }
    for (; x + 4 <= cols; x += 4) {
        for (int i = 0; i < 4; i++)
            pack(strips + i * strip_size, area + (x + i) * bytes, area_stride, row_bytes, strip_rows);
        for (int y = 0; y < rows; y++) {
            __m128i sads = four_sads(block, strips + y * row_bytes, strip_size, size, bytes);
            store16((uint8_t *)(costs + y * cols + x), sads);
            least = _mm_min_epu32(least, sads);
        }
    }
    for (; x < cols; x++) {
        pack(strips, area + x * bytes, area_stride, row_bytes, strip_rows);
        for (int next = 0; next < rows; next += 4) {
            int y = next + 4 <= rows ? next : rows - 4;
            __m128i sads = four_sads(block, strips + y * row_bytes, row_bytes, size, bytes);
            costs[y * cols + x] = (uint32_t)_mm_cvtsi128_si32(sads);
            costs[(y + 1) * cols + x] = (uint32_t)_mm_extract_epi32(sads, 1);
            costs[(y + 2) * cols + x] = (uint32_t)_mm_extract_epi32(sads, 2);
            costs[(y + 3) * cols + x] = (uint32_t)_mm_extract_epi32(sads, 3);
            least = _mm_min_epu32(least, sads);
        }
    }
    return least_u32(least);
}

/* A constant size lets the compiler unroll the comparison and turn each row's copy into one move. */
#define SURFACE_OF(width, height, bytes) \
    surface(block, block_stride, area, area_stride, width, height, cols, rows, costs, scratch, ceiling, bytes)

static AVX2 uint32_t capped_sads_avx2(SURFACE_PARAMS, uint32_t ceiling) {
    if (w == 4 && h == 4 && cols >= 8)
        return columns_by_eight(block, block_stride, area, area_stride, 4, 4, cols, rows, costs, scratch, 0, cols);
    if (w == 4 && h == 8 && cols >= 8)
        return columns_by_eight(block, block_stride, area, area_stride, 4, 8, cols, rows, costs, scratch, 0, cols);
    if (rows < 4 || w * h % 32) return mt_surface_8_sse2(SURFACE_ARGS);
    if (w == 16) return h == 16 ? SURFACE_OF(16, 16, 1) : SURFACE_OF(16, h, 1);
    if (w == 8 && h == 4) return SURFACE_OF(8, 4, 1);
    if (w == 8) return h == 8 ? SURFACE_OF(8, 8, 1) : SURFACE_OF(8, h, 1);
    if (w == 32) return SURFACE_OF(32, h, 1);
    return SURFACE_OF(w, h, 1);
}

AVX2 uint32_t mt_surface_8_avx2(SURFACE_PARAMS) { return capped_sads_avx2(SURFACE_ARGS, UINT32_MAX); }

/* Up to 12 bits, so that a difference fits a signed 16-bit lane. */
AVX2 uint32_t mt_surface_12_avx2(SURFACE_PARAMS) {
    uint32_t ceiling = UINT32_MAX;
    if (rows < 4 || w * h % 16) return mt_surface_16_sse2(SURFACE_ARGS);
    if (w == 16 && h == 16) return SURFACE_OF(16, 16, 2);
    if (w == 8 && h == 8) return SURFACE_OF(8, 8, 2);
    if (w == 8) return SURFACE_OF(8, h, 2);
    if (w == 4) return SURFACE_OF(4, h, 2);
    return SURFACE_OF(w, h, 2);
}

static AVX2 ptrdiff_t find_avx2(const uint32_t *values, ptrdiff_t count, uint32_t value) {
    __m256i wanted = _mm256_set1_epi32((int)value);
    ptrdiff_t index = 0;
    while (index + 8 < count &&
           !_mm256_movemask_epi8(_mm256_cmpeq_epi32(load32((const uint8_t *)(values + index)), wanted)))
        index += 8;
    while (index < count - 1 && values[index] != value) index++;
    return index;
}

void mt_fill_surface_avx2(mt_kernels *kernels, int depth) {
    if (depth == 8) {
        kernels->surfaces[MT_SAD] = mt_surface_8_avx2;
        kernels->capped_sads = capped_sads_avx2;
    }
    kernels->find = find_avx2;
}
#endif
