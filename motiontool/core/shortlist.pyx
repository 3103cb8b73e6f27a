# cython: cdivision=True
"""The evaluator's cheap look at candidates: the SAD of a quarter of their pixels."""

cimport cython
from libc.stdint cimport uint8_t
from libc.stdlib cimport calloc, free, malloc

from motiontool.core.block cimport UNREACHABLE
from motiontool.core.kernels cimport MT_INDEX_BITS, mt_prefetch, mt_rate
from motiontool.core.pair cimport Motion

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
        self.offers.span = span = 2 * self.reach + 1
        self.stamp_store = <uint32_t *>calloc(span * span, sizeof(uint32_t))
        self.offers.candidates = <mt_candidate *>malloc((span * span + 1) * sizeof(mt_candidate))
        if not (self.stamp_store and self.offers.candidates):
            raise MemoryError()
        self.offers.stamps = self.stamp_store + self.reach * (span + 1)

    def __dealloc__(self):
        free(self.stamp_store)
        free(self.offers.candidates)

    cdef void begin(self, Block block, int dx, int dy) noexcept nogil:
        """Starts on a block, and offers its first candidate."""
        self.offers.stamp += 1
        self.offers.count, self.measured, self.dx, self.dy, self.cost = 0, 0, 0, 0, UNREACHABLE
        cdef int x = block.centre_dx, y = block.centre_dy
        self.offers.min_dx, self.offers.max_dx = max(block.min_dx, x - self.reach), min(block.max_dx, x + self.reach)
        self.offers.min_dy, self.offers.max_dy = max(block.min_dy, y - self.reach), min(block.max_dy, y + self.reach)
        self.offers.stamps = self.stamp_store + (self.reach - y) * self.offers.span + self.reach - x
        self.offers.first_dx, self.offers.first_dy = dx, dy
        add_nearest(&self.offers, dx, dy)

    cdef void offer_cross(self, int x, int y) noexcept nogil:
        self.offers.count = around(self.offers, x, y, False)

    cdef void offer_square(self, int x, int y) noexcept nogil:
        self.offers.count = around(self.offers, x, y, True)

    cdef void offer_neighbours(self, Block block) noexcept nogil:
        """Zero, the left, upper and upper right vectors, and the co-located one."""
        cdef Py_ssize_t cols = block.pair.cols, index = block.row * cols + block.col
        cdef Offers *offers = &self.offers
        add(offers, 0, 0)
        if block.col > 0:
            add_motion(offers, block.pair.results + index - 1)
        if block.row > 0:
            add_motion(offers, block.pair.results + index - cols)
            add_motion(offers, block.pair.results + index - cols + (block.col + 1 < cols))
        if block.pair.has_history:
            add_motion(offers, block.pair.history + index)
            mt_prefetch(<const uint8_t *>block.pair.history, (index + cols + 2) * sizeof(Motion), 1)

    cdef void offer_later_neighbours(self, Block block) noexcept nogil:
        """What the blocks to the right and below found in the previous field."""
        cdef Py_ssize_t cols = block.pair.cols, index = block.row * cols + block.col
        if block.pair.has_history:
            add_motion(&self.offers, block.pair.history + index + (block.col + 1 < cols))
            add_motion(&self.offers, block.pair.history + index + cols * (block.row + 1 < block.pair.rows))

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
        self.offers.count = offers.count

    cdef int64_t glance(self, Block block) noexcept nogil:
        """Measures the new candidates, each counted pro rata. Returns the lowest cost, at `latest_dx`, `latest_dy`."""
        cdef mt_candidate *new = self.offers.candidates + self.measured
        cdef int count = self.offers.count - self.measured, i
        cdef int64_t lowest, cost
        if count == 0:
            return UNREACHABLE
        lowest = block.kernels.sparse_sads(
            block.window.block, block.window.origin, block.window.stride, block.width, block.height, new, count
        )
        block.compared += count * ((block.width + 1) >> 1) * ((block.height + 1) >> 1)
        if block.window.weight:
            lowest = UNREACHABLE
            for i in range(count):
                # A glance is a SAD whatever the block's cost is, so it takes the SAD's λ.
                new[i].cost += mt_rate(&block.window, block.pair.sad_rate_weight, 8 * new[i].dx, 8 * new[i].dy)
                lowest = min(lowest, new[i].cost << MT_INDEX_BITS | i)
        cost, i = lowest >> MT_INDEX_BITS, lowest & ((1 << MT_INDEX_BITS) - 1)
        self.latest_dx, self.latest_dy, self.measured = new[i].dx, new[i].dy, self.offers.count
        cdef int wins = -<int>(cost < self.cost)
        self.dx ^= (self.dx ^ self.latest_dx) & wins
        self.dy ^= (self.dy ^ self.latest_dy) & wins
        self.cost = min(self.cost, cost)
        return cost

    cdef void probe_finalists(self, Block block, double margin) noexcept nogil:
        """Probes in full the best, and all others whose rough cost is under `margin` times the best's."""
        cdef int64_t limit = <int64_t>(self.cost * margin)
        cdef mt_candidate *candidates = self.offers.candidates
        cdef int i
        block.probe(self.dx, self.dy)
        for i in range(self.measured):
            if candidates[i].cost < limit:
                block.probe(candidates[i].dx, candidates[i].dy)
        self.offers.count = self.measured = 0


cdef inline void add_motion(Offers *offers, const Motion *motion) noexcept nogil:
    add(offers, motion.dx, motion.dy)


cdef inline int around(Offers offers, int x, int y, bint with_corners) noexcept nogil:
    x, y = min(max(x, offers.min_dx), offers.max_dx), min(max(y, offers.min_dy), offers.max_dy)
    cdef int left = max(x - 1, offers.min_dx), right = min(x + 1, offers.max_dx)
    cdef int up = max(y - 1, offers.min_dy), down = min(y + 1, offers.max_dy)
    add_legal(&offers, left, y)
    add_legal(&offers, right, y)
    add_legal(&offers, x, up)
    add_legal(&offers, x, down)
    if with_corners:
        add_legal(&offers, left, up)
        add_legal(&offers, right, up)
        add_legal(&offers, left, down)
        add_legal(&offers, right, down)
    return offers.count
