cimport cython
from libc.stdint cimport int32_t, int64_t

from motiontool.core.block cimport Block
from motiontool.core.scan cimport Search
from motiontool.core.pair cimport Pair
from motiontool.search.patterns cimport descend, nearest, probe_causal_neighbours, small_diamond, step_small_diamond

cdef class Landings:
    cdef int[:, ::1] first
    cdef int[::1] following, dx, dy, area
    cdef double[::1] cost
    cdef int count
    cdef void add_field(
        self, Pair pair, const int32_t[:, :] dx, const int32_t[:, :] dy, const int64_t[:, :] cost, double steps
    ) noexcept nogil
    @cython.locals(i=int, sums=cython.double[:, :, ::1])
    cpdef weighted_means(self)

cdef class AdaptiveRegion(Search):
    cdef int offset
    cdef Landings landings
    cdef int[:, ::1] regions, sizes
    cdef void search(self, Block block) noexcept nogil

cdef class ElasticDiamond(Search):
    cdef int threshold
    cdef Landings landings
    cdef void search(self, Block block) noexcept nogil
