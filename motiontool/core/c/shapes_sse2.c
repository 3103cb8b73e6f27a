/* The SAD of H.264's shapes in SSE2, for one-byte samples. */
#include "kernels.h"
#ifdef MT_X86
#include "shapes.h"
#include "x86.h"

/* Sixteen samples: one row of 16, two of 8, or four of 4. */
MT_INLINE __m128i gathered(const uint8_t *p, ptrdiff_t stride, int w) {
    if (w == 16) return load16(p);
    return w == 8 ? load8x2(p, stride) : load4x4(p, stride);
}

MT_INLINE __m128i sixteen(source area, int w) {
    if (area.layout == PACKED) return packed16(area.data);
    __m128i samples = gathered(area.data, area.stride, w);
    return area.layout == AVERAGED ? _mm_avg_epu8(samples, gathered(area.second, area.stride, w)) : samples;
}

MT_INLINE int64_t sad(COMPARE_PARAMS) {
    __m128i sum = _mm_setzero_si128();
    for (int y = 0; y < h; y += 16 / w) {
        sum = _mm_add_epi32(sum, _mm_sad_epu8(sixteen(other, w), sixteen(own, w)));
        IN_VECTOR(sum);
        own = below(own, 16 / w);
        other = below(other, 16 / w);
        IN_REGISTER(other.data);
    }
    return sum_64(sum);
}

DEFINE_SHAPES(sad_8_sse2, , sad, 1);

/* One store, since a load stalls if it spans several that have only just been made. */
static void pack_4x4_sse2(const mt_window *window, const uint8_t *area, ptrdiff_t stride) {
    store16(window->block, load4x4(area, stride));
}

/* A partition on a level of a pyramid has so few samples that a loop over them must be unrolled. */
MT_INLINE int64_t tiny_sad(COMPARE_PARAMS) {
    int total = 0;
    for (int y = 0; y < h; y++)
        for (int x = 0; x < w; x++) total += abs(own.data[y * own.stride + x] - other.data[y * other.stride + x]);
    return total;
}

#define TINY_SURFACE(w, h) \
    surface_of_shape(block, block_stride, area, area_stride, w, h, cols, rows, costs, scratch, tiny_sad, 1)

uint32_t mt_surface_8_sse2(SURFACE_PARAMS) {
    if (w == 1 && h == 1) return TINY_SURFACE(1, 1);
    if (w == 1 && h == 2) return TINY_SURFACE(1, 2);
    if (w == 2 && h == 1) return TINY_SURFACE(2, 1);
    if (w == 2 && h == 2) return TINY_SURFACE(2, 2);
    if (w == 2 && h == 4) return TINY_SURFACE(2, 4);
    if (w == 4 && h == 2) return TINY_SURFACE(4, 2);
    return surface_by_shape(SURFACE_ARGS, sad, mt_sad_8_sse2, 1);
}

void mt_fill_shapes_sse2(mt_kernels *kernels, int depth) {
    if (depth > 8) return;
    fill_shapes(kernels, MT_SAD, sad_8_sse2);
    kernels->pack[MT_4X4] = pack_4x4_sse2;
    kernels->surfaces[MT_SAD] = mt_surface_8_sse2;
}
#endif
