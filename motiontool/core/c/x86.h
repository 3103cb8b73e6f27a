/* Loads and sums shared by the x86 kernels. */
#ifndef MT_X86_H
#define MT_X86_H

#include <immintrin.h>
#include <string.h>

#include "samples.h"

/* Only functions marked so may use these extensions: the rest of the build must run on any x86-64. */
#if defined(__GNUC__)
#define AVX2 __attribute__((target("avx2,popcnt")))
#define AVX512 __attribute__((target("avx512f,avx512bw,avx512vl,popcnt")))
/* GCC reorders an unrolled sum until its terms spill to the stack. These pin a value where it stands. */
#define IN_VECTOR(value) __asm__("" : "+x"(value))
#define IN_WIDE_VECTOR(value) __asm__("" : "+v"(value))
#define IN_MEMORY(array) __asm__("" : "+m"(array))
#else
#define AVX2
#define AVX512
#define IN_VECTOR(value)
#define IN_WIDE_VECTOR(value)
#define IN_MEMORY(array)
#endif

MT_INLINE uint8_t *aligned(uint8_t *p) { return p + (-(uintptr_t)p & 63); }

MT_INLINE __m128i load4(const uint8_t *p) {
    int32_t word;
    memcpy(&word, p, 4);
    return _mm_cvtsi32_si128(word);
}

MT_INLINE __m128i load8(const uint8_t *p) { return _mm_loadl_epi64((const __m128i *)p); }
MT_INLINE __m128i load16(const uint8_t *p) { return _mm_loadu_si128((const __m128i *)p); }
MT_INLINE __m128i packed16(const uint8_t *p) { return _mm_load_si128((const __m128i *)p); }
MT_INLINE void store8(uint8_t *p, __m128i v) { _mm_storel_epi64((__m128i *)p, v); }
MT_INLINE void store16(uint8_t *p, __m128i v) { _mm_storeu_si128((__m128i *)p, v); }

MT_INLINE __m128i load8x2(const uint8_t *p, ptrdiff_t stride) {
    return _mm_castps_si128(_mm_loadh_pi(_mm_castsi128_ps(load8(p)), (const __m64 *)(p + stride)));
}

MT_INLINE __m128i load4x4(const uint8_t *p, ptrdiff_t stride) {
    return _mm_unpacklo_epi64(_mm_unpacklo_epi32(load4(p), load4(p + stride)),
                              _mm_unpacklo_epi32(load4(p + 2 * stride), load4(p + 3 * stride)));
}

MT_INLINE __m128i widen8(__m128i bytes) { return _mm_unpacklo_epi8(bytes, _mm_setzero_si128()); }

MT_INLINE int64_t sum_64(__m128i v) { return _mm_cvtsi128_si64(_mm_add_epi64(v, _mm_unpackhi_epi64(v, v))); }

MT_INLINE int64_t sum_u32(__m128i v) {
    __m128i zero = _mm_setzero_si128();
    return sum_64(_mm_add_epi64(_mm_unpacklo_epi32(v, zero), _mm_unpackhi_epi32(v, zero)));
}

MT_INLINE int32_t sum_i32(__m128i v) {
    v = _mm_add_epi32(v, _mm_unpackhi_epi64(v, v));
    return _mm_cvtsi128_si32(_mm_add_epi32(v, _mm_srli_epi64(v, 32)));
}

MT_INLINE AVX2 __m256i load32(const uint8_t *p) { return _mm256_loadu_si256((const __m256i *)p); }
MT_INLINE AVX2 void store32(uint8_t *p, __m256i v) { _mm256_storeu_si256((__m256i *)p, v); }

MT_INLINE AVX2 __m256i load16x2(const uint8_t *p, ptrdiff_t stride) {
    return _mm256_inserti128_si256(_mm256_castsi128_si256(load16(p)), load16(p + stride), 1);
}

MT_INLINE AVX2 int64_t wide_sum_64(__m256i v) {
    return sum_64(_mm_add_epi64(_mm256_castsi256_si128(v), _mm256_extracti128_si256(v, 1)));
}

MT_INLINE AVX2 int32_t wide_sum_i32(__m256i v) {
    return sum_i32(_mm_add_epi32(_mm256_castsi256_si128(v), _mm256_extracti128_si256(v, 1)));
}

MT_INLINE AVX2 int64_t wide_sum_u32(__m256i v) {
    __m256i zero = _mm256_setzero_si256();
    return wide_sum_64(_mm256_add_epi64(_mm256_unpacklo_epi32(v, zero), _mm256_unpackhi_epi32(v, zero)));
}

/* Eight 32-bit sums of neighbouring 16-bit lanes, */
MT_INLINE AVX2 __m256i paired_sums(__m256i v) {
    return _mm256_add_epi32(_mm256_srli_epi32(v, 16), _mm256_and_si256(v, _mm256_set1_epi32(0xffff)));
}

/* of the distances between two such vectors, */
MT_INLINE AVX2 __m256i paired_distances(__m256i p, __m256i q) {
    return paired_sums(_mm256_sub_epi16(_mm256_max_epu16(p, q), _mm256_min_epu16(p, q)));
}

/* and of the squares of their differences, which must fit a signed lane. */
MT_INLINE AVX2 __m256i paired_squares(__m256i p, __m256i q) {
    __m256i difference = _mm256_sub_epi16(p, q);
    return _mm256_madd_epi16(difference, difference);
}

MT_INLINE AVX2 int least_word(__m256i v) {
    __m128i halved = _mm_min_epu16(_mm256_castsi256_si128(v), _mm256_extracti128_si256(v, 1));
    return _mm_cvtsi128_si32(_mm_minpos_epu16(halved)) & 0xffff;
}

MT_INLINE AVX2 uint32_t least_u32(__m128i v) {
    v = _mm_min_epu32(v, _mm_unpackhi_epi64(v, v));
    return (uint32_t)_mm_cvtsi128_si32(_mm_min_epu32(v, _mm_srli_epi64(v, 32)));
}

/* Which four-byte groups of sixteen bytes VDBPSADBW slides along: from the first byte, or from the fifth. */
enum { DBSAD_FROM_0 = 0x94, DBSAD_FROM_4 = 0xe9 };

/* Kernels that the wider ones fall back on. */
int64_t mt_sad_8_sse2(COST_PARAMS);
int64_t mt_sad_16_sse2(COST_PARAMS);
int64_t mt_ssd_8_sse2(COST_PARAMS);
int64_t mt_sparse_sads_8_sse2(BATCH_PARAMS);
uint32_t mt_surface_8_sse2(SURFACE_PARAMS);
uint32_t mt_surface_16_sse2(SURFACE_PARAMS);
uint32_t mt_surface_8_avx2(SURFACE_PARAMS);
uint32_t mt_surface_12_avx2(SURFACE_PARAMS);
int64_t mt_sad_16_avx2(COST_PARAMS);
int64_t mt_sad_16x16_12_avx2(COST_PARAMS);
int64_t mt_ssd_16x16_8_avx2(COST_PARAMS);
int64_t mt_ssd_12_avx2(COST_PARAMS);
int64_t mt_satd_8_avx2(COST_PARAMS);
int64_t mt_satd_12_avx2(COST_PARAMS);

void mt_fill_deep_avx2(mt_kernels *kernels, int depth);
void mt_fill_lanes_avx2(mt_kernels *kernels, int depth);
void mt_fill_lanes_avx512(mt_kernels *kernels, int depth);
void mt_fill_filter_avx2(mt_kernels *kernels, int depth);
void mt_fill_rates_avx2(mt_kernels *kernels);
void mt_fill_shapes_sse2(mt_kernels *kernels, int depth);
void mt_fill_shapes_avx2(mt_kernels *kernels, int depth);
void mt_fill_satd_avx2(mt_kernels *kernels, int depth);
void mt_fill_surface_avx2(mt_kernels *kernels, int depth);

#endif
