# cython: cdivision=True
"""The evaluator's cheap look at candidates: the SAD of a quarter of their pixels."""

cimport cython
from libc.stdlib cimport calloc, free, malloc

from motiontool.core.block cimport UNREACHABLE
from motiontool.core.kernels cimport MT_INDEX_BITS
from motiontool.core.scene cimport Motion

from motiontool.core.settings import MAX_RANGE


@cython.final
cdef class Screen:
    """One block's rough costs, on the scale of the whole block. `dx`, `dy` and `cost` are the best's.

    Candidates are offered first and measured together, which spares a hard-to-predict branch for each.
    """

    def __cinit__(self, int search_range):
        self.reach = min(max(search_range, 0), MAX_RANGE)
        self.stamps = <uint32_t *>calloc((2 * self.reach + 1) ** 2, sizeof(uint32_t))
        self.candidates = <mt_candidate *>malloc(((2 * self.reach + 1) ** 2 + 1) * sizeof(mt_candidate))
        if not (self.stamps and self.candidates):
            raise MemoryError()
        self.span = 2 * self.reach + 1
        self.centre = self.stamps + self.reach * (self.span + 1)

    def __dealloc__(self):
        free(self.stamps)
        free(self.candidates)

    cpdef void begin(self, Block block) noexcept nogil:
        self.stamp += 1
        self.offered, self.measured, self.dx, self.dy, self.cost = 0, 0, 0, 0, UNREACHABLE
        self.min_dx, self.max_dx = max(block.min_dx, -self.reach), min(block.max_dx, self.reach)
        self.min_dy, self.max_dy = max(block.min_dy, -self.reach), min(block.max_dy, self.reach)

    cpdef void offer(self, int dx, int dy) noexcept nogil:
        """Adds the nearest legal position, unless it has been offered before."""
        add(self, dx, dy)

    cpdef void offer_cross(self, int x, int y) noexcept nogil:
        around(self, x, y, False)

    cpdef void offer_square(self, int x, int y) noexcept nogil:
        around(self, x, y, True)

    cpdef void offer_neighbours(self, Block block) noexcept nogil:
        """Zero, the left, upper and upper right vectors, and the co-located one."""
        cdef Py_ssize_t cols = block.scene.cols, index = block.row * cols + block.col
        add(self, 0, 0)
        if block.col > 0:
            add_motion(self, block.scene.grid + index - 1)
        if block.row > 0:
            add_motion(self, block.scene.grid + index - cols)
            add_motion(self, block.scene.grid + index - cols + (block.col + 1 < cols))
        if block.scene.has_history:
            add_motion(self, block.scene.history + index)

    cpdef void offer_later_neighbours(self, Block block) noexcept nogil:
        """What the blocks to the right and below found in the previous field."""
        cdef Py_ssize_t cols = block.scene.cols, index = block.row * cols + block.col
        if block.scene.has_history:
            add_motion(self, block.scene.history + index + (block.col + 1 < cols))
            add_motion(self, block.scene.history + index + cols * (block.row + 1 < block.scene.rows))

    cpdef void offer_line(self, double along_x, double along_y) noexcept nogil:
        """Every second position on a line through the best, as far as the window goes."""
        cdef int step_x = <int>(min(max(along_x, -1), 1) * 65536), step_y = <int>(min(max(along_y, -1), 1) * 65536)
        cdef int side, length, dx, dy
        for side in range(-1, 2, 2):
            for length in range(2, self.reach + 1, 2):
                dx = self.dx + side * ((length * step_x + 32768) >> 16)
                dy = self.dy + side * ((length * step_y + 32768) >> 16)
                if not (self.min_dx <= dx <= self.max_dx and self.min_dy <= dy <= self.max_dy):
                    break
                add_legal(self, dx, dy)

    cpdef int64_t glance(self, Block block) noexcept nogil:
        """Measures the new candidates, each counted pro rata. Returns the lowest cost, at `latest_dx`, `latest_dy`."""
        cdef mt_candidate *new = self.candidates + self.measured
        cdef int count = self.offered - self.measured, i
        cdef int64_t lowest, cost
        if count == 0:
            return UNREACHABLE
        lowest = block.kernels.sparse_sads(block.pixels, block.origin, block.origin_stride, block.width, block.height,
                                           new, count)
        block.compared += count * ((block.width + 1) >> 1) * ((block.height + 1) >> 1)
        if block.rate_weight:
            lowest = UNREACHABLE
            for i in range(count):
                new[i].cost += block.rate(8 * new[i].dx, 8 * new[i].dy)
                lowest = min(lowest, new[i].cost << MT_INDEX_BITS | i)
        cost, i = lowest >> MT_INDEX_BITS, lowest & ((1 << MT_INDEX_BITS) - 1)
        self.latest_dx, self.latest_dy, self.measured = new[i].dx, new[i].dy, self.offered
        cdef int wins = -<int>(cost < self.cost)
        self.dx ^= (self.dx ^ self.latest_dx) & wins
        self.dy ^= (self.dy ^ self.latest_dy) & wins
        self.cost = min(self.cost, cost)
        return cost

    cpdef void probe_finalists(self, Block block, double margin) noexcept nogil:
        """Probes in full the best, and all others whose rough cost is under `margin` times the best's."""
        cdef int64_t limit = <int64_t>(self.cost * margin)
        cdef int count = 0, i, dx, dy
        block.probe(self.dx, self.dy)
        # Gathering them first spares a hard-to-predict branch for each.
        for i in range(self.measured):
            dx, dy = self.candidates[i].dx, self.candidates[i].dy
            self.candidates[count].dx, self.candidates[count].dy = dx, dy
            count += (self.candidates[i].cost < limit) & (((dx ^ self.dx) | (dy ^ self.dy)) != 0)
        for i in range(count):
            block.probe(self.candidates[i].dx, self.candidates[i].dy)
        self.offered = self.measured = 0


cdef inline void add_legal(Screen screen, int dx, int dy) noexcept nogil:
    cdef uint32_t *stamp = &screen.centre[dy * screen.span + dx]
    cdef int offered = screen.offered
    cdef uint32_t current = screen.stamp
    screen.offered = offered + (stamp[0] != current)
    screen.candidates[offered].dx, screen.candidates[offered].dy, stamp[0] = dx, dy, current


cdef inline void add(Screen screen, int dx, int dy) noexcept nogil:
    add_legal(screen, min(max(dx, screen.min_dx), screen.max_dx), min(max(dy, screen.min_dy), screen.max_dy))


cdef inline void add_motion(Screen screen, const Motion *motion) noexcept nogil:
    add(screen, motion.dx, motion.dy)


cdef inline void around(Screen screen, int x, int y, bint with_corners) noexcept nogil:
    x, y = min(max(x, screen.min_dx), screen.max_dx), min(max(y, screen.min_dy), screen.max_dy)
    cdef int left = max(x - 1, screen.min_dx), right = min(x + 1, screen.max_dx)
    cdef int up = max(y - 1, screen.min_dy), down = min(y + 1, screen.max_dy)
    add_legal(screen, left, y)
    add_legal(screen, right, y)
    add_legal(screen, x, up)
    add_legal(screen, x, down)
    if with_corners:
        add_legal(screen, left, up)
        add_legal(screen, right, up)
        add_legal(screen, left, down)
        add_legal(screen, right, down)
