# cython: cdivision=True
"""The one evaluator. It owns the window, the border rule, the cost, ties, repeats and the point count."""

cimport cython
from libc.stdint cimport uint16_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memset

from motiontool.core.grid cimport component_bits
from motiontool.core.kernels cimport (
    MT_CROSSINGS, MT_MAX_BLOCK, mt_candidate, mt_complete_pattern, mt_key,
    mt_prefetch, mt_ranking, mt_shape_of,
)
from motiontool.core.measure cimport is_linear, values_in
from motiontool.core.plane cimport address
from motiontool.core.surfaces cimport cols_of, rows_of

from motiontool.core.settings import MAX_CENTRE

cdef int FARTHEST_CENTRE = MAX_CENTRE

cdef enum:
    CACHE_LINE = 64
    RESULTS_AHEAD = 4
    NEAR_REACH = 16  # Few candidates lie further off.
    FARTHEST_DIFFERENCE = 1 << 15  # Between a vector and its predictor, in eighths of a pixel.

# The bits of each such difference, for vectors that are coded in quarters and for those in eighths.
cdef uint8_t[2][2 * FARTHEST_DIFFERENCE + 1] BITS


cdef void fill_bits(uint8_t *at_zero, int step) noexcept:
    """A code's length changes only at the powers of two."""
    cdef int size = 1
    at_zero[0] = component_bits(0)
    while size < FARTHEST_DIFFERENCE:
        memset(at_zero + size, component_bits(size // step), size)
        memset(at_zero - 2 * size + 1, component_bits(size // step), size)
        size *= 2


fill_bits(&BITS[0][FARTHEST_DIFFERENCE], 2)
fill_bits(&BITS[1][FARTHEST_DIFFERENCE], 1)


@cython.final
cdef class Pattern:
    """Offsets from a centre, in the order that they are probed."""

    def __cinit__(self, *offsets):
        if len(offsets) > MT_LARGEST_PATTERN:
            raise ValueError(f"A pattern has at most {MT_LARGEST_PATTERN} offsets.")
        self.points.count = len(offsets)
        for index, (dx, dy) in enumerate(offsets):
            self.points.offsets[index] = mt_offset(dx, dy)
        mt_complete_pattern(&self.points)


@cython.final
cdef class Block:
    """One block under search. `dx`, `dy` and `cost` are those of the best candidate so far."""

    def __cinit__(self, Pair pair not None, bint for_parts=False):
        cdef int span = 2 * pair.search_range + 1
        self.pair = pair
        self.search_range = pair.search_range
        self.kernels = self.window.kernels = pair.source.kernels
        self.window.sample_bytes = pair.source.sample_bytes
        self.window.level = pair.whole.tolerance
        self.window.stride = pair.target.stride
        self.window.span = span
        self.window.weight = pair.whole.weight
        self.window.fine_weight = pair.final.weight
        self.window.has_eighths = pair.has_eighths
        self.surfaces = Surfaces(pair, for_parts)
        self.visit_store = <mt_visit *>calloc(span * span, sizeof(mt_visit))
        # Room for a value for each pixel, two for each position, and a few more.
        self.workspace = <uint8_t *>malloc((MT_MAX_BLOCK * MT_MAX_BLOCK + 2 * span * span + 64) * sizeof(uint32_t))
        self.pixel_store = <uint8_t *>malloc(pair.size * pair.size * self.window.sample_bytes + 64)
        if not (self.visit_store and self.workspace and self.pixel_store):
            raise MemoryError()
        self.window.block = self.pixel_store + (-<size_t>self.pixel_store & 63)
        self.window.visits = self.visit_store + self.search_range * (span + 1)
        self.share = pair.size * pair.size * self.window.sample_bytes
        self.row = -1
        self.predict(0, 0)
        self.start(0, 0)

    def __dealloc__(self):
        free(self.visit_store)
        free(self.workspace)
        free(self.pixel_store)

    def __repr__(self):
        return f"<Block {self.width}x{self.height} at ({self.x}, {self.y}), best ({self.dx}, {self.dy})>"

    @property
    def points(self):
        """The search points so far."""
        return <double>self.values_compared() / (self.width * self.height)

    def survey(self, int col, int row):
        """The cost of each position in a block's window, by (dx, dy). It leaves the pair as it is."""
        if not (0 <= col < self.pair.cols and 0 <= row < self.pair.rows):
            raise IndexError(f"The pair has no block ({col}, {row}).")
        self.start(col, row)
        self.route = EXHAUSTED
        across, down = range(self.min_dx, self.max_dx + 1), range(self.min_dy, self.max_dy + 1)
        return {(dx, dy): self.probe(dx, dy) for dy in down for dx in across}

    # From one block to the next

    cdef void start(self, int col, int row) noexcept nogil:
        cdef int size = self.pair.size
        if row != self.row or self.is_part:
            self.start_row(row)
        self.enter_col(col)
        self.aim_across(col * size, size)
        if self.pair.uses_predictor:
            dx, dy = self.pair.grid.predictor(Span(col, row, 1, 1), ONLY_REFERENCE, MEDIAN)
            self.predict(dx, dy)
        self.restart()
        if self.pair.traced >= 0 and self.result == self.pair.results + self.pair.traced:
            self.route = TRACED
        fetch_ahead(self)

    cdef void start_row(self, int row) noexcept nogil:
        cdef int size = self.pair.size
        self.is_part = False
        self.nominal_width = self.nominal_height = size
        self.enter_row(row)
        self.aim_down(row * size, size)
        self.source_ahead = size * self.pair.source.stride
        self.target_ahead = (size + min(self.search_range, NEAR_REACH)) * self.pair.target.stride

    cdef void start_part(self, int col, int row, const Place *place, int predicted_dx, int predicted_dy) noexcept nogil:
        """A partition of a macroblock. Its neighbours are the macroblock's, and its predictor is its own."""
        if col != self.col or row != self.row:
            self.enter_row(row)
            self.enter_col(col)
        self.is_part = True
        self.nominal_width, self.nominal_height = place.w, place.h
        self.aim_down(place.y, place.h)
        self.aim_across(place.x, place.w)
        self.predict(predicted_dx, predicted_dy)
        self.restart()

    cdef inline void enter_row(self, int row) noexcept nogil:
        self.row = row
        self.first_in_row = <Py_ssize_t>row * self.pair.cols
        self.interior_cols = max(self.pair.cols - 2, 0) if 0 < row < self.pair.rows - 1 else 0

    cdef inline void enter_col(self, int col) noexcept nogil:
        self.col = col
        self.is_interior = <unsigned int>(col - 1) < self.interior_cols
        self.result = self.pair.results + self.first_in_row + col

    cdef inline void aim_down(self, int y, int h) noexcept nogil:
        cdef int reach = self.search_range, outside = self.pair.margin
        self.y = self.window.y = y
        self.line_height = min(h, self.pair.height - y)
        self.legal.top = -min(reach, y + outside)
        self.legal.bottom = min(reach, self.pair.height - self.line_height - y + outside)
        self.source_line = address(self.pair.source, 0, y)
        self.target_line = address(self.pair.target, 0, y)

    cdef inline void aim_across(self, int x, int w) noexcept nogil:
        cdef int reach = self.search_range, outside = self.pair.margin, room = self.pair.width - x
        cdef Py_ssize_t offset = x * self.window.sample_bytes
        w = min(w, room)
        self.x = self.window.x = x
        self.legal.left = -min(reach, x + outside)
        self.legal.right = min(reach, room - w + outside)
        self.window.origin = self.target_line + offset
        if w != self.width or self.line_height != self.height:
            self.reshape(w, self.line_height)
        self.pack(&self.window, self.source_line + offset, self.pair.source.stride)
        if self.pair.whole.kernel == MT_CROSSINGS:
            self.find_mean()

    cdef void find_mean(self) noexcept nogil:
        """The threshold of the thesis's equation 2.21. Rounded up, so a sample reaches it when it reaches the mean."""
        cdef const uint8_t *samples = self.window.block
        cdef int count = self.width * self.height
        cdef int64_t total = 0
        for i in range(count):
            total += samples[i] if self.window.sample_bytes == 1 else (<const uint16_t *>samples)[i]
        self.window.level = (total + count - 1) // count

    cdef void reshape(self, int w, int h) noexcept nogil:
        """Picks the kernels for a block of this size."""
        cdef int shape = mt_shape_of(w, h)
        self.width = self.window.w = w
        self.height = self.window.h = h
        self.pack = self.kernels.pack[shape]
        self.whole = &self.kernels.shapes[self.pair.whole.kernel][shape]
        self.final = &self.kernels.shapes[self.pair.final.kernel][shape]
        self.unit_pattern = self.whole.priced_pattern if self.window.weight else self.whole.plain_pattern
        self.values_per_probe = values_in(&self.pair.whole, w, h)
        self.values_per_fine_probe = values_in(&self.pair.final, w, h)
        self.threshold_scale = -1
        if is_linear(&self.pair.whole):
            self.threshold_scale = expected_cost(&self.pair.whole, 1.0 / 256) * self.values_per_probe

    cdef inline void predict(self, int fine_dx, int fine_dy) noexcept nogil:
        cdef const uint8_t *at_zero = &BITS[self.window.has_eighths][FARTHEST_DIFFERENCE]
        self.window.predicted_dx, self.window.predicted_dy = fine_dx, fine_dy
        self.window.bits_across = at_zero - fine_dx
        self.window.bits_down = at_zero - fine_dy
        if self.pair.follows_predictor:
            self.follow_predictor()

    cdef void follow_predictor(self) noexcept nogil:
        """Moves the window. Its centre may leave the picture only as far as candidates otherwise may."""
        cdef int reach = self.search_range, outside = self.pair.margin // 2, x, y
        cdef Bounds room = Bounds(
            -self.x, -self.y, self.pair.width - self.width - self.x, self.pair.height - self.height - self.y
        )
        if self.pair.truncates:
            x, y = self.window.predicted_dx // 8, self.window.predicted_dy // 8  # C's division truncates.
        else:
            x, y = (self.window.predicted_dx + 4) >> 3, (self.window.predicted_dy + 4) >> 3
        x = min(max(x, room.left - outside, -FARTHEST_CENTRE), room.right + outside, FARTHEST_CENTRE)
        y = min(max(y, room.top - outside, -FARTHEST_CENTRE), room.bottom + outside, FARTHEST_CENTRE)
        self.legal = Bounds(
            max(x - reach, room.left - 2 * outside), max(y - reach, room.top - 2 * outside),
            min(x + reach, room.right + 2 * outside), min(y + reach, room.bottom + 2 * outside),
        )
        self.centre_dx, self.centre_dy = x, y
        self.window.visits = self.visit_store + (reach - y) * self.window.span + reach - x

    cdef inline void restart(self) noexcept nogil:
        """Forgets all that has been probed."""
        self.open_window()
        self.route = DIRECT
        self.dx, self.dy = self.centre_dx, self.centre_dy
        self.cost = self.second_cost = UNREACHABLE
        self.compared = self.fine_compared = self.visited = 0
        self.proposed_dx = NO_PROPOSAL
        self.window.stamp += 1  # Forgets every visit without clearing the table.
        if self.window.stamp == 0:
            self.forget_visits()

    cdef void forget_visits(self) noexcept nogil:
        """For when the stamps have run out."""
        memset(self.visit_store, 0, self.window.span * self.window.span * sizeof(mt_visit))
        self.window.stamp = 1

    cdef void hand_over(self) noexcept:
        """Under the GIL, since threads share the pair."""
        self.pair.extra += self.extra
        self.extra = 0

    # Whole pixels

    cdef int64_t visit(self, mt_visit *visit, int dx, int dy) noexcept nogil:
        cdef int64_t cost = self.cost_at(dx, dy)
        if self.route > CHOSEN:
            return self.visit_aside(visit, dx, dy, cost)
        self.keep(visit, dx, dy, cost)
        return cost

    cdef inline void keep(self, mt_visit *visit, int dx, int dy, int64_t cost) noexcept nogil:
        # Masks and not a branch: a wrong guess here would stall the next candidate.
        cdef int wins = -<int>(cost < self.cost)
        self.dx ^= (self.dx ^ dx) & wins
        self.dy ^= (self.dy ^ dy) & wins
        self.cost = min(self.cost, cost)
        self.visited += 1
        visit[0] = mt_key(cost, self.window.stamp)

    cdef int64_t visit_aside(self, mt_visit *visit, int dx, int dy, int64_t cost) noexcept nogil:
        """As `keep`, on any route."""
        if self.route == EXHAUSTED:
            visit[0] = mt_key(cost, self.window.stamp)
            return cost
        self.keep(visit, dx, dy, cost)
        if self.route == TRACED:
            self.record(dx, dy, cost)
        return cost

    cdef void record(self, int dx, int dy, int64_t cost) noexcept nogil:
        with gil:
            self.pair.trace.append((dx, dy, cost))

    cdef void choose(self, int dx, int dy, int64_t bonus) noexcept nogil:
        """Makes a legal (dx, dy) the best whatever it costs. Later probes must beat that cost less `bonus`."""
        if self.allows(dx, dy):
            self.cost = self.probe(dx, dy) - bonus
            if self.route == DIRECT:
                self.route = CHOSEN
            self.dx, self.dy = dx, dy

    cdef void narrow(self, int left, int top, int right, int bottom) noexcept nogil:
        """Shrinks the window to its part within these bounds, unless that leaves nothing."""
        left, top = max(left, self.min_dx), max(top, self.min_dy)
        right, bottom = min(right, self.max_dx), min(bottom, self.max_dy)
        if left <= right and top <= bottom:
            self.min_dx, self.min_dy = left, top
            self.max_dx, self.max_dy = right, bottom

    cdef bint probe_at_edge(self, const mt_pattern *points, int x, int y, int step) noexcept nogil:
        cdef int64_t before = self.cost
        cdef mt_candidate unwanted = mt_candidate(0, 0, self.cost)  # Only a new best beats it as the second.
        rank_points(self, points, x, y, step, &unwanted)
        return self.cost < before

    cdef void rank(self, const mt_pattern *points, int x, int y) noexcept nogil:
        cdef mt_candidate second = mt_candidate(self.second_dx, self.second_dy, self.second_cost)
        rank_points(self, points, x, y, 1, &second)
        self.second_dx, self.second_dy = second.dx, second.dy
        self.second_cost = second.cost

    cdef void share_considered(self, int number) noexcept nogil:
        """Moves the set, and leaves out its repeats."""
        cdef mt_pattern *shared = &self.shared_sets[number]
        shared.count = 0
        for i in range(self.considered.count):
            if not holds(shared, self.considered.offsets[i]):
                shared.offsets[shared.count] = self.considered.offsets[i]
                shared.count += 1
        self.considered.count = 0
        self.set_owners[number] = self.result

    cdef void probe_area(self, int left, int top, int right, int bottom) noexcept nogil:
        """Probes every position from (left, top) to (right, bottom) inclusive, in raster order."""
        cdef Bounds area = Bounds(
            max(left, self.min_dx), max(top, self.min_dy), min(right, self.max_dx), min(bottom, self.max_dy)
        )
        cdef int dx, dy
        if area.left > area.right or area.top > area.bottom or self.route == EXHAUSTED:
            return
        cdef bint is_whole = cols_of(area) == cols_of(self.legal) and rows_of(area) == rows_of(self.legal)
        if is_whole and self.route == DIRECT and self.probe_window():
            return
        if not self.surfaces.can_measure(&self.window):
            for dy in range(area.top, area.bottom + 1):
                for dx in range(area.left, area.right + 1):
                    self.probe(dx, dy)
            return
        self.surfaces.measure(&self.window, area)
        distortion = self.surfaces.distortions
        for dy in range(area.top, area.bottom + 1):
            for dx in range(area.left, area.right + 1):
                visit = &self.window.visits[dy * self.window.span + dx]
                if not self.knows(visit):
                    self.visit_aside(visit, dx, dy, distortion[0] + self.rate(8 * dx, 8 * dy))
                distortion += 1

    cdef bint probe_window(self) noexcept nogil:
        """Probes every position without a visit to each, if that can be done."""
        cdef mt_candidate least
        cdef mt_offset predicted = mt_offset(
            min(max((self.window.predicted_dx + 4) >> 3, self.min_dx), self.max_dx),
            min(max((self.window.predicted_dy + 4) >> 3, self.min_dy), self.max_dy),
        )
        if not self.surfaces.find_least(&self.window, self.legal, predicted, &least):
            return False
        if least.cost < self.cost:
            self.keep(&self.window.visits[least.dy * self.window.span + least.dx], least.dx, least.dy, least.cost)
        self.route = EXHAUSTED
        self.visited = cols_of(self.legal) * rows_of(self.legal)
        return True

    # Between the pixels. Vectors are in eighths.

    cdef void propose(self, int fine_dx, int fine_dy, double points) noexcept nogil:
        """For a search that has found the final vector elsewhere, for so many points. No refinement follows."""
        self.proposed_dx = min(max(fine_dx, 8 * self.min_dx), 8 * self.max_dx)
        self.proposed_dy = min(max(fine_dy, 8 * self.min_dy), 8 * self.max_dy)
        self.choose(nearest_multiple(self.proposed_dx, 8) // 8, nearest_multiple(self.proposed_dy, 8) // 8, 0)
        self.count(<int64_t>(max(points, 0) * self.width * self.height))

    cdef void assume_fine(self, int fine_dx, int fine_dy) noexcept nogil:
        """Takes a vector without measuring it."""
        if self.allows_fine(fine_dx, fine_dy):
            self.fine_dx, self.fine_dy = fine_dx, fine_dy
            self.fine_rate = self.final_rate(fine_dx, fine_dy)

    cdef int64_t distortion_near(self, int right, int down) noexcept nogil:
        """The whole-pixel cost less the rate at a step from the winner, which stays the winner.

        A step out of the window is mirrored, so that a fit has no slope across the window's edge.
        """
        cdef int x = self.dx, y = self.dy, dx = x + right, dy = y + down
        cdef int64_t best = self.cost
        if not self.min_dx <= dx <= self.max_dx:
            dx = min(max(x - right, self.min_dx), self.max_dx)
        if not self.min_dy <= dy <= self.max_dy:
            dy = min(max(y - down, self.min_dy), self.max_dy)
        cost = self.probe(dx, dy)
        self.dx, self.dy = x, y
        self.cost = best
        return cost - self.rate(8 * dx, 8 * dy)


cdef inline void fetch_ahead(Block block) noexcept nogil:
    """Between them, a row's blocks fetch the next row's lines in memory order, which the processor cannot guess."""
    mt_prefetch(<const uint8_t *>block.result, RESULTS_AHEAD * sizeof(Motion), 1)
    cdef Py_ssize_t offset = block.col * block.share, end = offset + block.share
    offset = (offset + CACHE_LINE - 1) & -CACHE_LINE
    while offset < end:
        mt_prefetch(block.source_line, block.source_ahead + offset, 1)
        mt_prefetch(block.target_line, block.target_ahead + offset, 1)
        offset += CACHE_LINE


cdef inline bint holds(const mt_pattern *points, mt_offset offset) noexcept nogil:
    for i in range(points.count):
        if points.offsets[i].dx == offset.dx and points.offsets[i].dy == offset.dy:
            return True
    return False


cdef inline void rank_points(
    Block block, const mt_pattern *points, int x, int y, int step, mt_candidate *second
) noexcept nogil:
    if block.route != DIRECT:
        rank_each(block, points, x, y, step, second)
        return
    cdef mt_ranking ranking = mt_ranking(
        mt_candidate(block.dx, block.dy, block.cost), second[0],
        block.min_dx, block.max_dx, block.min_dy, block.max_dy, block.visited,
    )
    block.whole.rank(&block.window, points, x, y, step, &ranking)
    block.dx, block.dy = ranking.best.dx, ranking.best.dy
    block.cost = ranking.best.cost
    block.visited = ranking.visited
    second[0] = ranking.second


cdef void rank_each(Block block, const mt_pattern *points, int x, int y, int step, mt_candidate *second) noexcept nogil:
    """What the kernel does, probe by probe."""
    cdef mt_candidate best
    for i in range(points.count):
        best = mt_candidate(block.dx, block.dy, block.cost)
        dx, dy = x + step * points.offsets[i].dx, y + step * points.offsets[i].dy
        cost = block.probe(dx, dy)
        if block.cost < best.cost:
            second[0] = best
        elif cost < second.cost and not block.best_is(dx, dy):
            second[0] = mt_candidate(dx, dy, cost)
