cimport cython
from cpython.buffer cimport Py_buffer
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from motiontool.core.kernels cimport mt_kernels, mt_prefetch


# A rectangle of samples somewhere in memory.
cdef struct Area:
    const uint8_t *data
    ptrdiff_t stride


@cython.final
cdef class Plane:
    cdef Py_buffer buffer
    cdef uint8_t *data
    cdef ptrdiff_t stride
    cdef const mt_kernels *kernels
    cdef readonly int width, height, depth, margin, sample_bytes
    cdef readonly object array, with_margin

    cdef Area fetch(self, int x, int y, int w, int h, uint8_t *spare, ptrdiff_t spare_stride) noexcept nogil
    cpdef int sample(self, int x, int y) noexcept nogil


cdef inline uint8_t *address(Plane plane, int x, int y) noexcept nogil:
    return plane.data + y * plane.stride + x * plane.sample_bytes


cdef inline void fetch_next_row(Plane plane, int x, int top, int w, int h) noexcept nogil:
    """Between them, a row's blocks fetch `h` lines from `top` in memory order, which the processor cannot guess."""
    cdef int column_bytes = h * plane.sample_bytes
    mt_prefetch(plane.data, top * plane.stride + x * column_bytes, w * column_bytes)


cdef inline void copy_area(uint8_t *target, ptrdiff_t stride, Area source, int row_bytes, int rows) noexcept nogil:
    cdef ptrdiff_t line
    # A constant length becomes a single move.
    if row_bytes == 16 and rows == 16:
        for line in range(16):
            memcpy(target + line * stride, source.data + line * source.stride, 16)
    elif row_bytes == 16:
        for line in range(rows):
            memcpy(target + line * stride, source.data + line * source.stride, 16)
    elif row_bytes == 32:
        for line in range(rows):
            memcpy(target + line * stride, source.data + line * source.stride, 32)
    elif row_bytes == 64:
        for line in range(rows):
            memcpy(target + line * stride, source.data + line * source.stride, 64)
    elif row_bytes == 8:
        for line in range(rows):
            memcpy(target + line * stride, source.data + line * source.stride, 8)
    elif row_bytes == 4:
        for line in range(rows):
            memcpy(target + line * stride, source.data + line * source.stride, 4)
    else:
        for line in range(rows):
            memcpy(target + line * stride, source.data + line * source.stride, row_bytes)
