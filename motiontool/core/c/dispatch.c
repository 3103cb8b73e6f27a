/* Chooses kernels for the processor at run time. */
#include "kernels.h"

#if defined(MT_X86) && defined(_MSC_VER)
#include <intrin.h>

static int has_avx2(void) {
    int registers[4];
    __cpuid(registers, 1);
    int os_saves_ymm = (registers[2] >> 27 & 1) && (_xgetbv(0) & 6) == 6;
    __cpuidex(registers, 7, 0);
    return os_saves_ymm && (registers[1] >> 5 & 1);
}
#elif defined(MT_X86)
static int has_avx2(void) { return __builtin_cpu_supports("avx2"); }
#endif

int mt_best_level(void) {
#ifdef MT_X86
    return has_avx2() ? MT_AVX2 : MT_SSE2;
#elif defined(MT_ARM64)
    return MT_NEON;
#else
    return MT_PORTABLE;
#endif
}

const char *mt_level_name(int level) {
#ifdef MT_ARM64
    if (level == MT_NEON) return "neon";
#endif
    return level == MT_AVX2 ? "avx2" : level == MT_SSE2 ? "sse2" : "off";
}

void mt_fill(mt_kernels *kernels, int level, int depth) {
    mt_fill_portable(kernels, depth);
    mt_fill_sums(&kernels->sums[0], level, 2);
    mt_fill_sums(&kernels->sums[1], level, 4);
#ifdef MT_X86
    if (level >= MT_SSE2) mt_fill_sse2(kernels, depth);
    if (level >= MT_AVX2) mt_fill_avx2(kernels, depth);
#elif defined(MT_ARM64)
    if (level >= MT_NEON) mt_fill_neon(kernels, depth);
#endif
}
