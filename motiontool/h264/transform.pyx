# cython: cdivision=True
"""The 4×4 transform and the DC transforms, with their inverses (8.5).

A forward transform gives its coefficients in scan order, and in the units that the quantiser takes.
"""

from motiontool.h264.macroblock cimport clipped
from motiontool.h264.quantiser cimport ROUNDING, STEP, STEP_BITS

cdef enum:
    RECIPROCAL_BITS = 15
    LARGEST_VALUE = 32767 - 32  # The standard keeps the inverse within 16 bits, its rounding included.

cdef int[16] ZIGZAG = [0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15]
# By QP mod 6, then by how many of a coefficient's two coordinates are odd.
cdef int[6][3] STEPS = [[10, 13, 16], [11, 14, 18], [13, 16, 20], [14, 18, 23], [16, 20, 25], [18, 23, 29]]
cdef int[6][16] SCALE, RECIPROCAL

for remainder in range(6):
    for position in range(16):
        odd = (position & 1) + (position >> 2 & 1)
        SCALE[remainder][position] = STEPS[remainder][odd]
        # The transform and its inverse together scale by 16, 20 or 25.
        RECIPROCAL[remainder][position] = round(2.0**21 / ((16, 20, 25)[odd] * STEPS[remainder][odd]))


cdef inline void forward_line(int *v, int step, int factor) noexcept nogil:
    """The core transform with factor 2, and Hadamard's with factor 1."""
    cdef int outer_sum = v[0] + v[3 * step], outer_difference = v[0] - v[3 * step]
    cdef int inner_sum = v[step] + v[2 * step], inner_difference = v[step] - v[2 * step]
    v[0], v[2 * step] = outer_sum + inner_sum, outer_sum - inner_sum
    v[step], v[3 * step] = factor * outer_difference + inner_difference, outer_difference - factor * inner_difference


cdef inline void forward_block(int *values, int factor) noexcept nogil:
    cdef int i
    for i in range(4):
        forward_line(values + 4 * i, 1, factor)
    for i in range(4):
        forward_line(values + i, 4, factor)


cdef inline void inverse_line(int *v, int step) noexcept nogil:
    cdef int even_sum = v[0] + v[2 * step], even_difference = v[0] - v[2 * step]
    cdef int odd_sum = v[step] + (v[3 * step] >> 1), odd_difference = (v[step] >> 1) - v[3 * step]
    v[0], v[3 * step] = even_sum + odd_sum, even_sum - odd_sum
    v[step], v[2 * step] = even_difference + odd_difference, even_difference - odd_difference


cdef inline int in_steps(int coefficient, int reciprocal, int shift) noexcept nogil:
    return coefficient * reciprocal >> (shift + RECIPROCAL_BITS - STEP_BITS)


cdef bint forward(
    int *scanned, int *dc, const uint8_t *source, const uint8_t *prediction, int stride, int qp
) noexcept nogil:
    """Says whether any coefficient can have a level, and fills `scanned` only then.

    With `dc`, that coefficient goes there as it is, and the scan starts at the next.
    """
    cdef int[16] values
    cdef const int *reciprocals = RECIPROCAL[qp % 6]
    cdef int first = dc != NULL, shift = qp // 6, reaches = 0, x, y, i
    for y in range(4):
        for x in range(4):
            values[4 * y + x] = source[y * stride + x] - prediction[y * stride + x]
    forward_block(values, 2)
    if first:
        dc[0] = values[0]
        values[0] = 0
    for i in range(16):
        values[i] = in_steps(values[i], reciprocals[i], shift)
        reaches |= abs(values[i]) + ROUNDING
    if reaches < STEP:
        return False
    for i in range(first, 16):
        scanned[i - first] = values[ZIGZAG[i]]
    return True


cdef bint add_inverse(uint8_t *samples, int stride, const Levels *levels, int qp, const int *dc) noexcept nogil:
    """`dc`, if not NULL, is scaled already. Says whether a value left the range that the standard allows."""
    cdef int[16] values
    cdef int first = dc != NULL, largest = 0, i
    for i in range(16):
        values[i] = 0
    if first:
        values[0] = dc[0]
    for i in range(levels.total):
        position = ZIGZAG[first + levels.positions[i]]
        values[position] = levels.values[i] * SCALE[qp % 6][position] * (1 << qp // 6)
    for i in range(4):
        inverse_line(values + 4 * i, 1)
    for i in range(4):
        inverse_line(values + i, 4)
    for i in range(16):
        largest = max(largest, abs(values[i]))
        sample = samples + (i >> 2) * stride + (i & 3)
        sample[0] = clipped(sample[0] + ((values[i] + 32) >> 6))
    return largest > LARGEST_VALUE


cdef void forward_luma_dc(int *scanned, int *dc, int qp) noexcept nogil:
    """For the 16 DC coefficients of an Intra 16×16 macroblock."""
    cdef int i
    forward_block(dc, 1)
    for i in range(16):
        scanned[i] = in_steps(dc[ZIGZAG[i]], RECIPROCAL[qp % 6][0], qp // 6 + 2)


cdef void inverse_luma_dc(int *dc, const Levels *levels, int qp) noexcept nogil:
    """8.5.10."""
    cdef int i
    for i in range(16):
        dc[i] = 0
    for i in range(levels.total):
        dc[ZIGZAG[levels.positions[i]]] = levels.values[i]
    forward_block(dc, 1)
    for i in range(16):
        dc[i] = (dc[i] * SCALE[qp % 6][0] * (1 << qp // 6) + 2) >> 2


cdef inline void two_by_two(int *v) noexcept nogil:
    cdef int a = v[0] + v[1], b = v[0] - v[1], c = v[2] + v[3], d = v[2] - v[3]
    v[0], v[1], v[2], v[3] = a + c, b + d, a - c, b - d


cdef void forward_chroma_dc(int *dc, int qp) noexcept nogil:
    """For a chroma plane's four, in place."""
    cdef int i
    two_by_two(dc)
    for i in range(4):
        dc[i] = in_steps(dc[i], RECIPROCAL[qp % 6][0], qp // 6 + 1)


cdef void inverse_chroma_dc(int *dc, const Levels *levels, int qp) noexcept nogil:
    """8.5.11."""
    cdef int i
    for i in range(4):
        dc[i] = 0
    for i in range(levels.total):
        dc[levels.positions[i]] = levels.values[i]
    two_by_two(dc)
    for i in range(4):
        dc[i] = (dc[i] * SCALE[qp % 6][0] * (1 << qp // 6)) >> 1
