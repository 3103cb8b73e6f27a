from motiontool.core.block cimport Block, Pattern

cdef Pattern SMALL_DIAMOND, SQUARE, LARGE_DIAMOND, HEXAGON

cpdef void small_diamond(Block block, int x, int y, int step) noexcept nogil
cpdef void square(Block block, int x, int y, int step) noexcept nogil
cpdef void large_diamond(Block block, int x, int y) noexcept nogil
cpdef bint step_small_diamond(Block block) noexcept nogil
cpdef bint step_square(Block block, int step) noexcept nogil
cpdef bint step_large_diamond(Block block) noexcept nogil
cpdef bint step_hexagon(Block block) noexcept nogil
cpdef void descend(Block block) noexcept nogil
cpdef void descend_diamonds(Block block) noexcept nogil
cpdef void probe_neighbour(Block block, int right, int down) noexcept nogil
cpdef void probe_causal_neighbours(Block block) noexcept nogil
cpdef long long lowest_neighbour_cost(Block block) noexcept nogil
cpdef long long neighbour_threshold(Block block) noexcept nogil
cpdef int nearest(double value) noexcept nogil
