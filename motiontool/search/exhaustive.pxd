from motiontool.core.block cimport Block
from motiontool.core.bounds cimport SumBounds
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport descend

cpdef void full(Block block) noexcept nogil

cdef class SuccessiveElimination(Search):
    cdef int levels
    cdef SumBounds bounds
    cdef void search(self, Block block) noexcept nogil

cdef class MultilevelElimination(SuccessiveElimination):
    cdef void search(self, Block block) noexcept nogil
