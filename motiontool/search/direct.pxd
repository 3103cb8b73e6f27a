from motiontool.core.block cimport Block
from motiontool.core.gradients cimport flow_step
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport nearest

cdef class PhaseCorrelation(Search):
    cdef int window, count
    cdef int[:, :, :, :] peaks
    cdef void search(self, Block block) noexcept nogil

cdef class LeastSquaresFlow(Search):
    cdef int iterations
    cdef void search(self, Block block) noexcept nogil
