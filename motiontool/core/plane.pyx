"""A NumPy array of samples, checked once so that compiled code can trust its layout."""

cimport cython
from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uint16_t
from libc.string cimport memcpy, memset

import numpy as np

from motiontool.core.kernels cimport kernels_for

from motiontool.core import pool
from motiontool.core.frame import MAX_SIDE
from motiontool.errors import InputError

cdef Py_ssize_t LONGEST_SIDE = MAX_SIDE


@cython.final
@cython.no_gc_clear
cdef class Plane:
    """A picture, without a copy where the array allows. `margin` samples on each side lie outside it."""

    def __cinit__(self, array, int depth, int margin=0):
        self.kernels = kernels_for(depth)
        self.sample_bytes = 1 if depth == 8 else 2
        if array.ndim != 2 or array.itemsize != self.sample_bytes:
            raise InputError(f"A {array.dtype} array of shape {array.shape} is not a {depth}-bit plane.")
        if array.strides[1] != self.sample_bytes or (depth > 8 and not (array.flags.aligned and array.dtype.isnative)):
            array = np.array(array, array.dtype.newbyteorder("="), order="C")
        PyObject_GetBuffer(array, &self.buffer, PyBUF_STRIDES)
        for side in self.buffer.shape[:2]:
            if margin < 0 or not 0 < side - 2 * margin <= LONGEST_SIDE:
                raise InputError(f"The shape of a plane is {array.shape}. Each side must be from 1 to {MAX_SIDE}.")
        self.depth = depth
        self.margin = margin
        self.height = self.buffer.shape[0] - 2 * margin
        self.width = self.buffer.shape[1] - 2 * margin
        self.stride = self.buffer.strides[0]
        self.data = <uint8_t *>self.buffer.buf + margin * (self.stride + self.sample_bytes)
        self.with_margin = array
        self.array = array[margin : margin + self.height, margin : margin + self.width] if margin else array

    def __dealloc__(self):
        PyBuffer_Release(&self.buffer)

    cdef Area fetch(self, int x, int y, int w, int h, uint8_t *spare, ptrdiff_t spare_stride) noexcept nogil:
        """The w×h samples at (x, y), however far outside that is: edges repeat, by a copy into `spare`."""
        if -self.margin <= x <= self.width + self.margin - w and -self.margin <= y <= self.height + self.margin - h:
            return Area(address(self, x, y), self.stride)
        cdef int before = min(max(-x, 0), w)
        cdef int inside = max(min(x + w, self.width) - max(x, 0), 0)
        cdef int size = self.sample_bytes
        for line in range(h):
            source = address(self, 0, min(max(y + line, 0), self.height - 1))
            target = spare + line * spare_stride
            repeat(target, source, before, size)
            if inside:
                memcpy(target + before * size, source + max(x, 0) * size, inside * size)
            repeat(target + (before + inside) * size, source + (self.width - 1) * size, w - before - inside, size)
        return Area(spare, spare_stride)

    cpdef int sample(self, int x, int y) noexcept nogil:
        """One sample; edges repeat."""
        source = address(self, min(max(x, 0), self.width - 1), min(max(y, 0), self.height - 1))
        return source[0] if self.sample_bytes == 1 else (<uint16_t *>source)[0]

    def padded(self, int margin):
        """A copy with its edges repeated `margin` samples outward."""
        if margin <= self.margin:
            return self
        array = pool.empty((self.height + 2 * margin, self.width + 2 * margin), self.array.dtype)
        cdef Plane copy = Plane(array, self.depth, margin)
        with nogil:
            self.fetch(
                -margin, -margin, self.width + 2 * margin, self.height + 2 * margin,
                address(copy, -margin, -margin), copy.stride,
            )
        return copy

    def halved(self, int margin=0):
        """The means of 2×2 samples, padded by `margin`. An odd last column or row is left out."""
        shape = self.height // 2 + 2 * margin, self.width // 2 + 2 * margin
        cdef Plane half = Plane(pool.empty(shape, self.array.dtype), self.depth, margin)
        with nogil:
            self.kernels.halve(half.data, half.stride, self.data, self.stride, half.width, half.height)
            if margin:
                fill_margin(half)
        return half

    def absolute_error(self, Plane other not None):
        self.require_same_format(other)
        with nogil:
            total = self.kernels.sad(self.data, self.stride, other.data, other.stride, self.width, self.height)
        return total

    def squared_error(self, Plane other not None):
        self.require_same_format(other)
        with nogil:
            total = self.kernels.ssd(self.data, self.stride, other.data, other.stride, self.width, self.height)
        return total

    def require_same_format(self, Plane other not None):
        if (self.width, self.height, self.depth) != (other.width, other.height, other.depth):
            raise InputError(
                f"One picture is {self.width}x{self.height} at {self.depth} bits and the other "
                f"{other.width}x{other.height} at {other.depth} bits. Give two of the same size and type."
            )


cdef void fill_margin(Plane plane) noexcept nogil:
    cdef int margin = plane.margin, size = plane.sample_bytes, last = plane.height - 1, y
    cdef size_t line_bytes = (plane.width + 2 * margin) * size
    for y in range(plane.height):
        repeat(address(plane, -margin, y), address(plane, 0, y), margin, size)
        repeat(address(plane, plane.width, y), address(plane, plane.width - 1, y), margin, size)
    for y in range(1, margin + 1):
        memcpy(address(plane, -margin, -y), address(plane, -margin, 0), line_bytes)
        memcpy(address(plane, -margin, last + y), address(plane, -margin, last), line_bytes)


cdef inline void repeat(uint8_t *target, const uint8_t *source, int count, int size) noexcept nogil:
    if size == 1:
        memset(target, source[0], count)
    else:
        for i in range(count):
            (<uint16_t *>target)[i] = (<const uint16_t *>source)[0]
