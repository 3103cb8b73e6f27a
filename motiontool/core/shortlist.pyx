# cython: cdivision=True
"""The evaluator's cheap look at candidates: the SAD of a quarter of their pixels."""

cimport cython
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memset

from motiontool.core.kernels cimport mt_rate

from motiontool.core.settings import MAX_RANGE

cdef enum:
    LONGEST_WALK = 16  # Few edges run straight for longer.


@cython.final
cdef class Shortlist:
    """One block's rough costs, on the scale of the whole block. `dx`, `dy` and `cost` are the best's.

    Candidates are offered first and measured together, which spares a hard-to-predict branch for each.
    """

    def __cinit__(self, int search_range):
        self.reach = min(max(search_range, 0), MAX_RANGE)
        cdef int span = 2 * self.reach + 1
        self.offers.span = span
        self.stamp_store = <uint32_t *>calloc(span * span, sizeof(uint32_t))
        self.candidates = <mt_candidate *>malloc((span * span + 1) * sizeof(mt_candidate))
        if not (self.stamp_store and self.candidates):
            raise MemoryError()
        self.offers.stamps = self.stamp_store + self.reach * (span + 1)

    def __dealloc__(self):
        free(self.stamp_store)
        free(self.candidates)

    cdef void forget_offers(self) noexcept nogil:
        """For when the stamps have run out."""
        memset(self.stamp_store, 0, self.offers.span * self.offers.span * sizeof(uint32_t))
        self.offers.stamp = 1

    cdef void offer_line(self, double along_x, double along_y) noexcept nogil:
        """Every second position on a line through the best, within the window and LONGEST_WALK."""
        cdef int step_x = <int>(min(max(along_x, -1), 1) * 65536), step_y = <int>(min(max(along_y, -1), 1) * 65536)
        cdef int x = self.dx, y = self.dy, side, length, dx, dy
        cdef Offers offers = self.offers
        for side in range(-1, 2, 2):
            for length in range(2, min(self.reach, LONGEST_WALK) + 1, 2):
                dx = x + side * ((length * step_x + 32768) >> 16)
                dy = y + side * ((length * step_y + 32768) >> 16)
                if not (offers.min_dx <= dx <= offers.max_dx and offers.min_dy <= dy <= offers.max_dy):
                    break
                add_legal(&offers, dx, dy)
        self.offers.end = offers.end

    cdef int64_t add_rates(self, Block block) noexcept nogil:
        """To the new candidates, whose least key it returns. A glance is a SAD whatever the block's cost is."""
        cdef mt_candidate *new = self.unmeasured
        cdef int64_t least = UNREACHABLE
        for i in range(self.offers.end - new):
            new[i].cost += mt_rate(&block.window, block.pair.sad_rate_weight, 8 * new[i].dx, 8 * new[i].dy)
            least = min(least, new[i].cost << MT_INDEX_BITS | i)
        return least

    cdef void probe_finalists(self, Block block, double margin) noexcept nogil:
        """Probes in full the best, and all others whose rough cost is under `margin` times the best's."""
        cdef int64_t limit = <int64_t>(self.cost * margin)
        cdef const mt_candidate *candidate = self.candidates
        cdef const mt_candidate *end = self.unmeasured
        block.probe(self.dx, self.dy)
        while candidate < end:
            if candidate.cost < limit:
                block.probe(candidate.dx, candidate.dy)
            candidate += 1
        self.offers.end = self.unmeasured = self.candidates
