from motiontool.core.block cimport Block
from motiontool.core.pyramid cimport Pyramid
from motiontool.core.scan cimport Search
from motiontool.search.stepwise cimport three_step

cdef class Hierarchical(Search):
    cdef int levels, radius
    cdef Pyramid pyramid
    cdef void search(self, Block block) noexcept nogil

cdef class BlockSizes(Search):
    cdef int levels, radius
    cdef bint is_first
    cdef int[:, :, ::1] vectors
    cdef double[:, ::1] points
    cdef void search(self, Block block) noexcept nogil
