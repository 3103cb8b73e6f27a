/* surface_lanes.h and cells_lanes.h for AVX2. */
#include "kernels.h"
#ifdef MT_X86
#include "x86.h"

typedef __m256i vector;
#define LANES 16
#define BITS_PER_LANE 2 /* In what equal_lanes() gives. */
#define TARGET AVX2
#define PINNED IN_VECTOR
#define OP(name) _mm256_##name

/* Gives each group of eight lanes the sixteen bytes that start at its first candidate. */
MT_INLINE AVX2 vector spread(const uint8_t *p) { return load16x2(p, 8); }

/* The SAD of four repeated samples at each candidate of such a line. */
MT_INLINE AVX2 vector sliding_sads(vector line, vector four) { return _mm256_mpsadbw_epu8(line, four, 0); }

MT_INLINE AVX2 uint32_t equal_lanes(vector a, vector b) {
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi16(a, b));
}

MT_INLINE AVX2 int least_lane(vector v) { return least_word(v); }

#include "cells_lanes.h"
#include "surface_lanes.h"

void mt_fill_lanes_avx2(mt_kernels *kernels, int depth) {
    fill_surfaces(kernels, depth);
    fill_cells(kernels, depth);
}
#endif
