cimport cython
from libc.stdint cimport int32_t, int64_t

from motiontool.core.plane cimport Plane
from motiontool.subpel.interpolation cimport Buffer, Interpolator


cdef struct Remembered:
    int32_t key, total


@cython.final
cdef class Matcher:
    cdef Plane current
    cdef Interpolator reference
    cdef readonly int cell, overlap, cols, rows
    cdef readonly int64_t compared
    cdef Remembered *memory
    cdef Remembered *slots
    cdef int x, y, w, h
    cdef double scale
    cdef Buffer buffer

    cpdef void aim(self, int col, int row) noexcept nogil
    cpdef double error(self, int fine_dx, int fine_dy) noexcept nogil
