cimport cython

from motiontool.core.block cimport Block
from motiontool.search.epzs cimport Zonal
from motiontool.search.patterns cimport lowest_neighbour_cost, nearest

cdef class Catme(Zonal):
    cdef double min_step, dif_step
    cdef int[:, :, ::1] quadrants
    cdef double[:, ::1] closeness
    cdef int[:, ::1] classes, b_set
    cdef int th, b_count
    cdef bint window
    @cython.locals(sum_x=double, sum_y=double, weights=double)
    cdef void probe_centre(self, Block block) noexcept nogil
    cdef inline (int, int) nearest_more_reliable(self, Block block, int quadrant) noexcept nogil
    cdef long long expected_cost(self, Block block) noexcept nogil
    cdef void probe_predictors(self, Block block, bint centre_is_poor) noexcept nogil
