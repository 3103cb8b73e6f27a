/* The loop that every mt_pattern_fn shares. */
#ifndef MT_PATTERN_H
#define MT_PATTERN_H

#include "samples.h"

#define PATTERN_PARAMS const mt_window *window, const mt_pattern *pattern, ptrdiff_t x, ptrdiff_t y, ptrdiff_t step
#define PATTERN_ARGS window, pattern, x, y, step

typedef int64_t (*block_sad_fn)(const uint8_t *block, const uint8_t *other, ptrdiff_t stride);

MT_INLINE mt_outcome probe_offsets(PATTERN_PARAMS, block_sad_fn sad, int bytes) {
    mt_outcome outcome = {INT64_MAX, 0};
    ptrdiff_t stride = window->stride, span = window->span;
    const uint8_t *block = window->block, *centre = window->origin + y * stride + x * bytes;
    mt_visit *visits = window->visits + y * span + x;
    uint32_t stamp = window->stamp;
    for (ptrdiff_t i = 0, count = pattern->count; i < count; i++) {
        ptrdiff_t dx = step * pattern->dx[i], dy = step * pattern->dy[i];
        mt_visit *visit = &visits[dy * span + dx];
        if (visit->stamp == stamp) continue;
        int64_t cost = sad(block, centre + dy * stride + dx * bytes, stride), key = cost << MT_INDEX_BITS | i;
        visit->cost = cost, visit->stamp = stamp;
        outcome.least = key < outcome.least ? key : outcome.least;
        outcome.visited++;
    }
    return outcome;
}

MT_INLINE mt_outcome probe_pattern(PATTERN_PARAMS, block_sad_fn sad, int bytes) {
    return step == 1 ? probe_offsets(window, pattern, x, y, 1, sad, bytes) : probe_offsets(PATTERN_ARGS, sad, bytes);
}

#endif
