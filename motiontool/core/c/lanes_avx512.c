/* surface_lanes.h for AVX-512. */
#include "kernels.h"
#ifdef MT_X86
#include <immintrin.h>

typedef __m512i vector;
#define LANES 32
#define TARGET AVX512
#define PINNED IN_WIDE_VECTOR
#define OP(name) _mm512_##name
#include "surface_lanes.h"

void mt_fill_lanes_avx512(mt_kernels *kernels, int depth) { fill_surfaces(kernels, depth); }
#endif
