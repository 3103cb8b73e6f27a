# cython: cdivision=True
"""Intra 16×16 and chroma prediction (8.3.3, 8.3.4)."""

from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from motiontool.h264.macroblock cimport SAMPLES, clipped, side_of, start_of

cdef enum:
    VERTICAL, HORIZONTAL, MEAN, PLANE

# Chroma numbers the same four modes otherwise.
cdef int[4] CHROMA_NUMBERS = [2, 1, 0, 3]


cdef int64_t predict_intra(
    Macroblock *macroblock, const Context *context, const mt_kernels *kernels, const Area *places, bint is_chroma
) noexcept nogil:
    """Predicts luma, or both chroma planes, by the mode of least SATD, and returns that.

    `places` holds the macroblock's corner in each plane of the reconstruction.
    """
    cdef uint8_t[SAMPLES] trial
    cdef bint has_left = context.left != NULL, has_up = context.up != NULL
    cdef int start = start_of(is_chroma), side = side_of(is_chroma), mode, plane
    cdef int64_t lowest = -1
    for mode in range(4):
        if (mode in (VERTICAL, PLANE) and not has_up) or (mode in (HORIZONTAL, PLANE) and not has_left):
            continue
        for plane in range(is_chroma, 3 if is_chroma else 1):
            predict(trial + start_of(plane), places[plane], side, mode, has_left, has_up)
        cost = kernels.satd(context.source + start, side, trial + start, side, side, 16)
        if lowest < 0 or cost < lowest:
            lowest = cost
            memcpy(macroblock.samples + start, trial + start, 16 * side)
            if is_chroma:
                macroblock.chroma_mode = CHROMA_NUMBERS[mode]
            else:
                macroblock.luma_mode = mode
    return lowest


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
