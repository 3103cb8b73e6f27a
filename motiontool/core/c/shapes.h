/* Makes the kernels of window.h from one inline function that compares a block with a candidate. */
#ifndef MT_SHAPES_H
#define MT_SHAPES_H

#include <string.h>

#include "samples.h"

/* Where samples come from. `layout` is a constant at every call, so the compiler keeps only the loads that suit it. */
enum layout { PACKED, STRIDED, AVERAGED };
typedef struct {
    const uint8_t *data, *second; /* The samples of AVERAGED are the rounded means of these two areas. */
    ptrdiff_t stride;
    enum layout layout;
} source;

MT_INLINE source strided(const uint8_t *data, ptrdiff_t stride) { return (source){data, data, stride, STRIDED}; }
MT_INLINE source averaged(const uint8_t *first, const uint8_t *second, ptrdiff_t stride) {
    return (source){first, second, stride, AVERAGED};
}
MT_INLINE source packed(const uint8_t *data, ptrdiff_t stride) { return (source){data, data, stride, PACKED}; }

MT_INLINE source below(source area, int rows) {
    area.data += rows * area.stride;
    area.second += rows * area.stride;
    return area;
}

/* Only the costs that have a `level`, and those of any shape, look at the window. */
#define COMPARE_PARAMS const mt_window *window, source own, source other, int w, int h
typedef int64_t (*compare_fn)(COMPARE_PARAMS);

#define PATTERN_PARAMS const mt_window *window, const mt_pattern *pattern, ptrdiff_t x, ptrdiff_t y, ptrdiff_t step
#define PATTERN_ARGS window, pattern, x, y, step
#define SHAPE_PARAMS compare_fn compare, int w, int h, int bytes
#define SHAPE_ARGS compare, w, h, bytes

MT_INLINE int64_t lesser_key(int64_t least, int64_t cost, ptrdiff_t index) {
    int64_t key = mt_key(cost, index);
    return key < least ? key : least;
}

MT_INLINE int64_t distortion(const mt_window *window, source candidate, SHAPE_PARAMS) {
    return compare(window, packed(window->block, w * bytes), candidate, w, h);
}

MT_INLINE mt_outcome probe_pattern(PATTERN_PARAMS, int has_rate, SHAPE_PARAMS) {
    ptrdiff_t stride = window->stride, span = window->span;
    const uint8_t *centre = window->origin + y * stride + x * bytes;
    mt_visit *visits = window->visits + y * span + x;
    /* Or the compiler adds up the addresses anew for each point. */
    IN_REGISTER(centre);
    IN_REGISTER(visits);
    mt_window own = *window; /* The compiler cannot know that a visit does not overwrite the original. */
    own.bits_across += 8 * x;
    own.bits_down += 8 * y;
    mt_outcome outcome = {INT64_MAX, 0};
    for (ptrdiff_t i = 0; i < pattern->count; i++) {
        ptrdiff_t dx = step * pattern->offsets[i].dx, dy = step * pattern->offsets[i].dy;
        mt_visit *visit = &visits[dy * span + dx];
        if (mt_tag_of(*visit) == own.stamp) continue;
        int64_t cost = distortion(&own, strided(centre + dy * stride + dx * bytes, stride), SHAPE_ARGS);
        if (has_rate) cost += mt_rate(&own, own.weight, 8 * dx, 8 * dy);
        *visit = mt_key(cost, own.stamp);
        outcome.least = lesser_key(outcome.least, cost, i);
        outcome.visited++;
    }
    return outcome;
}

#define RANK_PARAMS PATTERN_PARAMS, mt_ranking *ranking
#define RANK_ARGS PATTERN_ARGS, ranking

/* Field by field, since a wide load of fields that were just stored one by one stalls. */
MT_INLINE void demote_best(mt_ranking *ranking) {
    int32_t dx = ranking->best.dx, dy = ranking->best.dy;
    int64_t cost = ranking->best.cost;
    IN_REGISTER(dx);
    IN_REGISTER(dy);
    IN_REGISTER(cost);
    ranking->second = (mt_candidate){dx, dy, cost};
}

/* For a candidate that beats the second. */
MT_INLINE void enter_ranking(mt_ranking *ranking, ptrdiff_t dx, ptrdiff_t dy, int64_t cost, int is_repeat) {
    if (cost < ranking->best.cost && !is_repeat) {
        demote_best(ranking);
        ranking->best = (mt_candidate){(int)dx, (int)dy, cost};
    } else if (!is_repeat || dx != ranking->best.dx || dy != ranking->best.dy) {
        ranking->second = (mt_candidate){(int)dx, (int)dy, cost};
    }
}

MT_INLINE void rank_position(const mt_window *window, mt_visit *visit, ptrdiff_t dx, ptrdiff_t dy, mt_ranking *ranking,
                             SHAPE_PARAMS) {
    if (mt_tag_of(*visit) == window->stamp) {
        if (mt_cost_of(*visit) < ranking->second.cost) enter_ranking(ranking, dx, dy, mt_cost_of(*visit), 1);
        return;
    }
    const uint8_t *area = window->origin + dy * window->stride + dx * bytes;
    int64_t cost = mt_rate(window, window->weight, 8 * dx, 8 * dy);
    cost += distortion(window, strided(area, window->stride), SHAPE_ARGS);
    *visit = mt_key(cost, window->stamp);
    ranking->visited++;
    if (cost < ranking->second.cost) enter_ranking(ranking, dx, dy, cost, 0);
}

MT_INLINE void rank_pattern(RANK_PARAMS, SHAPE_PARAMS) {
    for (const mt_offset *offset = pattern->offsets, *end = offset + pattern->count; offset < end; offset++) {
        ptrdiff_t dx = x + step * offset->dx, dy = y + step * offset->dy;
        IN_REGISTER(step); /* Or the compiler copies the loop for a step of 1. */
        if (dx < ranking->min_dx || dx > ranking->max_dx || dy < ranking->min_dy || dy > ranking->max_dy) continue;
        rank_position(window, &window->visits[dy * window->span + dx], dx, dy, ranking, SHAPE_ARGS);
    }
}

#define NEIGHBOURS_PARAMS const mt_window *window, const mt_quarters *quarters, ptrdiff_t x, ptrdiff_t y
#define NEIGHBOURS_ARGS window, quarters, x, y

/* A position between the pixels, as its neighbours see it. */
typedef struct {
    const uint8_t *const (*sources)[2];
    ptrdiff_t corner, stride;
} fine_centre;

/* `step` is in quarters. */
MT_INLINE source neighbour_of(fine_centre centre, ptrdiff_t index, int step) {
    ptrdiff_t right = step * mt_neighbours[index].dx, down = step * mt_neighbours[index].dy;
    const uint8_t *const *sources = centre.sources[down * MT_QUARTERS_ACROSS + right];
    const uint8_t *first = sources[0] + centre.corner, *second = sources[1] + centre.corner;
    return step == 1 ? averaged(first, second, centre.stride) : strided(first, centre.stride);
}

MT_INLINE fine_centre fine_centre_of(NEIGHBOURS_PARAMS, int bytes) {
    ptrdiff_t row = (y >> 1 & 3) + MT_QUARTERS_BEFORE, col = (x >> 1 & 3) + MT_QUARTERS_BEFORE;
    return (fine_centre){
        .sources = quarters->sources + row * MT_QUARTERS_ACROSS + col,
        .corner = (window->y + (y >> 3)) * quarters->stride + (window->x + (x >> 3)) * bytes,
        .stride = quarters->stride,
    };
}

MT_INLINE int64_t probe_neighbours(NEIGHBOURS_PARAMS, int step, SHAPE_PARAMS) {
    fine_centre centre = fine_centre_of(NEIGHBOURS_ARGS, bytes);
    int64_t least = INT64_MAX;
    UNROLL(1)
    for (int i = 0; i < 8; i++) {
        mt_offset offset = mt_neighbours[i];
        int64_t cost = mt_rate(window, window->fine_weight, x + 2 * step * offset.dx, y + 2 * step * offset.dy);
        least = lesser_key(least, cost + distortion(window, neighbour_of(centre, i, step), SHAPE_ARGS), i);
    }
    return least;
}

#define AREA_PARAMS const mt_window *window, const uint8_t *area, ptrdiff_t stride
#define MEAN_PARAMS const mt_window *window, const uint8_t *first, const uint8_t *second, ptrdiff_t stride

/* Defines the kernels of one shape. Their names are `name` with the endings that stand here. */
#define DEFINE_SHAPE(name, target, compare, w, h, bytes)                                  \
    static target int64_t name##_distortion(AREA_PARAMS) {                                \
        return distortion(window, strided(area, stride), compare, w, h, bytes);           \
    }                                                                                     \
    static target int64_t name##_mean_distortion(MEAN_PARAMS) {                           \
        return distortion(window, averaged(first, second, stride), compare, w, h, bytes); \
    }                                                                                     \
    static target mt_outcome name##_pattern(PATTERN_PARAMS) {                             \
        return probe_pattern(PATTERN_ARGS, 1, compare, w, h, bytes);                      \
    }                                                                                     \
    static target mt_outcome name##_plain_pattern(PATTERN_PARAMS) {                       \
        return probe_pattern(window, pattern, x, y, 1, 0, compare, w, h, bytes);          \
    }                                                                                     \
    static target void name##_rank(RANK_PARAMS) {                                         \
        rank_pattern(RANK_ARGS, compare, w, h, bytes);                                    \
    }                                                                                     \
    static target int64_t name##_halves(NEIGHBOURS_PARAMS) {                              \
        return probe_neighbours(NEIGHBOURS_ARGS, 2, compare, w, h, bytes);                \
    }                                                                                     \
    static target int64_t name##_quarters(NEIGHBOURS_PARAMS) {                            \
        return probe_neighbours(NEIGHBOURS_ARGS, 1, compare, w, h, bytes);                \
    }

#define KERNELS_OF(name)                                                              \
    {name##_distortion, name##_mean_distortion, name##_pattern, name##_plain_pattern, \
     name##_pattern, name##_rank, name##_halves, name##_quarters}

/* Defines the table `name`, which holds the kernels of H.264's seven shapes in the order of mt_shape. */
#define DEFINE_SHAPES(name, target, compare, bytes)                                                          \
    DEFINE_SHAPE(name##_16x16, target, compare, 16, 16, bytes)                                               \
    DEFINE_SHAPE(name##_16x8, target, compare, 16, 8, bytes)                                                 \
    DEFINE_SHAPE(name##_8x16, target, compare, 8, 16, bytes)                                                 \
    DEFINE_SHAPE(name##_8x8, target, compare, 8, 8, bytes)                                                   \
    DEFINE_SHAPE(name##_8x4, target, compare, 8, 4, bytes)                                                   \
    DEFINE_SHAPE(name##_4x8, target, compare, 4, 8, bytes)                                                   \
    DEFINE_SHAPE(name##_4x4, target, compare, 4, 4, bytes)                                                   \
    static const mt_shape_kernels name[] = {                                                                 \
        KERNELS_OF(name##_16x16), KERNELS_OF(name##_16x8), KERNELS_OF(name##_8x16), KERNELS_OF(name##_8x8),  \
        KERNELS_OF(name##_8x4),   KERNELS_OF(name##_4x8),  KERNELS_OF(name##_4x4)}

static inline void fill_shapes(mt_kernels *kernels, enum mt_cost cost, const mt_shape_kernels *table) {
    memcpy(&kernels->shapes[cost][MT_16X16], table, (MT_SHAPES - MT_16X16) * sizeof *table);
}

/* For processors that have no better way: a surface by one comparison for each position. */
MT_INLINE uint32_t surface_of_shape(SURFACE_PARAMS, compare_fn compare, int bytes) {
    uint32_t least = UINT32_MAX;
    for (int y = 0; y < rows; y++)
        for (int x = 0; x < cols; x++) {
            source candidate = strided(area + y * area_stride + x * bytes, area_stride);
            uint32_t cost = (uint32_t)compare(NULL, packed(block, w * bytes), candidate, w, h);
            *costs++ = cost;
            if (cost < least) least = cost;
        }
    return least;
}

#define SURFACE_OF_SHAPE(w, h) \
    surface_of_shape(block, block_stride, area, area_stride, w, h, cols, rows, costs, scratch, compare, bytes)

MT_INLINE uint32_t surface_by_shape(SURFACE_PARAMS, compare_fn compare, mt_cost_fn of_any_shape, int bytes) {
    switch (mt_shape_of(w, h)) {
    case MT_16X16: return SURFACE_OF_SHAPE(16, 16);
    case MT_16X8: return SURFACE_OF_SHAPE(16, 8);
    case MT_8X16: return SURFACE_OF_SHAPE(8, 16);
    case MT_8X8: return SURFACE_OF_SHAPE(8, 8);
    case MT_8X4: return SURFACE_OF_SHAPE(8, 4);
    case MT_4X8: return SURFACE_OF_SHAPE(4, 8);
    case MT_4X4: return SURFACE_OF_SHAPE(4, 4);
    default: return surface_by_position(SURFACE_ARGS, of_any_shape, bytes);
    }
}

#endif
