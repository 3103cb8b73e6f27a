cimport cython

from motiontool.core.block cimport Block
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport descend_diamonds, nearest

cdef class TrueRegion(Search):
    cdef bint segment
    cdef double feature, scale
    cdef int[:, ::1] segments
    cdef double[:, ::1] totals
    cdef void search(self, Block block) noexcept nogil
    cdef bint probe_neighbours(self, Block block, int segment) noexcept nogil

@cython.locals(sizes=cython.double[::1], heaviest=cython.double[::1], edge=int, place=int)
cdef merge(int[::1] parents, const int[::1] firsts, const int[::1] seconds, const double[::1] weights, double scale)
cdef int root_of(int[::1] parents, int place) noexcept nogil
