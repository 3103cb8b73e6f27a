# What a search calls for every block is defined here, so that it is compiled into the search.

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t

from motiontool.core.block cimport UNREACHABLE, Block
from motiontool.core.kernels cimport MT_INDEX_BITS, mt_candidate, mt_prefetch
from motiontool.core.pair cimport Motion


# A method works on its own copy, which stays in registers.
cdef struct Offers:
    uint32_t *stamps  # At the zero vector. A position has been offered if it has the current stamp, the highest yet.
    mt_candidate *end  # Where the next candidate goes.
    Py_ssize_t span, min_dx, max_dx, min_dy, max_dy
    int first_dx, first_dy  # Where the search began. Most predictors repeat it.
    uint32_t stamp


@cython.final
cdef class Shortlist:
    cdef uint32_t *stamp_store
    cdef mt_candidate *candidates
    cdef mt_candidate *unmeasured  # The first of them that has no cost yet.
    cdef Offers offers
    cdef int reach
    cdef readonly int dx, dy, latest_dx, latest_dy
    cdef readonly int64_t cost

    cdef void offer_line(self, double along_x, double along_y) noexcept nogil
    cdef int64_t add_rates(self, Block block) noexcept nogil
    cdef void probe_finalists(self, Block block, double margin) noexcept nogil
    cdef void forget_offers(self) noexcept nogil

    cdef inline void begin(self, Block block, int dx, int dy) noexcept nogil:
        """Starts on a block, and offers its first candidate."""
        cdef int x = block.centre_dx, y = block.centre_dy
        self.dx = self.dy = 0
        self.cost = UNREACHABLE
        self.offers.stamp += 1
        if self.offers.stamp == 0:
            self.forget_offers()
        self.offers.end = self.unmeasured = self.candidates
        self.offers.min_dx, self.offers.max_dx = max(block.min_dx, x - self.reach), min(block.max_dx, x + self.reach)
        self.offers.min_dy, self.offers.max_dy = max(block.min_dy, y - self.reach), min(block.max_dy, y + self.reach)
        self.offers.stamps = self.stamp_store + (self.reach - y) * self.offers.span + self.reach - x
        self.offers.first_dx, self.offers.first_dy = dx, dy
        add_nearest(&self.offers, dx, dy)

    cdef inline void offer(self, int dx, int dy) noexcept nogil:
        """Adds the nearest legal position, unless it has been offered before."""
        add(&self.offers, dx, dy)

    cdef inline void offer_cross(self, int x, int y) noexcept nogil:
        self.offers.end = around(self.offers, x, y, False)

    cdef inline void offer_square(self, int x, int y) noexcept nogil:
        self.offers.end = around(self.offers, x, y, True)

    cdef inline void offer_neighbours(self, Block block) noexcept nogil:
        """Zero, the left, upper and upper right vectors, and the co-located one."""
        cdef Py_ssize_t cols = block.pair.cols, index = block.first_in_row + block.col
        cdef const Motion *own = block.result
        cdef Offers offers = self.offers
        add(&offers, 0, 0)
        if block.col > 0:
            add_motion(&offers, own - 1)
        if block.row > 0:
            add_motion(&offers, own - cols)
            add_motion(&offers, own - cols + (block.col + 1 < cols))
        if block.pair.has_history:
            add_motion(&offers, block.pair.history + index)
            mt_prefetch(<const uint8_t *>block.pair.history, (index + cols + 2) * sizeof(Motion), 1)
        self.offers.end = offers.end

    cdef inline void offer_later_neighbours(self, Block block) noexcept nogil:
        """What the blocks to the right and below found in the previous field."""
        cdef Py_ssize_t cols = block.pair.cols, index = block.first_in_row + block.col
        if block.pair.has_history:
            add_motion(&self.offers, block.pair.history + index + (block.col + 1 < cols))
            add_motion(&self.offers, block.pair.history + index + cols * (block.row + 1 < block.pair.rows))

    cdef inline int64_t glance(self, Block block) noexcept nogil:
        """Measures the new candidates, each counted pro rata. Returns the lowest cost, at `latest_dx`, `latest_dy`."""
        cdef mt_candidate *new = self.unmeasured
        cdef int count = self.offers.end - new
        if count == 0:
            return UNREACHABLE
        cdef int64_t least = block.kernels.sparse_sads(
            block.window.block, block.window.origin, block.window.stride, block.width, block.height, new, count
        )
        block.compared += count * ((block.width + 1) >> 1) * ((block.height + 1) >> 1)
        if block.window.weight:
            least = self.add_rates(block)
        self.unmeasured = self.offers.end

        cdef const mt_candidate *lowest = new + (least & ((1 << MT_INDEX_BITS) - 1))
        cdef int64_t cost = least >> MT_INDEX_BITS
        cdef int wins = -<int>(cost < self.cost)  # A mask, since the processor could not guess a branch.
        self.latest_dx, self.latest_dy = lowest.dx, lowest.dy
        self.dx ^= (self.dx ^ self.latest_dx) & wins
        self.dy ^= (self.dy ^ self.latest_dy) & wins
        self.cost = min(self.cost, cost)
        return cost


cdef inline void add_legal(Offers *offers, Py_ssize_t dx, Py_ssize_t dy) noexcept nogil:
    cdef uint32_t *stamp = &offers.stamps[dy * offers.span + dx]
    cdef mt_candidate *candidate = offers.end
    offers.end += stamp[0] < offers.stamp
    stamp[0] = offers.stamp
    candidate.dx, candidate.dy = dx, dy


cdef inline void add_nearest(Offers *offers, Py_ssize_t dx, Py_ssize_t dy) noexcept nogil:
    add_legal(offers, min(max(dx, offers.min_dx), offers.max_dx), min(max(dy, offers.min_dy), offers.max_dy))


cdef inline void add(Offers *offers, int dx, int dy) noexcept nogil:
    if (dx ^ offers.first_dx) | (dy ^ offers.first_dy):
        add_nearest(offers, dx, dy)


cdef inline void add_motion(Offers *offers, const Motion *motion) noexcept nogil:
    add(offers, motion.dx, motion.dy)


cdef inline mt_candidate *around(Offers offers, Py_ssize_t x, Py_ssize_t y, bint with_corners) noexcept nogil:
    if offers.min_dx < x < offers.max_dx and offers.min_dy < y < offers.max_dy:
        add_ring(&offers, x - 1, x, x + 1, y - 1, y, y + 1, with_corners)
    else:
        x, y = min(max(x, offers.min_dx), offers.max_dx), min(max(y, offers.min_dy), offers.max_dy)
        left, right = max(x - 1, offers.min_dx), min(x + 1, offers.max_dx)
        up, down = max(y - 1, offers.min_dy), min(y + 1, offers.max_dy)
        add_ring(&offers, left, x, right, up, y, down, with_corners)
    return offers.end


cdef inline void add_ring(
    Offers *offers, Py_ssize_t left, Py_ssize_t x, Py_ssize_t right, Py_ssize_t up, Py_ssize_t y, Py_ssize_t down,
    bint with_corners,
) noexcept nogil:
    add_legal(offers, left, y)
    add_legal(offers, right, y)
    add_legal(offers, x, up)
    add_legal(offers, x, down)
    if with_corners:
        add_legal(offers, left, up)
        add_legal(offers, right, up)
        add_legal(offers, left, down)
        add_legal(offers, right, down)
