# cython: cdivision=True
"""Copies blocks from a reference plane to a prediction, along their vectors."""

from libc.stdint cimport int64_t

from motiontool.core.kernels cimport MT_ANY, MT_MAX_BLOCK
from motiontool.core.plane cimport Area, Plane, address, copy_area, fetch_next_row
from motiontool.core.table cimport Row
from motiontool.subpel.interpolation cimport Buffer, Interpolator, chroma_block

from motiontool.core.frame import MAX_SIDE
from motiontool.errors import InputError


def predict_plane(Plane target not None, Plane reference not None, const Row[::1] rows, filter, shift, bint average,
                  Plane current=None):
    """Luma takes the named filter. Chroma has None, and `shift` is log2 of its subsampling on each axis.

    With `average`, each block is averaged with what the target holds already. With `current`, the rows must tile the
    plane in raster order, and each band is measured while it is in the cache. The result is then the prediction's
    squared error, and for luma the reference's too.
    """
    target.require_same_format(reference)
    if current is not None:
        target.require_same_format(current)
    cdef int64_t error = 0, error_at_rest = 0
    cdef int measured = 0, finished
    cdef Interpolator interpolator = None if filter is None else Interpolator(reference, filter)
    cdef int shift_x = shift[0], shift_y = shift[1], x, y, w, h
    cdef double far = 2 * MAX_SIDE
    cdef Buffer buffer
    cdef Area source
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
            fetch_next_row(target, x, y + h, h)
            if current is not None:
                fetch_next_row(current, x, y, h)
            fetch_next_row(reference, x, y + 2 * h, h)
            if interpolator is not None:
                source = interpolator.predict(8 * x + <int>(8 * row.dx), 8 * y + <int>(8 * row.dy), w, h, &buffer)
            else:
                source = chroma_block(
                    reference, 16 * x + (<int>(16 * row.dx) >> shift_x),
                    16 * y + (<int>(16 * row.dy) >> shift_y), w, h, &buffer
                )
            block = address(target, x, y)
            if average:
                target.kernels.average(block, target.stride, block, target.stride, source.data, source.stride, w, h)
            else:
                copy_area(block, target.stride, source, w * target.sample_bytes, h)
            finished = target.height if i + 1 == rows.shape[0] else min(ceil_shift(rows[i + 1].y, shift_y), target.height)
            if current is not None and finished > measured:
                error += band_error(current, target, measured, finished)
                error_at_rest += 0 if interpolator is None else band_error(current, reference, measured, finished)
                measured = finished
    return error, error_at_rest


cdef inline int64_t band_error(Plane a, Plane b, int top, int bottom) noexcept nogil:
    return a.kernels.ssd[MT_ANY](address(a, 0, top), a.stride, address(b, 0, top), b.stride, a.width, bottom - top)


cdef inline bint is_sound(const Row *row, int width, int height, double far) noexcept nogil:
    return (
        0 < row.w <= MT_MAX_BLOCK and 0 < row.h <= MT_MAX_BLOCK
        and 0 <= row.x <= width - row.w and 0 <= row.y <= height - row.h
        and -far <= row.dx <= far and -far <= row.dy <= far
    )


cdef inline int ceil_shift(int value, int shift) noexcept nogil:
    return -(-value >> shift)
