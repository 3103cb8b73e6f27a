cimport cython

from motiontool.core.block cimport Block
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport (
    descend, descend_diamonds, lowest_neighbour_cost, neighbour_threshold, probe_causal_neighbours, small_diamond,
    nearest, step_small_diamond,
)

cdef class AdaptiveRood(Search):
    cdef int prejudge_below
    cdef void search(self, Block block) noexcept nogil

cpdef void predictive_diamond(Block block) noexcept nogil
cdef int neighbour_length(Block block, int right, int down) noexcept nogil

cdef class FieldAdaptive(Search):
    cdef int stop_below
    cdef void search(self, Block block) noexcept nogil

cdef bint neighbour_is(Block block, int right, int down, int dx, int dy) noexcept nogil
cdef bint neighbours_are(Block block, int dx, int dy) noexcept nogil
cdef bint beats_its_history(Block block) noexcept nogil

cdef class PredictiveFieldAdaptive(Search):
    cdef int zero_bonus
    @cython.locals(is_costly=bint)
    cdef void search(self, Block block) noexcept nogil

cdef class InterBlock(Search):
    cdef int radius
    cdef void search(self, Block block) noexcept nogil
    cdef void search_around_mean(self, Block block, int sum_x, int sum_y, int count) noexcept nogil

cdef class InterFrame(InterBlock):
    cdef void search(self, Block block) noexcept nogil

cdef class Recursive(Search):
    cdef double penalty
    cdef int[:, ::1] updates
    cdef int turn, dx, dy
    cdef long long lowest
    cdef void search(self, Block block) noexcept nogil
    cdef void consider(self, Block block, int dx, int dy, int penalties) noexcept nogil
