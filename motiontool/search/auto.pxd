cimport cython

from motiontool.core.block cimport Block
from motiontool.core.gradients cimport edge_of
from motiontool.core.plane cimport Plane
from motiontool.core.pyramid cimport Pyramid
from motiontool.core.scan cimport Search
from motiontool.core.shortlist cimport Shortlist

cdef int OLD_VECTORS

cdef class Auto(Search):
    cdef double effort, squares, blocks, scale, unit
    cdef bint is_new, uses_memory, uses_edges, uses_coarse
    cdef Pyramid pyramid
    cdef Plane half
    cdef Shortlist shortlist
    cdef int[:, :, :, ::1] old
    @cython.locals(per_pixel=double)
    cdef void search(self, Block block) noexcept nogil
    cdef inline bint is_worth(self, double stake) noexcept nogil
    cdef inline void descend(self, Block block, int x, int y, long long lowest) noexcept nogil
    cdef void search_coarsely(self, Block block) noexcept nogil
    cdef void walk_along_edge(self, Block block) noexcept nogil
    @cython.locals(margin=double)
    cdef inline void probe_finalists(self, Block block) noexcept nogil
    cdef inline void remember(self, Block block) noexcept nogil
