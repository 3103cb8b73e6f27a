from motiontool.core.block cimport Block
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport large_diamond, lowest_neighbour_cost, small_diamond, square

cdef int SMALL_DIAMOND, SQUARE, EXTENDED_DIAMOND, LARGE_DIAMOND

cdef class Zonal(Search):
    cdef int pattern, centre_dx, centre_dy, second_dx, second_dy
    cdef bint dual, has_second
    cdef long long second_cost
    cdef void probe_centre(self, Block block) noexcept nogil
    cdef long long expected_cost(self, Block block) noexcept nogil
    cdef void probe_predictors(self, Block block, bint centre_is_poor) noexcept nogil
    cdef void search(self, Block block) noexcept nogil
    cdef void consider(self, Block block, int dx, int dy) noexcept nogil
    cdef bint is_near_centre(self, Block block) noexcept nogil
    cdef void refine(self, Block block, int x, int y, int pattern) noexcept nogil
    cdef void window_predictors(self, Block block) noexcept nogil
    cdef void turned(self, Block block, int x, int y) noexcept nogil

cdef class Epzs(Zonal):
    cdef bint temporal, spatial_memory, window
    cdef void probe_predictors(self, Block block, bint centre_is_poor) noexcept nogil
    cdef void spatial(self, Block block, int right, int down, int missing_dx, int missing_dy) noexcept nogil
    cdef void remembered(self, Block block, int right, int down) noexcept nogil
    cdef void earlier(self, Block block, int right, int down) noexcept nogil
