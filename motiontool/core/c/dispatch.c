/* Chooses kernels for the processor at run time. */
#include "kernels.h"

#if defined(MT_X86) && defined(_MSC_VER)
#include <intrin.h>

static int best_x86_level(void) {
    int registers[4];
    __cpuid(registers, 1);
    unsigned saved = registers[2] >> 27 & 1 ? (unsigned)_xgetbv(0) : 0; /* The registers that the system saves. */
    unsigned avx512 = 1u << 16 | 1u << 30 | 1u << 31;                   /* F, BW and VL. */
    __cpuidex(registers, 7, 0);
    if ((saved & 0xe6) == 0xe6 && (registers[1] & avx512) == avx512) return MT_AVX512;
    return (saved & 6) == 6 && (registers[1] >> 5 & 1) ? MT_AVX2 : MT_SSE2;
}
#elif defined(MT_X86)
static int best_x86_level(void) {
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")) return MT_AVX512;
    return __builtin_cpu_supports("avx2") ? MT_AVX2 : MT_SSE2;
}
#endif

int mt_best_level(void) {
#ifdef MT_X86
    return best_x86_level();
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
    static const char *const names[MT_LEVELS] = {"off", "sse2", "avx2", "avx512"};
    return names[level];
}

void mt_fill(mt_kernels *kernels, int level, int depth) {
    mt_fill_portable(kernels, depth);
    mt_fill_any_shape(kernels);
    mt_fill_sums(&kernels->sums[0], level, 2);
    mt_fill_sums(&kernels->sums[1], level, 4);
#ifdef MT_X86
    if (level >= MT_SSE2) mt_fill_sse2(kernels, depth);
    if (level >= MT_AVX2) mt_fill_avx2(kernels, depth);
    if (level >= MT_AVX512) mt_fill_avx512(kernels, depth);
#elif defined(MT_ARM64)
    if (level >= MT_NEON) mt_fill_neon(kernels, depth);
#endif
}
