# cython: cdivision=True
"""Copies blocks from a reference plane to a prediction, along their vectors."""

from libc.math cimport M_PI, sin
from libc.stdint cimport int64_t, uint8_t, uint16_t

import numpy as np

from motiontool.core.kernels cimport MT_MAX_BLOCK
from motiontool.core.plane cimport Area, Plane, address, copy_area, fetch_next_row
from motiontool.core.table cimport Row
from motiontool.subpel.interpolation cimport Buffer, Interpolator, chroma_block

from motiontool.core.frame import MAX_SIDE
from motiontool.errors import InputError


def predict_plane(Plane target not None, Plane reference not None, const Row[::1] rows, filter, shift, bint average,
                  Plane current=None, bint keeps=True):
    """Luma takes the named filter. Chroma has None, and `shift` is log2 of its subsampling on each axis.

    With `average`, each block is averaged with what the target holds already. With `current`, the rows must tile the
    plane in raster order, and each band is measured while it is in the cache. The result is then the prediction's
    squared error, and for luma the reference's too. Unless the prediction is one that the caller `keeps`, every band
    is made at the top of the target, and so never leaves the cache.
    """
    target.require_same_format(reference)
    if current is not None:
        target.require_same_format(current)
    cdef int64_t error = 0, error_at_rest = 0
    cdef int measured = 0, finished, lowest = 0, lifted = 0
    cdef Interpolator interpolator = None if filter is None else Interpolator(reference, filter)
    cdef int shift_x = shift[0], shift_y = shift[1], x, y, w, h
    cdef double far = 2 * MAX_SIDE
    cdef Buffer buffer
    cdef Area source
    cdef Row run
    cdef const Row *row = &run
    cdef Py_ssize_t done = 0
    with nogil:
        while done < rows.shape[0]:
            done += join_blocks(&run, &rows[done], rows.shape[0] - done, target.width << shift_x)
            if not is_sound(row, target.width << shift_x, target.height << shift_y, far):
                refuse(row)
            x, y = ceil_shift(row.x, shift_x), ceil_shift(row.y, shift_y)
            w, h = ceil_shift(row.x + row.w, shift_x) - x, ceil_shift(row.y + row.h, shift_y) - y
            if keeps:
                fetch_next_row(target, x, y + h, w, h)
            if current is not None:
                fetch_next_row(current, x, y, w, h)
            fetch_next_row(reference, x, y + 2 * h, w, h)
            source = moved(reference, interpolator, row, x, y, w, h, shift_x, shift_y, &buffer)
            block = address(target, x, y - lifted)
            lowest = max(lowest, y + h)
            if average:
                target.kernels.average(block, target.stride, block, target.stride, source.data, source.stride, w, h)
            else:
                copy_area(block, target.stride, source, w * target.sample_bytes, h)
            finished = target.height
            if done < rows.shape[0]:
                finished = min(ceil_shift(rows[done].y, shift_y), finished)
            if current is not None and finished > measured:
                error += band_error(current, target, measured, finished, lifted)
                error_at_rest += 0 if interpolator is None else band_error(current, reference, measured, finished, 0)
                measured = finished
                if not keeps and lowest <= measured:
                    lifted = measured
    return error, error_at_rest


cdef inline int join_blocks(Row *run, const Row *rows, Py_ssize_t available, int width) noexcept nogil:
    """Makes one block of the first and those to its right that move with it. Returns how many it took."""
    cdef int count = 1
    run[0] = rows[0]
    while count < available:
        row = &rows[count]
        if row.dx != run.dx or row.dy != run.dy or row.y != run.y or row.h != run.h or row.x != run.x + run.w:
            break
        if not (run.w > 0 and 0 < row.w <= min(MT_MAX_BLOCK - run.w, width - row.x)):
            break
        run.w += row.w
        count += 1
    return count


# For each side, the sine-squared window of twice that length, in 256ths and never 0.
cdef int[MT_MAX_BLOCK + 1][2 * MT_MAX_BLOCK] WINDOWS


cdef void fill_windows() noexcept:
    """On first use, since few runs need them."""
    cdef int side, place
    if WINDOWS[1][0]:
        return
    for side in range(1, MT_MAX_BLOCK + 1):
        for place in range(2 * side):
            WINDOWS[side][place] = max(<int>(256 * sin(M_PI * (place + 0.5) / (2 * side)) ** 2 + 0.5), 1)


def overlap_plane(Plane target not None, dict references, const Row[::1] rows, const uint8_t[::1] halves, filter, shift):
    """Each block predicts an area of twice its sides, and every sample is the weighted mean of what reaches it.

    `halves` marks the rows of bi-predicted blocks, which weigh half as much.
    """
    if halves.shape[0] != rows.shape[0]:
        raise ValueError("Each row needs a mark.")
    fill_windows()
    totals = np.zeros((2, target.height, target.width), np.int64)
    cdef int64_t[:, ::1] sums = totals[0], weights = totals[1]
    cdef int shift_x = shift[0], shift_y = shift[1], ref, x, y, w, h, left, top, cols, lines, line, col, down, weight
    cdef double far = 2 * MAX_SIDE
    cdef Plane reference
    cdef Interpolator interpolator
    cdef Buffer buffer
    cdef Area source
    cdef const uint8_t *samples
    cdef Py_ssize_t i
    for ref, reference in references.items():
        target.require_same_format(reference)
        interpolator = None if filter is None else Interpolator(reference, filter)
        with nogil:
            for i in range(rows.shape[0]):
                row = &rows[i]
                if not is_sound(row, target.width << shift_x, target.height << shift_y, far):
                    refuse(row)
                x, y = ceil_shift(row.x, shift_x), ceil_shift(row.y, shift_y)
                w, h = ceil_shift(row.x + row.w, shift_x) - x, ceil_shift(row.y + row.h, shift_y) - y
                x, y = x - w // 2, y - h // 2
                for quarter in range(4 if row.ref == ref else 0):
                    left, top = max(x + (quarter & 1) * w, 0), max(y + (quarter >> 1) * h, 0)
                    cols = min(x + ((quarter & 1) + 1) * w, target.width) - left
                    lines = min(y + ((quarter >> 1) + 1) * h, target.height) - top
                    if cols <= 0 or lines <= 0:
                        continue
                    source = moved(reference, interpolator, row, left, top, cols, lines, shift_x, shift_y, &buffer)
                    for line in range(lines):
                        samples, down = source.data + line * source.stride, WINDOWS[h][top + line - y] * (2 - halves[i])
                        for col in range(cols):
                            weight = down * WINDOWS[w][left + col - x]
                            weights[top + line, left + col] += weight
                            sums[top + line, left + col] += <int64_t>weight * (
                                samples[col] if target.sample_bytes == 1 else (<const uint16_t *>samples)[col]
                            )
    target.array[...] = (totals[0] + totals[1] // 2) // np.maximum(totals[1], 1)


cdef inline Area moved(Plane reference, Interpolator interpolator, const Row *row, int x, int y, int w, int h,
                       int shift_x, int shift_y, Buffer *buffer) noexcept nogil:
    cdef int dx = <int>(16 * row.dx) >> shift_x, dy = <int>(16 * row.dy) >> shift_y
    cdef int left = x + (dx >> 4), top = y + (dy >> 4)
    if not (dx | dy) & 15 and 0 <= left <= reference.width - w and 0 <= top <= reference.height - h:
        return Area(address(reference, left, top), reference.stride)
    if interpolator is not None:
        return interpolator.predict(8 * x + <int>(8 * row.dx), 8 * y + <int>(8 * row.dy), w, h, buffer)
    return chroma_block(reference, 16 * x + dx, 16 * y + dy, w, h, buffer)


cdef int refuse(const Row *row) except -1 with gil:
    raise InputError(
        f"The {row.w}x{row.h} block at ({row.x}, {row.y}) with vector ({row.dx:g}, {row.dy:g}) "
        "does not fit the picture. Use the field with the frames that it was estimated on."
    )


cdef inline int64_t band_error(Plane a, Plane b, int top, int bottom, int lifted) noexcept nogil:
    """The lines of `b` lie `lifted` further up."""
    return a.kernels.ssd(address(a, 0, top), a.stride, address(b, 0, top - lifted), b.stride, a.width, bottom - top)


cdef inline bint is_sound(const Row *row, int width, int height, double far) noexcept nogil:
    return (
        0 < row.w <= MT_MAX_BLOCK and 0 < row.h <= MT_MAX_BLOCK
        and 0 <= row.x <= width - row.w and 0 <= row.y <= height - row.h
        and -far <= row.dx <= far and -far <= row.dy <= far
    )


cdef inline int ceil_shift(int value, int shift) noexcept nogil:
    return -(-value >> shift)
