/* The kernels of window.h for blocks of any size, on top of the table's costs of two areas.
 * With the portable table, they are the reference for the kernels of each shape. */
#include "shapes.h"

#define AREA_ARGS own.data, own.stride, other.data, other.stride, w, h

typedef uint16_t room_for_block[MT_MAX_BLOCK * MT_MAX_BLOCK];

/* Writes out the samples of a candidate that is the mean of two areas. */
MT_INLINE source resolved(const mt_window *window, source other, uint16_t *room) {
    if (other.layout != AVERAGED) return other;
    ptrdiff_t stride = window->w * window->sample_bytes;
    window->kernels->average((uint8_t *)room, stride, other.data, other.stride, other.second, other.stride, window->w,
                             window->h);
    return strided((uint8_t *)room, stride);
}

MT_INLINE int64_t by_kernel(COMPARE_PARAMS, mt_cost_fn cost) {
    room_for_block room;
    other = resolved(window, other, room);
    return cost(AREA_ARGS);
}

MT_INLINE int64_t by_kernel_with_level(COMPARE_PARAMS, mt_count_fn count) {
    room_for_block room;
    other = resolved(window, other, room);
    return count(AREA_ARGS, window->level);
}

MT_INLINE int64_t sad(COMPARE_PARAMS) {
    if (other.layout == AVERAGED) return window->kernels->sad_of_mean(AREA_ARGS, other.second, other.stride);
    return window->kernels->sad(AREA_ARGS);
}

MT_INLINE int64_t ssd(COMPARE_PARAMS) { return by_kernel(window, own, other, w, h, window->kernels->ssd); }
MT_INLINE int64_t satd(COMPARE_PARAMS) { return by_kernel(window, own, other, w, h, window->kernels->satd); }
MT_INLINE int64_t subsad(COMPARE_PARAMS) { return by_kernel(window, own, other, w, h, window->kernels->subsad); }

MT_INLINE int64_t mismatches(COMPARE_PARAMS) {
    return by_kernel_with_level(window, own, other, w, h, window->kernels->mismatches);
}

MT_INLINE int64_t crossings(COMPARE_PARAMS) {
    return by_kernel_with_level(window, own, other, w, h, window->kernels->crossings);
}

DEFINE_SHAPE(any_sad, , sad, window->w, window->h, window->sample_bytes)
DEFINE_SHAPE(any_ssd, , ssd, window->w, window->h, window->sample_bytes)
DEFINE_SHAPE(any_satd, , satd, window->w, window->h, window->sample_bytes)
DEFINE_SHAPE(any_subsad, , subsad, window->w, window->h, window->sample_bytes)
DEFINE_SHAPE(any_mismatches, , mismatches, window->w, window->h, window->sample_bytes)
DEFINE_SHAPE(any_crossings, , crossings, window->w, window->h, window->sample_bytes)

void mt_fill_any_shape(mt_kernels *kernels) {
    static const mt_shape_kernels by_cost[MT_COSTS] = {
        [MT_SAD] = KERNELS_OF(any_sad),
        [MT_SSD] = KERNELS_OF(any_ssd),
        [MT_SATD] = KERNELS_OF(any_satd),
        [MT_SUBSAD] = KERNELS_OF(any_subsad),
        [MT_MISMATCHES] = KERNELS_OF(any_mismatches),
        [MT_CROSSINGS] = KERNELS_OF(any_crossings),
    };
    for (int cost = 0; cost < MT_COSTS; cost++)
        for (int shape = 0; shape < MT_SHAPES; shape++) kernels->shapes[cost][shape] = by_cost[cost];
}
