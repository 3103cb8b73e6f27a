# cython: cdivision=True
"""The 4×4 transform, the DC transforms and the quantiser, with their inverses (8.5)."""

from motiontool.h264.macroblock cimport clipped

cdef enum:
    # The largest level that CAVLC can always write in the Baseline profile.
    MAX_LEVEL = 2063

cdef int[16] ZIGZAG = [0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15]
# By QP mod 6, then by how many of a coefficient's two coordinates are odd.
cdef int[6][3] STEPS = [[10, 13, 16], [11, 14, 18], [13, 16, 20], [14, 18, 23], [16, 20, 25], [18, 23, 29]]
cdef int[6][16] STEP, RECIPROCAL

for remainder in range(6):
    for position in range(16):
        odd = (position & 1) + (position >> 2 & 1)
        STEP[remainder][position] = STEPS[remainder][odd]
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


cdef inline int dead_zone(int shift, bint is_intra) noexcept nogil:
    """The rounding offset of the reference encoder: a third of a step for intra, a sixth for inter."""
    return (1 << shift) // 3 if is_intra else (1 << shift) // 6


cdef inline int level_of(int coefficient, int reciprocal, int offset, int shift) noexcept nogil:
    cdef int magnitude = min((abs(coefficient) * reciprocal + offset) >> shift, MAX_LEVEL)
    return -magnitude if coefficient < 0 else magnitude


cdef void forward(int *coefficients, const uint8_t *source, const uint8_t *prediction, int stride) noexcept nogil:
    cdef int[16] values
    cdef int x, y
    for y in range(4):
        for x in range(4):
            values[4 * y + x] = source[y * stride + x] - prediction[y * stride + x]
    forward_block(values, 2)
    for x in range(16):
        coefficients[x] = values[x]


cdef int quantise(int16_t *levels, const int *coefficients, int qp, bint is_intra, int first) noexcept nogil:
    """Writes the levels from `first` on, and returns how many are not zero. Zeros stay as they were."""
    cdef int shift = 15 + qp // 6, offset = dead_zone(shift, is_intra), count = 0, any = 0, i
    cdef const int *reciprocals = RECIPROCAL[qp % 6]
    for i in range(16):
        any |= abs(coefficients[i]) * reciprocals[i] + offset
    if any >> shift:
        for i in range(first, 16):
            levels[i] = level_of(coefficients[ZIGZAG[i]], reciprocals[ZIGZAG[i]], offset, shift)
            count += levels[i] != 0
    return count


cdef bint add_inverse(uint8_t *samples, int stride, const int16_t *levels, int qp, const int *dc) noexcept nogil:
    """`dc`, if not NULL, is scaled already. Says whether a value left the 16 bits that the standard allows."""
    cdef int[16] values
    cdef int largest = 0, i
    for i in range(16):
        values[ZIGZAG[i]] = levels[i] * STEP[qp % 6][ZIGZAG[i]] * (1 << qp // 6)
    if dc != NULL:
        values[0] = dc[0]
    for i in range(4):
        inverse_line(values + 4 * i, 1)
    for i in range(4):
        inverse_line(values + i, 4)
    for i in range(16):
        largest = max(largest, abs(values[i]))
        sample = samples + (i >> 2) * stride + (i & 3)
        sample[0] = clipped(sample[0] + ((values[i] + 32) >> 6))
    return largest > 32767 - 32


cdef int code_luma_dc(int16_t *levels, int *dc, int qp) noexcept nogil:
    """Quantises an intra macroblock's 16 DC coefficients, and leaves in `dc` what the decoder gets (8.5.10)."""
    cdef int shift = 17 + qp // 6, count = 0, i
    forward_block(dc, 1)
    for i in range(16):
        levels[i] = dc[ZIGZAG[i]] = level_of(dc[ZIGZAG[i]], RECIPROCAL[qp % 6][0], dead_zone(shift, True), shift)
        count += levels[i] != 0
    forward_block(dc, 1)
    for i in range(16):
        dc[i] = (dc[i] * STEP[qp % 6][0] * (1 << qp // 6) + 2) >> 2
    return count


cdef inline void two_by_two(int *v) noexcept nogil:
    cdef int a = v[0] + v[1], b = v[0] - v[1], c = v[2] + v[3], d = v[2] - v[3]
    v[0], v[1], v[2], v[3] = a + c, b + d, a - c, b - d


cdef int code_chroma_dc(int16_t *levels, int *dc, int qp, bint is_intra) noexcept nogil:
    """The same for a chroma plane's four (8.5.11)."""
    cdef int shift = 16 + qp // 6, count = 0, i
    two_by_two(dc)
    for i in range(4):
        levels[i] = dc[i] = level_of(dc[i], RECIPROCAL[qp % 6][0], dead_zone(shift, is_intra), shift)
        count += levels[i] != 0
    two_by_two(dc)
    for i in range(4):
        dc[i] = (dc[i] * STEP[qp % 6][0] * (1 << qp // 6)) >> 1
    return count
