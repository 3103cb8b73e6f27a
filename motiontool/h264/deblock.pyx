# cython: cdivision=True
"""The deblocking filter (8.7), for one slice with no offsets."""

from libc.stdint cimport uint8_t

from motiontool.core.plane cimport address
from motiontool.h264.macroblock cimport INTRA_4X4, LUMA, PCM, SKIP, BlockMotion, chroma_qp, clipped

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


cdef void deblock(Plane luma, Plane u, Plane v, const Coded *coded, int qp) noexcept nogil:
    """In each macroblock, the vertical edges come before the horizontal ones."""
    cdef int cols = luma.width // 16, col, row
    for row in range(luma.height // 16):
        for col in range(cols):
            own = &coded[row * cols + col]
            filter_edges(luma, u, v, col, row, own, own - 1 if col else NULL, True, qp)
            filter_edges(luma, u, v, col, row, own, own - cols if row else NULL, False, qp)


cdef inline void filter_edges(
    Plane luma, Plane u, Plane v, int col, int row, const Coded *own, const Coded *before, bint is_vertical, int qp
) noexcept nogil:
    """The four parallel edges of one direction. Chroma has every second one, at half the size."""
    cdef int[4] strengths
    cdef int edge, right, down
    for edge in range(1 if own.kind == SKIP else 4):
        other = own if edge else before
        if other == NULL or not find_strengths(strengths, own, other, edge, is_vertical):
            continue
        right = edge if is_vertical else 0
        down = 0 if is_vertical else edge
        mean_qp = (qp_of(own, qp, False) + qp_of(other, qp, False) + 1) // 2
        filter_edge(luma, 16 * col + 4 * right, 16 * row + 4 * down, is_vertical, False, strengths, mean_qp)
        if edge % 2 == 0:
            mean_qp = (qp_of(own, qp, True) + qp_of(other, qp, True) + 1) // 2
            filter_edge(u, 8 * col + 2 * right, 8 * row + 2 * down, is_vertical, True, strengths, mean_qp)
            filter_edge(v, 8 * col + 2 * right, 8 * row + 2 * down, is_vertical, True, strengths, mean_qp)


cdef inline bint find_strengths(
    int *strengths, const Coded *own, const Coded *other, int edge, bint is_vertical
) noexcept nogil:
    """bS for each of the four blocks along an edge (8.7.2.1). Says whether any is above 0."""
    cdef int across = 1 if is_vertical else 4, along = 4 if is_vertical else 1, part, block, other_block
    for part in range(4):
        block = edge * across + part * along
        other_block = block - across if edge else block + 3 * across
        if own.kind >= INTRA_4X4 or other.kind >= INTRA_4X4:
            strengths[part] = 3 if edge else 4
        elif own.counts[LUMA][block] or other.counts[LUMA][other_block]:
            strengths[part] = 2
        else:
            strengths[part] = move_apart(own.motion[block], other.motion[other_block])
    return strengths[0] | strengths[1] | strengths[2] | strengths[3]


cdef inline bint move_apart(BlockMotion a, BlockMotion b) noexcept nogil:
    return a.reference != b.reference or abs(a.dx - b.dx) >= 4 or abs(a.dy - b.dy) >= 4


cdef inline void filter_edge(
    Plane plane, int x, int y, bint is_vertical, bint is_chroma, const int *strengths, int qp
) noexcept nogil:
    cdef Py_ssize_t across = 1 if is_vertical else plane.stride, along = plane.stride if is_vertical else 1
    cdef uint8_t *start = address(plane, x, y)
    cdef int lines = 2 if is_chroma else 4, part, line
    if qp < FIRST_INDEX:
        return
    for part in range(4):
        if strengths[part]:
            for line in range(part * lines, (part + 1) * lines):
                filter_line(start + line * along, across, is_chroma, strengths[part], qp - FIRST_INDEX)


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
