# cython: cdivision=True
"""Aligns small patches of two pictures to a fraction of a pixel, by Lucas and Kanade's method."""

from libc.math cimport fabs, floor, sqrt
from libc.stdint cimport uint8_t, uint16_t

import numpy as np

from motiontool.core.plane cimport Plane, address

cdef enum:
    SIDE = 16
    AREA = SIDE * SIDE
    WIDE = SIDE + 3
    STEPS = 5

PATCH = SIDE


def align(Plane current not None, Plane reference not None, const int[:, ::1] corners, const double[:, ::1] guesses):
    """For each patch: its dx and dy, the sums of gx², gx·gy and gy², and its mean squared error.

    A change of brightness or contrast does not count. A patch that leaves either picture gets NaN.
    """
    current.require_same_format(reference)
    if corners.shape[0] != guesses.shape[0] or corners.shape[1] != 2 or guesses.shape[1] != 2:
        raise ValueError("Each patch needs a corner and a guess.")
    results = np.full((corners.shape[0], 6), np.nan)
    cdef double[:, ::1] out = results
    with nogil:
        for i in range(corners.shape[0]):
            align_patch(current, reference, corners[i, 0], corners[i, 1], guesses[i, 0], guesses[i, 1], &out[i, 0])
    return results


cdef void align_patch(Plane current, Plane reference, int x, int y, double dx, double dy, double *out) noexcept nogil:
    cdef float[WIDE * WIDE] area
    cdef float[AREA] own, other, gx, gy
    cdef double xx, xy, yy, spread, gain, error, along_x, along_y, damping, determinant, step_x, step_y
    cdef int i, at
    if not load(current, x - 1, y - 1, area):
        return
    for i in range(AREA):
        at = (i // SIDE + 1) * WIDE + i % SIDE + 1
        own[i], gx[i], gy[i] = area[at], (area[at + 1] - area[at - 1]) / 2, (area[at + WIDE] - area[at - WIDE]) / 2
    centre(own)
    centre(gx)
    centre(gy)
    xx, xy, yy, spread = dot(gx, gx), dot(gx, gy), dot(gy, gy), dot(own, own)
    damping = 1e-3 * (xx + yy) + 1e-3
    determinant = (xx + damping) * (yy + damping) - xy * xy
    for _ in range(STEPS):
        if not load(reference, floor(x + dx) - 1, floor(y + dy) - 1, area):
            return
        interpolate(area, dx - floor(dx), dy - floor(dy), other)
        centre(other)
        gain = sqrt((spread + 1) / (dot(other, other) + 1))
        for i in range(AREA):
            other[i] = <float>gain * other[i] - own[i]
        along_x, along_y, error = dot(gx, other), dot(gy, other), dot(other, other)
        step_x = ((yy + damping) * along_x - xy * along_y) / determinant
        step_y = ((xx + damping) * along_y - xy * along_x) / determinant
        dx, dy = dx - step_x, dy - step_y
        if fabs(step_x) + fabs(step_y) < 0.02:
            break
    out[0], out[1], out[2], out[3], out[4], out[5] = dx, dy, xx, xy, yy, error / AREA


cdef bint load(Plane plane, double x, double y, float *area) noexcept nogil:
    """On the 8-bit scale."""
    cdef float scale = 1.0 / (1 << (plane.depth - 8))
    cdef const uint8_t *line
    cdef int row, col
    if not (0 <= x <= plane.width - WIDE and 0 <= y <= plane.height - WIDE):
        return False
    for row in range(WIDE):
        line = address(plane, <int>x, <int>y + row)
        for col in range(WIDE):
            area[row * WIDE + col] = line[col] if plane.sample_bytes == 1 else scale * (<const uint16_t *>line)[col]
    return True


cdef inline float cubic(float a, float b, float c, float d, float t) noexcept nogil:
    """Catmull and Rom's, between b and c."""
    cdef float half = 0.5, two = 2, three = 3, four = 4, five = 5
    return b + half * t * (c - a + t * (two * a - five * b + four * c - d + t * (three * (b - c) + d - a)))


cdef void interpolate(const float *area, float right, float down, float *patch) noexcept nogil:
    cdef float[WIDE * SIDE] rows
    cdef const float *p
    cdef int row, col, i
    for row in range(WIDE):
        for col in range(SIDE):
            p = area + row * WIDE + col
            rows[row * SIDE + col] = cubic(p[0], p[1], p[2], p[3], right)
    for i in range(AREA):
        patch[i] = cubic(rows[i], rows[i + SIDE], rows[i + 2 * SIDE], rows[i + 3 * SIDE], down)


cdef void centre(float *values) noexcept nogil:
    cdef float mean = 0
    cdef int i
    for i in range(AREA):
        mean += values[i]
    for i in range(AREA):
        values[i] -= mean / AREA


cdef double dot(const float *a, const float *b) noexcept nogil:
    """By columns first, which the compiler can vectorise without changing the result."""
    cdef float[SIDE] sums
    cdef double total = 0
    cdef int row, col
    for col in range(SIDE):
        sums[col] = 0
    for row in range(SIDE):
        for col in range(SIDE):
            sums[col] += a[row * SIDE + col] * b[row * SIDE + col]
    for col in range(SIDE):
        total += sums[col]
    return total
