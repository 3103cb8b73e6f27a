# cython: cdivision=True
"""Copies blocks from a reference plane to a prediction, along their vectors."""

from libc.stdint cimport uint8_t, uint16_t

from motiontool.core.kernels cimport MT_MAX_BLOCK
from motiontool.core.plane cimport Plane, address, copy_area
from motiontool.core.table cimport Row

from motiontool.core.frame import MAX_SIDE
from motiontool.errors import InputError

cdef enum:
    SPARE_SIDE = MT_MAX_BLOCK + 16
    SPARE_STRIDE = 2 * SPARE_SIDE


def predict_plane(Plane target not None, Plane reference not None, const Row[::1] rows, int shift_x, int shift_y):
    """The shifts are log2 of the plane's subsampling. Between samples, H.264's bilinear chroma rule holds."""
    target.require_same_format(reference)
    cdef double far = 2 * MAX_SIDE
    cdef uint16_t spare[SPARE_SIDE * SPARE_SIDE]
    cdef const Row *row
    cdef int x, y, w, h, dx, dy
    with nogil:
        for i in range(rows.shape[0]):
            row = &rows[i]
            if not is_sound(row, target.width << shift_x, target.height << shift_y, far):
                raise InputError(
                    f"The {row.w}x{row.h} block at ({row.x}, {row.y}) with vector ({row.dx:g}, {row.dy:g}) "
                    "does not fit the picture. Use the field with the frames that it was estimated on."
                )
            x, y = ceil_shift(row.x, shift_x), ceil_shift(row.y, shift_y)
            w, h = ceil_shift(row.x + row.w, shift_x) - x, ceil_shift(row.y + row.h, shift_y) - y
            dx, dy = <int>(16 * row.dx) >> shift_x, <int>(16 * row.dy) >> shift_y
            if (dx | dy) & 15:
                source = reference.fetch(x + (dx >> 4), y + (dy >> 4), w + 1, h + 1, <uint8_t *>spare, SPARE_STRIDE)
                target.kernels.bilinear(
                    address(target, x, y), target.stride, source.data, source.stride, w, h, dx & 15, dy & 15
                )
            else:
                source = reference.fetch(x + (dx >> 4), y + (dy >> 4), w, h, <uint8_t *>spare, SPARE_STRIDE)
                copy_area(address(target, x, y), target.stride, source, w * target.sample_bytes, h)


cdef inline bint is_sound(const Row *row, int width, int height, double far) noexcept nogil:
    return (
        0 < row.w <= MT_MAX_BLOCK and 0 < row.h <= MT_MAX_BLOCK
        and 0 <= row.x <= width - row.w and 0 <= row.y <= height - row.h
        and -far <= row.dx <= far and -far <= row.dy <= far
    )


cdef inline int ceil_shift(int value, int shift) noexcept nogil:
    return -(-value >> shift)
