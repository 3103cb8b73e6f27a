cimport cython

from motiontool.core.block cimport Block
from motiontool.core.gradients cimport edge_of
from motiontool.core.plane cimport Plane
from motiontool.core.pyramid cimport Pyramid
from motiontool.core.scan cimport Search
from motiontool.core.shortlist cimport Shortlist
from motiontool.search.patterns cimport descend

cdef int OLD_VECTORS, LEAST_AREA_TO_GLANCE
cdef double DESCENT_STAKE, DIAGONAL_STAKE, MEMORY_STAKE, EDGE_STAKE, QUARTER_SIZE_STAKE, HALF_SIZE_STAKE
cdef double PARTITION_STAKE, WARINESS_STEP, MOST_WARINESS, BREAK_EVEN_GAIN
cdef double ROUNDNESS_STAKE, MARGIN_PER_STAKE, WIDEST_MARGIN

cdef class Auto(Search):
    cdef double full_effort, effort, squares, blocks, scale, unit, coarse_price, wariness
    cdef bint is_new, is_further, uses_memory, uses_edges, uses_coarse
    cdef Pyramid pyramid
    cdef Plane half
    cdef Shortlist shortlist
    cdef int[:, :, :, ::1] old
    @cython.locals(per_pixel=double, is_partition=bint)
    cdef void search(self, Block block) noexcept nogil
    @cython.final
    cdef void sift(self, Block block, bint is_partition) noexcept nogil
    @cython.locals(earnings=double)
    cdef inline void learn(self, long long gain) noexcept nogil
    cdef inline bint is_worth(self, double stake) noexcept nogil
    cdef inline void descend(self, Block block, int x, int y, long long lowest) noexcept nogil
    cdef void search_coarsely(self, Block block) noexcept nogil
    cdef void walk_along_edge(self, Block block) noexcept nogil
    @cython.locals(margin=double)
    cdef inline void probe_finalists(self, Block block) noexcept nogil
    cdef inline void remember(self, Block block) noexcept nogil
