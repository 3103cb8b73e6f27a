cimport cython

from motiontool.core.block cimport Block
from motiontool.core.scan cimport Search
from motiontool.search.patterns cimport nearest, probe_causal_neighbours

cdef int BACKGROUND, UNCOVERED, FAR

cdef class Cast(Search):
    cdef double cut_threshold
    cdef object slow
    cdef bint guard, is_cut, background_is_slow
    cdef double[:, ::1] dx, dy, cost
    cdef int[:, ::1] regions, skipped
    cdef int[::1] radii
    cdef double[::1] factors
    cdef int skip_limit
    cdef void search(self, Block block) noexcept nogil
    cdef bint choose_start(self, Block block) noexcept nogil
    cdef inline double lowest_cost(self, Block block) noexcept nogil
    cdef void probe_predicted(self, Block block, int right, int down) noexcept nogil
    @cython.locals(area=(int, int, int))
    cdef void expand(self, Block block) noexcept nogil

cdef bint probe_tight(Block block, (int, int, int) area, int dx, int dy) noexcept nogil
