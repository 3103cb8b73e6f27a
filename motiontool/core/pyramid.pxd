cimport cython
from libc.stdint cimport int64_t

from motiontool.core.block cimport Block
from motiontool.core.plane cimport Area


cdef enum:
    MAX_LEVELS = 7


@cython.final
cdef class Pyramid:
    cdef readonly list current, reference
    cdef readonly int top
    cdef Area[MAX_LEVELS] sources, targets
    cdef object pair

    cdef int64_t probe(self, Block block, int level, int dx, int dy) noexcept nogil
    cpdef (int, int) best_near(self, Block block, int level, int dx, int dy, int radius) noexcept nogil
