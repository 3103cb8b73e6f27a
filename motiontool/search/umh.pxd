cimport cython

from motiontool.core.block cimport Block
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport probe_neighbour, small_diamond, step_hexagon, step_small_diamond

cdef (int, int) truncated_predictor(Block block) noexcept nogil
cdef void cross(Block block, int x, int y, int width, int height) noexcept nogil
cdef void ring(Block block, int x, int y, int scale) noexcept nogil
cdef void hexagons_then_diamonds(Block block, int rounds) noexcept nogil

cdef class MultiHexagon(Search):
    cdef bint dynamic_range
    cdef double scale
    cdef void search(self, Block block) noexcept nogil
    @cython.locals(dx=int, dy=int, sum_x=int, sum_y=int, largest_x=int, largest_y=int)
    cdef int reach(self, Block block) noexcept nogil

cdef int axis_reach(int full, int total, int largest) noexcept nogil
cpdef void simplified_multi_hexagon(Block block) noexcept nogil
