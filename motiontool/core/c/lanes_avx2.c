/* surface_lanes.h for AVX2. */
#include "kernels.h"
#ifdef MT_X86
#include <immintrin.h>

typedef __m256i vector;
#define LANES 16
#define TARGET AVX2
#define PINNED IN_VECTOR
#define OP(name) _mm256_##name
#include "surface_lanes.h"

void mt_fill_lanes_avx2(mt_kernels *kernels, int depth) { fill_surfaces(kernels, depth); }
#endif
