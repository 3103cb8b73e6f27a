/* surface_lanes.h and cells_lanes.h for AVX-512. lanes_avx2.c says what each function here does. */
#include "kernels.h"
#ifdef MT_X86
#include "x86.h"

typedef __m512i vector;
#define LANES 32
#define BITS_PER_LANE 1
#define TARGET AVX512
#define PINNED IN_WIDE_VECTOR
#define OP(name) _mm512_##name

MT_INLINE AVX512 vector spread(const uint8_t *p) {
    return _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 1, 1, 2, 2, 3, 3, 4), _mm512_loadu_si512(p));
}

MT_INLINE AVX512 vector sliding_sads(vector line, vector four) { return _mm512_dbsad_epu8(four, line, DBSAD_FROM_0); }
MT_INLINE AVX512 uint32_t equal_lanes(vector a, vector b) { return _mm512_cmpeq_epi16_mask(a, b); }

MT_INLINE AVX512 int least_lane(vector v) {
    return least_word(_mm256_min_epu16(_mm512_castsi512_si256(v), _mm512_extracti64x4_epi64(v, 1)));
}

#include "cells_lanes.h"
#include "surface_lanes.h"

void mt_fill_lanes_avx512(mt_kernels *kernels, int depth) {
    fill_surfaces(kernels, depth);
    fill_cells(kernels, depth);
}
#endif
