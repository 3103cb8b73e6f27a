# cython: cdivision=True
"""The deblocking filter (8.7), for one slice with one reference and no offsets."""

from libc.stdint cimport uint8_t

from motiontool.core.plane cimport address
from motiontool.h264.macroblock cimport INTRA, PCM, chroma_qp, clipped, side_of

cdef enum:
    FIRST_INDEX = 16

# Tables 8-16 and 8-17 from index 16 on. Below that, nothing is filtered.
cdef int[36] ALPHA = [
    4, 4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 17, 20, 22, 25, 28, 32, 36,
    40, 45, 50, 56, 63, 71, 80, 90, 101, 113, 127, 144, 162, 182, 203, 226, 255, 255,
]
cdef int[36] BETA = [
    2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9,
    10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15, 15, 16, 16, 17, 17, 18, 18,
]
cdef int[3][36] CLIPS = [
    [0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13],
    [0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 7, 8, 8, 10, 11, 12, 13, 15, 17],
    [0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13, 14, 16, 18, 20, 23,
     25],
]


cdef void deblock(Plane plane, bint is_chroma, const Coded *coded, int qp) noexcept nogil:
    """In each macroblock, the vertical edges come before the horizontal ones."""
    cdef int side = side_of(is_chroma), cols = plane.width // side, col, row
    for row in range(plane.height // side):
        for col in range(cols):
            own, corner = &coded[row * cols + col], address(plane, col * side, row * side)
            filter_edges(corner, 1, plane.stride, is_chroma, own, own - 1 if col else NULL, qp)
            filter_edges(corner, plane.stride, 1, is_chroma, own, own - cols if row else NULL, qp)


cdef inline void filter_edges(
    uint8_t *corner, Py_ssize_t across, Py_ssize_t along, bint is_chroma, const Coded *own, const Coded *before, int qp
) noexcept nogil:
    """The parallel edges of one direction. Chroma has every second one, at half the size."""
    cdef int pixels = 2 if is_chroma else 4, block_step = 1 if across == 1 else 4
    cdef int edge, part, line, index, strength, block
    cdef int has_levels = 0
    for block in range(16):
        has_levels |= own.counts[0][block]
    for edge in range(4 if has_levels or own.kind >= INTRA else 1):
        other = own if edge else before
        if other == NULL or (is_chroma and edge & 1):
            continue
        index = (qp_of(own, qp, is_chroma) + qp_of(other, qp, is_chroma) + 1) // 2 - FIRST_INDEX
        if index < 0:
            continue
        for part in range(4):
            block = edge * block_step + part * (5 - block_step)
            if own.kind >= INTRA or other.kind >= INTRA:
                strength = 3 if edge else 4
            elif own.counts[0][block] or other.counts[0][block - block_step if edge else block + 3 * block_step]:
                strength = 2
            else:
                strength = abs(own.dx - other.dx) >= 4 or abs(own.dy - other.dy) >= 4
            if strength:
                for line in range(part * pixels, (part + 1) * pixels):
                    filter_line(corner + edge * pixels * across + line * along, across, is_chroma, strength, index)


cdef inline int qp_of(const Coded *coded, int qp, bint is_chroma) noexcept nogil:
    return 0 if coded.kind == PCM else chroma_qp(qp) if is_chroma else qp


cdef inline int limited(int value, int limit) noexcept nogil:
    return min(max(value, -limit), limit)


cdef inline void filter_line(uint8_t *q, Py_ssize_t step, bint is_chroma, int strength, int index) noexcept nogil:
    """`q` is the first sample past the edge. The names are the standard's."""
    cdef uint8_t *p = q - step
    cdef int p0 = p[0], p1 = p[-step], q0 = q[0], q1 = q[step], alpha = ALPHA[index], beta = BETA[index]
    if abs(p0 - q0) >= alpha or abs(p1 - p0) >= beta or abs(q1 - q0) >= beta:
        return
    cdef bint p_is_smooth = not is_chroma and abs(p[-2 * step] - p0) < beta
    cdef bint q_is_smooth = not is_chroma and abs(q[2 * step] - q0) < beta
    cdef bint is_small_step = abs(p0 - q0) < (alpha >> 2) + 2
    if strength == 4:
        filter_strongly(p, -step, q0, q1, p_is_smooth and is_small_step)
        filter_strongly(q, step, p0, p1, q_is_smooth and is_small_step)
        return
    cdef int limit = CLIPS[strength - 1][index], middle = (p0 + q0 + 1) >> 1
    cdef int change = limited((4 * (q0 - p0) + p1 - q1 + 4) >> 3,
                              limit + (1 if is_chroma else p_is_smooth + q_is_smooth))
    p[0], q[0] = clipped(p0 + change), clipped(q0 - change)
    if p_is_smooth:
        p[-step] = p1 + limited((p[-2 * step] + middle - 2 * p1) >> 1, limit)
    if q_is_smooth:
        q[step] = q1 + limited((q[2 * step] + middle - 2 * q1) >> 1, limit)


cdef inline void filter_strongly(uint8_t *p, Py_ssize_t step, int q0, int q1, bint is_wide) noexcept nogil:
    """One side of an intra macroblock's edge. `step` leads away from it."""
    cdef int p0 = p[0], p1 = p[step], p2
    if not is_wide:
        p[0] = (2 * p1 + p0 + q1 + 2) >> 2
        return
    p2 = p[2 * step]
    p[0] = (p2 + 2 * p1 + 2 * p0 + 2 * q0 + q1 + 4) >> 3
    p[step] = (p2 + p1 + p0 + q0 + 2) >> 2
    p[2 * step] = (2 * p[3 * step] + 3 * p2 + p1 + p0 + q0 + 4) >> 3
