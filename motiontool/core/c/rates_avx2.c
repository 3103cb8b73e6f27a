/* The rate term over a whole window, in AVX2. */
#include "kernels.h"
#ifdef MT_X86
#include "x86.h"

MT_INLINE AVX2 __m256i eight_rates(const uint32_t *across, __m256i down) {
    return _mm256_srli_epi32(_mm256_add_epi32(load32((const uint8_t *)across), down), MT_WEIGHT_BITS);
}

static AVX2 uint32_t add_rates_avx2(uint32_t *totals, const uint32_t *costs, RATE_PARAMS) {
    if (cols < 8) return mt_add_rates_c(totals, costs, RATE_ARGS);
    __m256i least = _mm256_set1_epi32(-1);
    for (ptrdiff_t next = 0; next < cols; next += 8) {
        ptrdiff_t x = next + 8 <= cols ? next : cols - 8;
        __m256i own = load32((const uint8_t *)(across + x));
        UNROLL(4)
        for (ptrdiff_t y = 0, place = x; y < rows; y++, place += cols) {
            __m256i rates = _mm256_srli_epi32(_mm256_add_epi32(own, _mm256_set1_epi32((int)down[y])), MT_WEIGHT_BITS);
            __m256i total = _mm256_add_epi32(rates, load32((const uint8_t *)(costs + place)));
            store32((uint8_t *)(totals + place), total);
            least = _mm256_min_epu32(least, total);
        }
    }
    return least_u32(_mm_min_epu32(_mm256_castsi256_si128(least), _mm256_extracti128_si256(least, 1)));
}

static AVX2 void rate_plane_avx2(uint16_t *rates, ptrdiff_t pitch, RATE_PARAMS) {
    if (cols < 16) {
        mt_rate_plane_c(rates, pitch, RATE_ARGS);
        return;
    }
    for (ptrdiff_t next = 0; next < cols; next += 16) {
        ptrdiff_t x = next + 16 <= cols ? next : cols - 16;
        for (ptrdiff_t y = 0; y < rows; y++) {
            __m256i own = _mm256_set1_epi32((int)down[y]);
            __m256i line = _mm256_packus_epi32(eight_rates(across + x, own), eight_rates(across + x + 8, own));
            store32((uint8_t *)(rates + y * pitch + x), _mm256_permute4x64_epi64(line, 0xd8));
        }
    }
}

void mt_fill_rates_avx2(mt_kernels *kernels) {
    kernels->add_rates = add_rates_avx2;
    kernels->rate_plane = rate_plane_avx2;
}
#endif
