# cython: cdivision=True
"""Intra 16×16 and chroma prediction (8.3.3, 8.3.4)."""

from libc.math cimport INFINITY
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from motiontool.core.grid cimport unsigned_bits
from motiontool.core.plane cimport Area
from motiontool.h264.macroblock cimport LUMA, U, V, clipped, start_of

cdef enum:
    VERTICAL, HORIZONTAL, MEAN, PLANE, MODES

# Chroma numbers the same four modes otherwise.
cdef int[MODES] CHROMA_NUMBERS = [2, 1, 0, 3]


cdef double predict_16x16(Macroblock *macroblock, const Context *context) noexcept nogil:
    """Predicts luma by the mode of least SATD, and returns that."""
    cdef uint8_t[256] trial
    cdef double lowest = INFINITY, cost
    cdef int mode
    for mode in range(MODES):
        if not is_possible(mode, context):
            continue
        predict(trial, context.places[LUMA], 16, mode, context.left != NULL, context.up != NULL)
        cost = context.kernels.satd(context.source, 16, trial, 16, 16, 16)
        if cost < lowest:
            lowest = cost
            macroblock.luma_mode = mode
            memcpy(macroblock.samples, trial, sizeof(trial))
    return lowest


cdef void predict_chroma(Macroblock *macroblock, const Context *context) noexcept nogil:
    """Predicts both planes by the mode whose SATD and bits cost least."""
    cdef uint8_t[128] trial
    cdef double lowest = INFINITY, cost
    cdef int mode
    for mode in range(MODES):
        if not is_possible(mode, context):
            continue
        predict(trial, context.places[U], 8, mode, context.left != NULL, context.up != NULL)
        predict(trial + 64, context.places[V], 8, mode, context.left != NULL, context.up != NULL)
        cost = context.kernels.satd(&context.source[start_of(U)], 8, trial, 8, 8, 16)
        cost += context.satd_weight * unsigned_bits(CHROMA_NUMBERS[mode])
        if cost < lowest:
            lowest = cost
            macroblock.chroma_mode = CHROMA_NUMBERS[mode]
            memcpy(&macroblock.samples[start_of(U)], trial, sizeof(trial))


cdef inline bint is_possible(int mode, const Context *context) noexcept nogil:
    if mode in (VERTICAL, PLANE) and context.up == NULL:
        return False
    return mode not in (HORIZONTAL, PLANE) or context.left != NULL


cdef inline void predict(uint8_t *target, Area place, int side, int mode, bint has_left, bint has_up) noexcept nogil:
    cdef int x, y
    if mode == VERTICAL:
        for y in range(side):
            memcpy(target + y * side, place.data - place.stride, side)
    elif mode == HORIZONTAL:
        for y in range(side):
            memset(target + y * side, place.data[y * place.stride - 1], side)
    elif mode == PLANE:
        predict_plane(target, place, side)
    elif side == 16:
        memset(target, edge_mean(place, 0, 0, 16, has_left, has_up), 256)
    else:
        # Each chroma block has its own mean. The two off the diagonal prefer the edge that they touch.
        for y in range(0, 8, 4):
            for x in range(0, 8, 4):
                mean = edge_mean(place, x, y, 4, has_left and not (x > y and has_up),
                                 has_up and not (y > x and has_left))
                for line in range(y, y + 4):
                    memset(target + 8 * line + x, mean, 4)


cdef inline int edge_mean(Area place, int x, int y, int length, bint use_left, bint use_up) noexcept nogil:
    cdef int total = 0, count = length * (use_left + use_up), i
    for i in range(length):
        total += place.data[(y + i) * place.stride - 1] if use_left else 0
        total += place.data[x + i - place.stride] if use_up else 0
    return (total + count // 2) // count if count else 128


cdef inline void predict_plane(uint8_t *target, Area place, int side) noexcept nogil:
    cdef const uint8_t *up = place.data - place.stride
    cdef const uint8_t *left = place.data - 1
    cdef int middle = side // 2 - 1, across = 0, down = 0, factor = 5 if side == 16 else 34, i, x, y
    for i in range(1, middle + 2):
        across += i * (up[middle + i] - up[middle - i])
        down += i * (left[(middle + i) * place.stride] - left[(middle - i) * place.stride])
    across, down = (factor * across + 32) >> 6, (factor * down + 32) >> 6
    cdef int base = 16 * (left[(side - 1) * place.stride] + up[side - 1]) + 16
    for y in range(side):
        for x in range(side):
            target[y * side + x] = clipped((base + across * (x - middle) + down * (y - middle)) >> 5)
