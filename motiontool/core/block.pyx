# cython: cdivision=True
"""The one evaluator. It owns the window, the border rule, the cost, ties, repeats and the point count."""

cimport cython
from libc.math cimport exp
from libc.stdlib cimport calloc, free, malloc

from motiontool.core.kernels cimport MT_INDEX_BITS, MT_LARGEST_PATTERN, MT_MAX_BLOCK, mt_shape_of, mt_surface_scratch
from motiontool.core.mean_bits cimport crossings, mean_sample
from motiontool.core.plane cimport Area, address, copy_area, fetch_next_row
from motiontool.core.rate cimport Neighbour, component_bits, predict_vector
from motiontool.core.pair cimport AGAINST_MEAN, MISMATCHES, SAD, SATD, SSD, SUBSAD

from motiontool.core.settings import MAX_CENTRE

cdef int FARTHEST_CENTRE = MAX_CENTRE
cdef Motion UNKNOWN
UNKNOWN.cost = UNREACHABLE


@cython.final
cdef class Pattern:
    """Offsets from a centre, in the order that they are probed."""

    def __cinit__(self, *offsets):
        too_far = any(abs(value) > 64 for offset in offsets for value in offset)
        if too_far or not len(set(offsets)) == len(offsets) <= MT_LARGEST_PATTERN:
            raise ValueError(f"A pattern has at most {MT_LARGEST_PATTERN} distinct offsets, of at most 64 pixels.")
        self.offsets.count = len(offsets)
        for index, (dx, dy) in enumerate(offsets):
            self.offsets.dx[index], self.offsets.dy[index] = dx, dy
            self.offsets.reach = max(self.offsets.reach, abs(dx), abs(dy))


@cython.final
cdef class Block:
    """One block under search. `dx`, `dy` and `cost` are those of the best candidate so far."""

    def __cinit__(self, Pair pair not None):
        self.pair = pair
        self.kernels = pair.source.kernels
        self.sample_bytes = pair.source.sample_bytes
        self.window.stride = pair.target.stride
        self.search_range = pair.search_range
        self.rate_weight = pair.rate_weight
        self.window.span = span = 2 * self.search_range + 1
        self.visit_store = <mt_visit *>calloc(span * span, sizeof(mt_visit))
        self.surface = <uint32_t *>malloc(span * span * sizeof(uint32_t))
        # Room for a value for each pixel, two for each position, and a few more.
        self.workspace = <uint8_t *>malloc((MT_MAX_BLOCK * MT_MAX_BLOCK + 2 * span * span + 64) * sizeof(uint32_t))
        self.scratch = <uint8_t *>malloc(mt_surface_scratch(pair.size, span))
        self.pixel_store = <uint8_t *>malloc(pair.size * pair.size * self.sample_bytes + 64)
        if not (self.visit_store and self.surface and self.workspace and self.scratch and self.pixel_store):
            raise MemoryError()
        self.window.block = self.pixels = self.pixel_store + (-<size_t>self.pixel_store & 63)
        self.window.visits = self.visit_store + self.search_range * (span + 1)
        self.start(0, 0)

    def __dealloc__(self):
        free(self.visit_store)
        free(self.surface)
        free(self.workspace)
        free(self.scratch)
        free(self.pixel_store)

    def __repr__(self):
        return f"<Block {self.width}x{self.height} at ({self.x}, {self.y}), best ({self.dx}, {self.dy})>"

    cdef void start(self, int col, int row) noexcept nogil:
        cdef int size = self.pair.size, x = col * size, y = row * size
        self.aim(col, row, x, y, min(size, self.pair.width - x), min(size, self.pair.height - y))
        self.is_part, self.nominal_width, self.nominal_height, self.parent_cost = False, size, size, 0
        if self.pair.follows_predictor:
            self.follow_predictor()
        if self.rate_weight:
            self.rate_dx, self.rate_dy = self.fine_predictor()
        if self.is_traced():
            self.route = CAREFUL
        fetch_next_row(self.pair.source, x, y + size, size)
        fetch_next_row(self.pair.target, x, y + size + min(self.search_range, 16), size)

    cdef void start_part(self, int col, int row, int x, int y, int w, int h, int rate_dx, int rate_dy) noexcept nogil:
        """A partition of a block that has been searched. Its neighbours are that block's, its predictor its own."""
        self.aim(col, row, x, y, w, h)
        self.is_part, self.rate_dx, self.rate_dy = True, rate_dx, rate_dy
        self.nominal_width, self.nominal_height, self.parent_cost = w, h, 0
        if self.pair.follows_predictor:
            self.follow_predictor()

    cdef inline void aim(self, int col, int row, int x, int y, int w, int h) noexcept nogil:
        self.col, self.row, self.x, self.y = col, row, x, y
        if w != self.width or h != self.height:
            self.reshape(w, h)
        cdef int reach = self.search_range
        if self.pair.extend:
            self.legal = Bounds(-reach, -reach, reach, reach)
        else:
            self.legal = Bounds(
                -min(reach, x), -min(reach, y), min(reach, self.pair.width - w - x), min(reach, self.pair.height - h - y)
            )
        self.open_window()
        cdef Area source = Area(address(self.pair.source, self.x, self.y), self.pair.source.stride)
        copy_area(self.pixels, self.pixels_stride, source, self.pixels_stride, self.height)
        self.window.origin = address(self.pair.target, self.x, self.y)
        if self.pair.kernel == AGAINST_MEAN:
            self.mean = mean_sample(self.pixels, w * h, self.sample_bytes)
        self.route = DIRECT if self.distortion != NULL and not self.rate_weight else CAREFUL
        self.dx = self.dy = 0
        self.cost = UNREACHABLE
        self.compared = self.fine_compared = self.visited = 0
        self.window.stamp += 1  # Forgets every visit without clearing the table.
        self.proposed_dx = NO_PROPOSAL

    cdef void reshape(self, int w, int h) noexcept nogil:
        """Picks the kernels for a block of this size."""
        self.width, self.height, self.pixels_stride, self.values_per_probe = w, h, w * self.sample_bytes, w * h
        shape = mt_shape_of(w, h)
        if self.pair.kernel == SAD:
            self.distortion, self.pattern_kernel = self.kernels.sad[shape], self.kernels.pattern[shape]
            self.surface_kernel = self.kernels.sad_surface
        elif self.pair.kernel == SSD:
            self.distortion = self.kernels.ssd[shape]
            self.surface_kernel = self.kernels.ssd_surface if w * h <= 1 << 32 - 2 * self.pair.depth else NULL
        elif self.pair.kernel == SATD:
            self.distortion, self.surface_kernel = self.kernels.satd, self.kernels.satd_surface
            self.pattern_kernel = self.kernels.satd_pattern if w == h == 16 else NULL
        elif self.pair.kernel == SUBSAD:
            self.distortion, self.values_per_probe = self.kernels.subsad, ((w + 1) // 2) * ((h + 1) // 2)

    cdef void follow_predictor(self) noexcept nogil:
        """Moves the window. Its centre may leave the picture only as far as candidates otherwise may."""
        cdef int reach = self.search_range, outside = self.pair.margin // 2, x, y
        cdef Bounds room = Bounds(
            -self.x, -self.y, self.pair.width - self.width - self.x, self.pair.height - self.height - self.y
        )
        fine_dx, fine_dy = self.fine_predictor()
        x = fine_dx // 8 if self.pair.truncates else (fine_dx + 4) >> 3  # C's division truncates.
        y = fine_dy // 8 if self.pair.truncates else (fine_dy + 4) >> 3
        x = min(max(x, room.left - outside, -FARTHEST_CENTRE), room.right + outside, FARTHEST_CENTRE)
        y = min(max(y, room.top - outside, -FARTHEST_CENTRE), room.bottom + outside, FARTHEST_CENTRE)
        self.legal = Bounds(
            max(x - reach, room.left - 2 * outside), max(y - reach, room.top - 2 * outside),
            min(x + reach, room.right + 2 * outside), min(y + reach, room.bottom + 2 * outside),
        )
        self.open_window()
        self.centre_dx, self.centre_dy, self.dx, self.dy = x, y, x, y
        self.window.visits = self.visit_store + (reach - y) * self.window.span + reach - x

    cdef inline void open_window(self) noexcept nogil:
        self.min_dx, self.min_dy = self.legal.left, self.legal.top
        self.max_dx, self.max_dy = self.legal.right, self.legal.bottom

    cdef inline bint is_traced(self) noexcept nogil:
        return self.pair.traced == <Py_ssize_t>self.row * self.pair.cols + self.col and not self.is_part

    cdef void settle(self) noexcept nogil:
        """Ends the whole-pixel search."""
        self.open_window()
        # Takes back any bonus, and gives the centre to a search that probed nothing.
        self.cost = self.probe(self.dx, self.dy)
        self.fine_dx, self.fine_dy = 8 * self.dx, 8 * self.dy
        self.fine_rate = self.rate(self.fine_dx, self.fine_dy)
        self.fine_distortion = self.cost - self.fine_rate

    cdef void finish(self) noexcept nogil:
        cdef double area = self.width * self.height
        self.pair.grid[<Py_ssize_t>self.row * self.pair.cols + self.col] = Motion(
            self.dx, self.dy, self.fine_dx, self.fine_dy, self.cost, self.fine_distortion, self.fine_rate,
            self.values_compared() / area if self.compared or self.values_per_probe != area else self.visited,
            self.fine_compared / area if self.fine_compared else 0, True,
        )

    cdef void hand_over(self) noexcept:
        """Under the GIL, since threads share the pair."""
        self.pair.extra, self.extra = self.pair.extra + self.extra, 0

    @property
    def points(self):
        """The search points so far."""
        return <double>self.values_compared() / (self.width * self.height)

    cdef inline int64_t values_compared(self) noexcept nogil:
        return self.visited * self.values_per_probe + self.compared

    cdef inline void count(self, int64_t values) noexcept nogil:
        """Counts comparisons other than probes, of this many values. As many as the block has pixels make one point."""
        self.compared += values

    cdef inline int64_t measure(self, const uint8_t *candidate, ptrdiff_t stride) noexcept nogil:
        if self.distortion != NULL:
            return self.distortion(self.pixels, self.pixels_stride, candidate, stride, self.width, self.height)
        if self.pair.kernel == AGAINST_MEAN:
            return crossings(self.pixels, candidate, stride, self.width, self.height, self.sample_bytes, self.mean)
        return self.kernels.mismatches(
            self.pixels, self.pixels_stride, candidate, stride, self.width, self.height, self.pair.tolerance
        )

    cpdef int64_t rate(self, int fine_dx, int fine_dy) noexcept nogil:
        """λ times the bits of a vector given in eighths of a pixel."""
        if not self.rate_weight:
            return 0
        return self.rate_weight * self.bits(fine_dx, fine_dy) >> 16

    cdef inline int bits(self, int fine_dx, int fine_dy) noexcept nogil:
        shift = self.pair.rate_shift
        return component_bits((fine_dx - self.rate_dx) >> shift) + component_bits((fine_dy - self.rate_dy) >> shift)

    cpdef int64_t probe(self, int dx, int dy) noexcept nogil:
        """The cost at (dx, dy), which becomes the best if strictly lower.

        A repeat is free. A position outside the window is ignored, and costs more than any real one.
        """
        if not (self.min_dx <= dx <= self.max_dx and self.min_dy <= dy <= self.max_dy):
            return UNREACHABLE
        visit = &self.window.visits[dy * self.window.span + dx]
        if visit.stamp == self.window.stamp:
            return visit.cost
        return self.visit(visit, dx, dy)

    cdef int64_t visit(self, mt_visit *visit, int dx, int dy) noexcept nogil:
        stride = self.window.stride
        candidate = self.window.origin + dy * stride + dx * self.sample_bytes
        if self.route == DIRECT:
            cost = self.distortion(self.pixels, self.pixels_stride, candidate, stride, self.width, self.height)
            keep(self, visit, dx, dy, cost)
        elif self.route == LOOKED_UP:
            return self.surface[(dy - self.min_dy) * (self.max_dx - self.min_dx + 1) + dx - self.min_dx]
        else:
            self.accept(visit, dx, dy, self.measure(candidate, stride))
        return visit.cost

    cpdef int64_t probe_centre(self) noexcept nogil:
        """Probes the centre of the window, which is zero unless the window follows the predictor."""
        return self.probe(self.centre_dx, self.centre_dy)

    cpdef int64_t probe_nearest(self, int dx, int dy) noexcept nogil:
        """Probes the legal position nearest to (dx, dy)."""
        return self.probe(min(max(dx, self.min_dx), self.max_dx), min(max(dy, self.min_dy), self.max_dy))

    cpdef void choose(self, int dx, int dy, int64_t bonus) noexcept nogil:
        """Makes a legal (dx, dy) the best whatever it costs. Later probes must beat that cost less `bonus`."""
        if self.allows(dx, dy):
            self.cost = self.probe(dx, dy) - bonus
            self.dx, self.dy = dx, dy

    cpdef void narrow(self, int left, int top, int right, int bottom) noexcept nogil:
        """Shrinks the window to its part within these bounds, unless that leaves nothing."""
        left, top = max(left, self.min_dx), max(top, self.min_dy)
        right, bottom = min(right, self.max_dx), min(bottom, self.max_dy)
        if left <= right and top <= bottom and self.route != LOOKED_UP:
            self.min_dx, self.min_dy, self.max_dx, self.max_dy = left, top, right, bottom

    cpdef bint probe_pattern(self, Pattern pattern, int x, int y, int step) noexcept nogil:
        """Probes a pattern around (x, y), its offsets times `step`. Says whether the best moved."""
        if pattern is None:
            return False
        cdef const mt_pattern *offsets = &pattern.offsets
        cdef int64_t reach = <int64_t>offsets.reach * step
        if not (
            self.route == DIRECT and self.pattern_kernel != NULL and step > 0
            and self.min_dx + reach <= x <= self.max_dx - reach and self.min_dy + reach <= y <= self.max_dy - reach
        ):
            return probe_each(self, offsets, x, y, step)
        outcome = self.pattern_kernel(&self.window, offsets, x, y, step)
        self.visited += outcome.visited
        if outcome.visited == 0 or outcome.least >> MT_INDEX_BITS >= self.cost:
            return False
        index = outcome.least & ((1 << MT_INDEX_BITS) - 1)
        self.dx, self.dy = x + step * offsets.dx[index], y + step * offsets.dy[index]
        self.cost = outcome.least >> MT_INDEX_BITS
        return True

    cpdef void probe_area(self, int left, int top, int right, int bottom) noexcept nogil:
        """Probes every position from (left, top) to (right, bottom) inclusive, in raster order."""
        left, top = max(left, self.min_dx), max(top, self.min_dy)
        right, bottom = min(right, self.max_dx), min(bottom, self.max_dy)
        if left > right or top > bottom or self.route == LOOKED_UP:
            return
        cdef int cols = right - left + 1, rows = bottom - top + 1, dx, dy
        if self.surface_kernel == NULL:
            for dy in range(top, bottom + 1):
                for dx in range(left, right + 1):
                    self.probe(dx, dy)
            return
        corner = self.window.origin + top * self.window.stride + left * self.sample_bytes
        least = self.surface_kernel(
            self.pixels, self.pixels_stride, corner, self.window.stride, self.width, self.height, cols, rows,
            self.surface, self.scratch,
        )
        cdef bint is_whole = cols > self.legal.right - self.legal.left and rows > self.legal.bottom - self.legal.top
        if is_whole and self.route == DIRECT:
            # Nothing is left to visit, so the surface can stand in for the table of visits.
            self.route, self.visited = LOOKED_UP, cols * rows
            if least < self.cost:
                first = self.kernels.find(self.surface, cols * rows, least)
                self.dx, self.dy, self.cost = left + first % cols, top + first // cols, least
            return
        costs = self.surface
        for dy in range(top, bottom + 1):
            for dx in range(left, right + 1):
                visit = &self.window.visits[dy * self.window.span + dx]
                if visit.stamp != self.window.stamp:
                    self.accept(visit, dx, dy, costs[dx - left])
            costs += cols

    cdef inline void accept(self, mt_visit *visit, int dx, int dy, int64_t cost) noexcept nogil:
        if self.rate_weight:
            cost += self.rate(8 * dx, 8 * dy)
        keep(self, visit, dx, dy, cost)
        if self.is_traced():
            self.record(dx, dy, cost)

    cdef void record(self, int dx, int dy, int64_t cost) noexcept nogil:
        with gil:
            self.pair.trace.append((dx, dy, cost))

    cpdef bint allows(self, int dx, int dy) noexcept nogil:
        """Whether (dx, dy) lies within the range and the border rule."""
        return self.min_dx <= dx <= self.max_dx and self.min_dy <= dy <= self.max_dy

    cpdef bint best_is(self, int dx, int dy) noexcept nogil:
        """Whether the best candidate so far is (dx, dy)."""
        return self.dx == dx and self.dy == dy

    cpdef int64_t threshold(self, double sad) noexcept nogil:
        """A paper's threshold on the SAD of 16×16 samples of 8 bits, scaled to this block, depth and cost."""
        # Other costs get what independent Laplacian errors of the same mean size would give.
        cdef double error = sad / 256 * (1 << (self.pair.depth - 8)), per_value = error
        if self.pair.kernel == SSD:
            per_value = 2 * error * error
        elif self.pair.kernel == SATD:
            per_value = 2 * error
        elif self.pair.bit_planes:
            per_value = sad / 256 / 32
        elif self.pair.kernel == MISMATCHES:
            per_value = exp(-(self.pair.tolerance + 0.5) / error) if error > 0 else 0
        return <int64_t>min(per_value * self.values_per_probe, UNREACHABLE) if sad > 0 else 0

    cpdef bint allows_fine(self, int fine_dx, int fine_dy) noexcept nogil:
        """Whether a vector in eighths of a pixel lies within the window."""
        return 8 * self.min_dx <= fine_dx <= 8 * self.max_dx and 8 * self.min_dy <= fine_dy <= 8 * self.max_dy

    cdef int64_t accept_fine(self, int fine_dx, int fine_dy, int64_t distortion) noexcept nogil:
        rate = self.rate(fine_dx, fine_dy)
        self.fine_compared += self.values_per_probe
        if distortion + rate < self.fine_distortion + self.fine_rate:
            self.fine_dx, self.fine_dy, self.fine_distortion, self.fine_rate = fine_dx, fine_dy, distortion, rate
        return distortion + rate

    cpdef void propose(self, int fine_dx, int fine_dy, double points) noexcept nogil:
        """For a search that has found the final vector elsewhere, for so many points. No refinement follows."""
        self.proposed_dx = min(max(fine_dx, 8 * self.min_dx), 8 * self.max_dx)
        self.proposed_dy = min(max(fine_dy, 8 * self.min_dy), 8 * self.max_dy)
        self.choose(nearest_multiple(self.proposed_dx, 8) // 8, nearest_multiple(self.proposed_dy, 8) // 8, 0)
        self.count(<int64_t>(max(points, 0) * self.width * self.height))

    cpdef void assume_fine(self, int fine_dx, int fine_dy) noexcept nogil:
        """Takes a vector without measuring it."""
        if self.allows_fine(fine_dx, fine_dy):
            self.fine_dx, self.fine_dy, self.fine_rate = fine_dx, fine_dy, self.rate(fine_dx, fine_dy)

    cpdef int64_t distortion_near(self, int right, int down) noexcept nogil:
        """The cost less the rate at a step from the winner, which stays the winner.

        A step out of the window is mirrored, so that a fit has no slope across the window's edge.
        """
        cdef int x = self.dx, y = self.dy, dx = x + right, dy = y + down
        cdef int64_t best = self.cost
        if not self.min_dx <= dx <= self.max_dx:
            dx = min(max(x - right, self.min_dx), self.max_dx)
        if not self.min_dy <= dy <= self.max_dy:
            dy = min(max(y - down, self.min_dy), self.max_dy)
        cost = self.probe(dx, dy)
        self.dx, self.dy, self.cost = x, y, best
        return cost - self.rate(8 * dx, 8 * dy)

    cdef inline int64_t scaled(self, int64_t cost) noexcept nogil:
        """Another block's cost, for a partition to compare its own with."""
        if not self.is_part or cost == UNREACHABLE:
            return cost
        return cost * self.width * self.height // (self.pair.size * self.pair.size)

    cdef inline const Motion *lookup(self, const Motion *grid, Py_ssize_t right, Py_ssize_t down) noexcept nogil:
        col, row = self.col + right, self.row + down
        if grid == NULL or not (0 <= col < self.pair.cols and 0 <= row < self.pair.rows):
            return &UNKNOWN
        motion = &grid[row * self.pair.cols + col]
        return motion if motion.done else &UNKNOWN

    cpdef bint has_neighbour(self, int right, int down) noexcept nogil:
        """Whether the block that many columns right and rows down has been searched in this frame."""
        return self.lookup(self.pair.grid, right, down).done

    cpdef (int, int) neighbour(self, int right, int down) noexcept nogil:
        """That block's vector in whole pixels, or (0, 0)."""
        motion = self.lookup(self.pair.grid, right, down)
        return motion.dx, motion.dy

    cpdef (int, int) fine_neighbour(self, int right, int down) noexcept nogil:
        """That block's final vector in eighths of a pixel, or (0, 0)."""
        motion = self.lookup(self.pair.grid, right, down)
        return motion.fine_dx, motion.fine_dy

    cpdef (int, int) fine_predictor(self) noexcept nogil:
        """H.264's median predictor in eighths of a pixel, from the neighbours that have been searched."""
        if self.is_part:
            return self.rate_dx, self.rate_dy
        diagonal = self.lookup(self.pair.grid, 1, -1)
        if not diagonal.done:
            diagonal = self.lookup(self.pair.grid, -1, -1)
        left, up = self.lookup(self.pair.grid, -1, 0), self.lookup(self.pair.grid, 0, -1)
        return predict_vector(as_neighbour(left), as_neighbour(up), as_neighbour(diagonal), 1)

    cpdef (int, int) predictor(self) noexcept nogil:
        """The median predictor, rounded to whole pixels."""
        dx, dy = self.fine_predictor()
        return (dx + 4) >> 3, (dy + 4) >> 3

    cpdef int64_t neighbour_cost(self, int right, int down) noexcept nogil:
        """That block's cost, or more than any real one."""
        return self.scaled(self.lookup(self.pair.grid, right, down).cost)

    cpdef bint has_previous(self, int right, int down) noexcept nogil:
        """Whether the previous field has a block that many columns right and rows down."""
        return self.lookup(self.pair.history, right, down).done

    cpdef (int, int) previous(self, int right, int down) noexcept nogil:
        """That block's vector in whole pixels, or (0, 0)."""
        motion = self.lookup(self.pair.history, right, down)
        return motion.dx, motion.dy

    cpdef int64_t previous_cost(self, int right, int down) noexcept nogil:
        """That block's cost, or more than any real one."""
        return self.scaled(self.lookup(self.pair.history, right, down).cost)


cdef bint probe_each(Block block, const mt_pattern *offsets, int x, int y, int step) noexcept nogil:
    before = block.cost
    for i in range(offsets.count):
        block.probe(x + step * offsets.dx[i], y + step * offsets.dy[i])
    return block.cost < before


cdef inline void keep(Block block, mt_visit *visit, int dx, int dy, int64_t cost) noexcept nogil:
    # Masks and not a branch: a wrong guess here would stall the next candidate.
    cdef int wins = -<int>(cost < block.cost)
    block.dx ^= (block.dx ^ dx) & wins
    block.dy ^= (block.dy ^ dy) & wins
    block.cost = min(block.cost, cost)
    block.visited += 1
    visit.stamp, visit.cost = block.window.stamp, cost


cdef inline Neighbour as_neighbour(const Motion *motion) noexcept nogil:
    return Neighbour(motion.done, motion.done, motion.fine_dx, motion.fine_dy)
