from motiontool.core.block cimport Block
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport descend, small_diamond

cdef class AdaptiveRood(Search):
    cdef int prejudge_below
    cdef void search(self, Block block) noexcept nogil
