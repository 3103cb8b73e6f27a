from motiontool.core.block cimport Block
from motiontool.core.sums cimport BlockSums
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport descend

cpdef void full(Block block) noexcept nogil

cdef class SuccessiveElimination(Search):
    cdef int levels
    cdef BlockSums sums
    cdef void search(self, Block block) noexcept nogil
    cdef void eliminate(self, Block block) noexcept nogil

cdef bint comes_before_best(Block block, int dx, int dy) noexcept nogil

cdef class MultilevelElimination(SuccessiveElimination):
    cdef void search(self, Block block) noexcept nogil
