cimport cython

from motiontool.core.block cimport Block, Pattern
from motiontool.core.scan cimport Search

cdef int DIA, HEX, UMH, OVERHANG, EXCELLENT, GOOD
cdef int[4][4] RANGE_QUARTERS
cdef int[3] SPREAD_LIMITS, COST_LIMITS
cdef Pattern DIAMOND, HEXAGON, SQUARE, LARGE_DIAMOND, KNIGHTS_MOVES, CORNERS, RING

cdef class X264(Search):
    cdef int method, merange
    cdef double weight
    cdef const long long[::1] rates
    cdef int min_dx, max_dx, min_dy, max_dy, predicted_dx, predicted_dy, median_dx, median_dy
    cdef int dx, dy
    cdef long long cost
    cdef int last_dx, last_dy, spread, gaps

    cdef void search(self, Block block) noexcept nogil
    @cython.final
    cdef bint check(self, Block block, int dx, int dy) noexcept nogil
    @cython.locals(winner=int)
    @cython.final
    cdef int check_pattern(self, Block block, Pattern pattern, int x, int y) noexcept nogil
    @cython.final
    cdef inline bint is_within_limits(self, int dx, int dy) noexcept nogil
    @cython.final
    cdef void start(self, Block block) noexcept nogil
    @cython.final
    cdef inline void try_neighbour(self, Block block, int right, int down) noexcept nogil
    @cython.final
    cdef inline void try_previous(self, Block block, int right, int down) noexcept nogil
    @cython.final
    cdef void try_candidate(self, Block block, int quarter_dx, int quarter_dy) noexcept nogil
    @cython.final
    cdef inline (int, int) nearest(self, Block block, int dx, int dy) noexcept nogil
    @cython.final
    cdef void diamonds(self, Block block, int reach) noexcept nogil
    @cython.locals(heading=int, first=int, number=int)
    @cython.final
    cdef void hexagons(self, Block block, int reach) noexcept nogil
    @cython.final
    cdef void multi_hexagon(self, Block block, int reach) noexcept nogil
    @cython.locals(row=int, column=int)
    @cython.final
    cdef int scaled_reach(self, Block block, int reach) noexcept nogil
    @cython.final
    cdef void cross(self, Block block, int x, int y, int start, int width, int height) noexcept nogil
    @cython.final
    cdef void rings(self, Block block, int count) noexcept nogil
