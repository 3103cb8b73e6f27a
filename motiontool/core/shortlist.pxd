cimport cython
from libc.stdint cimport int64_t, uint32_t

from motiontool.core.block cimport Block
from motiontool.core.kernels cimport mt_candidate


# A method works on its own copy, which stays in registers.
cdef struct Offers:
    uint32_t *stamps  # At the zero vector.
    mt_candidate *candidates
    int count, span, min_dx, max_dx, min_dy, max_dy
    int first_dx, first_dy  # Where the search began. Most predictors repeat it.
    uint32_t stamp


@cython.final
cdef class Shortlist:
    cdef uint32_t *stamp_store
    cdef Offers offers
    cdef int reach, measured
    cdef readonly int dx, dy, latest_dx, latest_dy
    cdef readonly int64_t cost

    cdef void begin(self, Block block, int dx, int dy) noexcept nogil
    cdef void offer_cross(self, int x, int y) noexcept nogil
    cdef void offer_square(self, int x, int y) noexcept nogil
    cdef void offer_neighbours(self, Block block) noexcept nogil
    cdef void offer_later_neighbours(self, Block block) noexcept nogil
    cdef void offer_line(self, double along_x, double along_y) noexcept nogil
    cdef int64_t glance(self, Block block) noexcept nogil
    cdef void probe_finalists(self, Block block, double margin) noexcept nogil

    cdef inline void offer(self, int dx, int dy) noexcept nogil:
        """Adds the nearest legal position, unless it has been offered before."""
        add(&self.offers, dx, dy)


cdef inline void add_legal(Offers *offers, int dx, int dy) noexcept nogil:
    cdef uint32_t *stamp = &offers.stamps[dy * offers.span + dx]
    cdef int count = offers.count
    offers.count = count + (stamp[0] != offers.stamp)
    offers.candidates[count].dx, offers.candidates[count].dy = dx, dy
    stamp[0] = offers.stamp


cdef inline void add_nearest(Offers *offers, int dx, int dy) noexcept nogil:
    add_legal(offers, min(max(dx, offers.min_dx), offers.max_dx), min(max(dy, offers.min_dy), offers.max_dy))


cdef inline void add(Offers *offers, int dx, int dy) noexcept nogil:
    if (dx ^ offers.first_dx) | (dy ^ offers.first_dy):
        add_nearest(offers, dx, dy)
