cimport cython

from motiontool.core.block cimport Block, Pattern
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport small_diamond, step_hexagon, step_small_diamond

cdef int[7] AREAS, IN_MACROBLOCK, MEDIAN_STOPS, RING_STOPS, RANGE_LIMITS, SIMPLIFIED_SHIFTS
cdef double[7] HEXAGON_ALPHAS, DIAMOND_ALPHAS
cdef Pattern RING, FIVE_BY_FIVE
cdef int MACROBLOCK, SMALLEST, GO_ON, TO_HEXAGONS, TO_DIAMONDS

cdef int shape_of(Block block) noexcept nogil
cdef long long limit(Block block, int shape, double sad) noexcept nogil
cdef void probe_parent(Block block) noexcept nogil
cdef (int, int) truncated_predictor(Block block) noexcept nogil
cdef void cross(Block block, int x, int y, int width, int height) noexcept nogil
cdef void ring(Block block, int x, int y, int scale) noexcept nogil
cdef void hexagons(Block block, int rounds) noexcept nogil
cdef void diamonds(Block block, int rounds) noexcept nogil

cdef class MultiHexagon(Search):
    cdef bint dynamic_range
    cdef double scale, tolerance
    cdef int col, row, dynamic_reach, diamond_dx, diamond_dy
    cdef long long highest_cost
    cdef int[7] scaled_for
    cdef long long[7] median_stops, ring_stops, range_limits
    cdef double[7] allowances
    @cython.final
    cdef void scale_limits(self, Block block, int shape) noexcept nogil
    cdef void search(self, Block block) noexcept nogil
    @cython.final
    cdef inline void diamond(self, Block block) noexcept nogil
    @cython.final
    cdef inline void new_diamond(self, Block block) noexcept nogil
    @cython.locals(excess=double)
    @cython.final
    cdef inline int shortcut(self, Block block, int shape) noexcept nogil
    @cython.final
    cdef inline int reach(self, Block block, int shape) noexcept nogil
    @cython.locals(dx=int, dy=int, known=int, sum_x=int, sum_y=int, largest_x=int, largest_y=int)
    cdef void survey_neighbours(self, Block block) noexcept nogil

cdef int axis_reach(int full, int total, int largest) noexcept nogil
cpdef void simplified_multi_hexagon(Block block) noexcept nogil
