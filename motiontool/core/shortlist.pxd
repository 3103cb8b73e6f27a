cimport cython
from libc.stdint cimport int64_t, uint32_t

from motiontool.core.block cimport Block
from motiontool.core.kernels cimport mt_candidate


# A method works on its own copy, which stays in registers.
cdef struct Offers:
    uint32_t *stamps  # At the zero vector.
    mt_candidate *candidates
    int count, span, min_dx, max_dx, min_dy, max_dy
    uint32_t stamp


@cython.final
cdef class Shortlist:
    cdef uint32_t *stamp_store
    cdef Offers offers
    cdef int reach, measured
    cdef readonly int dx, dy, latest_dx, latest_dy
    cdef readonly int64_t cost

    cpdef void begin(self, Block block) noexcept nogil
    cpdef void offer(self, int dx, int dy) noexcept nogil
    cpdef void offer_cross(self, int x, int y) noexcept nogil
    cpdef void offer_square(self, int x, int y) noexcept nogil
    cpdef void offer_neighbours(self, Block block) noexcept nogil
    cpdef void offer_later_neighbours(self, Block block) noexcept nogil
    cpdef void offer_line(self, double along_x, double along_y) noexcept nogil
    cpdef int64_t glance(self, Block block) noexcept nogil
    cpdef void probe_finalists(self, Block block, double margin) noexcept nogil
