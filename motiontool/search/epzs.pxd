cimport cython

from motiontool.core.block cimport Block, Pattern
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport large_diamond, lowest_neighbour_cost, small_diamond, square

cdef int SMALL_DIAMOND, SQUARE, EXTENDED_DIAMOND, LARGE_DIAMOND, NEAR_PREDICTORS, ALL_PREDICTORS

cdef class Zonal(Search):
    cdef int pattern, search_range, centre_dx, centre_dy
    cdef bint dual
    cdef Pattern window_points, first_window_points
    cdef void probe_centre(self, Block block) noexcept nogil
    cdef long long expected_cost(self, Block block) noexcept nogil
    cdef void probe_predictors(self, Block block, bint centre_is_poor) noexcept nogil
    cdef void search(self, Block block) noexcept nogil
    @cython.final
    cdef inline bint is_near_centre(self, Block block) noexcept nogil
    @cython.final
    cdef void refine(self, Block block, int x, int y, int pattern) noexcept nogil
    @cython.final
    cdef inline void probe_window_predictors(self, Block block) noexcept nogil

cdef class Epzs(Zonal):
    cdef bint temporal, spatial_memory, window
    cdef void probe_predictors(self, Block block, bint centre_is_poor) noexcept nogil
    @cython.final
    cdef inline void consider_predictors(self, Block block, bint centre_is_poor) noexcept nogil
    @cython.final
    cdef inline void spatial(self, Block block, int right, int down, int missing_dx, int missing_dy) noexcept nogil
    @cython.final
    cdef inline void remembered(self, Block block, int right, int down) noexcept nogil
    @cython.final
    cdef inline void earlier(self, Block block, int right, int down) noexcept nogil
