cimport cython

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

    cpdef (int, int) best_near(self, Block block, int level, int dx, int dy, int radius) noexcept nogil
