from motiontool.core.block cimport Block
from motiontool.core.pyramid cimport Pyramid
from motiontool.core.scan cimport Search

cdef class Hierarchical(Search):
    cdef int levels, radius
    cdef Pyramid pyramid
    cdef void search(self, Block block) noexcept nogil
