# What a search calls for every candidate is defined here, so that it is compiled into the search.

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint8_t, uint32_t

from motiontool.core.grid cimport MACROBLOCK, MEDIAN, Cell, Span
from motiontool.core.kernels cimport (
    MT_DENSE_REACH, MT_LARGEST_PATTERN, mt_cost_of, mt_kernels, mt_key, mt_neighbours, mt_offset, mt_outcome,
    mt_pack_fn, mt_pattern, mt_pattern_fn, mt_rate, mt_shape_kernels, mt_tag_of, mt_visit, mt_window,
)
from motiontool.core.measure cimport expected_cost
from motiontool.core.pair cimport ONLY_REFERENCE, Motion, Pair
from motiontool.core.surfaces cimport Bounds, Surfaces


cdef extern from *:
    # Above every real cost, with room to add to it.
    const int64_t UNREACHABLE "(1LL << 60)"
    # What `proposed_dx` holds when it is no vector: the refiner is to follow, or the search has refined by itself.
    const int NO_PROPOSAL "(-(1 << 30))"
    const int REFINED "(1 << 30)"


cdef enum:
    SHARED_SETS = 2


# What becomes of a position that the table of visits does not hold.
cdef enum Route:
    DIRECT     # It is measured and counted.
    CHOSEN     # The same, but the best was set by `choose`. It may carry a bonus, and a repeat may cost less.
    TRACED     # It is noted in the pair's trace as well.
    EXHAUSTED  # It has been counted with the whole window, and is only measured again.


# A rectangle of pixels, before the picture's edge has cut it.
cdef struct Place:
    int x, y, w, h


@cython.final
cdef class Pattern:
    cdef mt_pattern points

    cdef inline int count(self) noexcept nogil:
        return self.points.count

    cdef inline (int, int) offset(self, int number) noexcept nogil:
        return self.points.offsets[number].dx, self.points.offsets[number].dy


@cython.final
cdef class Block:
    cdef readonly int col, row, x, y, width, height, search_range
    cdef readonly int min_dx, max_dx, min_dy, max_dy
    cdef readonly int centre_dx, centre_dy
    cdef readonly int dx, dy
    cdef readonly int64_t cost, visited
    cdef readonly int second_dx, second_dy  # The runner-up among the best and the predictors.
    cdef int64_t second_cost

    # The final vector, in eighths of a pixel, and what it costs by the final measure.
    cdef readonly int fine_dx, fine_dy
    cdef readonly int64_t fine_distortion, fine_rate

    cdef bint is_part
    cdef bint is_interior  # All eight blocks around it exist.
    cdef unsigned int interior_cols  # How many such blocks its row has.
    cdef Py_ssize_t first_in_row  # A raster index.
    cdef readonly int nominal_width, nominal_height  # Before the picture's edge has cut them.
    # For a partition, what the next larger one found here: its final vector in eighths, and its whole-pixel cost.
    cdef readonly int parent_dx, parent_dy
    cdef readonly int64_t parent_cost

    cdef Pair pair
    cdef const mt_kernels *kernels
    cdef const mt_shape_kernels *whole  # For this size and each of the pair's two measures.
    cdef const mt_shape_kernels *final
    cdef mt_pattern_fn unit_pattern  # For a step of 1.
    cdef mt_pack_fn pack
    cdef mt_window window
    cdef Route route
    cdef int line_height  # That of the blocks on the current line, which starts at these two addresses.
    cdef const uint8_t *source_line
    cdef const uint8_t *target_line
    cdef Py_ssize_t source_ahead, target_ahead, share  # What to prefetch: so far on, and so many bytes for each block.
    cdef Bounds legal  # The window before any narrowing.
    cdef int proposed_dx, proposed_dy
    cdef double threshold_scale  # Below 0 where thresholds are not proportional to the SAD.
    cdef int64_t compared, fine_compared, values_per_probe, values_per_fine_probe
    cdef double extra  # The samples read outside probes, until the pair takes them over.
    cdef Motion *result  # This block's, among those of the pair.

    cdef Surfaces surfaces
    cdef uint8_t *pixel_store
    cdef mt_visit *visit_store
    cdef uint8_t *workspace  # For a search's other tools, since threads share those. It lasts one block.
    cdef mt_pattern considered
    cdef mt_pattern shared_sets[SHARED_SETS]
    cdef const Motion *set_owners[SHARED_SETS]  # The `result` of the macroblock that each was gathered for.

    cdef void start(self, int col, int row) noexcept nogil
    cdef void start_row(self, int row) noexcept nogil
    cdef void start_part(self, int col, int row, const Place *place, int predicted_dx, int predicted_dy) noexcept nogil
    cdef void enter_row(self, int row) noexcept nogil
    cdef void enter_col(self, int col) noexcept nogil
    cdef void aim_down(self, int y, int h) noexcept nogil
    cdef void aim_across(self, int x, int w) noexcept nogil
    cdef void forget_visits(self) noexcept nogil
    cdef void find_mean(self) noexcept nogil
    cdef void reshape(self, int w, int h) noexcept nogil
    cdef void predict(self, int fine_dx, int fine_dy) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef void follow_predictor(self) noexcept nogil
    cdef void hand_over(self) noexcept

    cdef int64_t visit(self, mt_visit *visit, int dx, int dy) noexcept nogil
    cdef void keep(self, mt_visit *visit, int dx, int dy, int64_t cost) noexcept nogil
    cdef bint probe_at_edge(self, const mt_pattern *points, int x, int y, int step) noexcept nogil
    cdef int64_t visit_aside(self, mt_visit *visit, int dx, int dy, int64_t cost) noexcept nogil
    cdef void record(self, int dx, int dy, int64_t cost) noexcept nogil
    cdef void choose(self, int dx, int dy, int64_t bonus) noexcept nogil
    cdef void narrow(self, int left, int top, int right, int bottom) noexcept nogil
    cdef void rank(self, const mt_pattern *points, int x, int y) noexcept nogil
    cdef void share_considered(self, int number) noexcept nogil
    cdef void probe_area(self, int left, int top, int right, int bottom) noexcept nogil
    cdef bint probe_window(self) noexcept nogil

    cdef void propose(self, int fine_dx, int fine_dy, double points) noexcept nogil
    cdef void assume_fine(self, int fine_dx, int fine_dy) noexcept nogil
    cdef int64_t distortion_near(self, int right, int down) noexcept nogil

    # Ending a block's search

    cdef inline void open_window(self) noexcept nogil:
        """Takes back any narrowing."""
        self.min_dx, self.min_dy = self.legal.left, self.legal.top
        self.max_dx, self.max_dy = self.legal.right, self.legal.bottom

    cdef inline void settle(self) noexcept nogil:
        """Ends the whole-pixel search."""
        self.open_window()
        if self.route != DIRECT or self.cost == UNREACHABLE:
            # Takes back any bonus, and gives the centre to a search that probed nothing.
            self.cost = self.probe(self.dx, self.dy)
        self.fine_dx, self.fine_dy = 8 * self.dx, 8 * self.dy
        self.fine_rate = self.final_rate(self.fine_dx, self.fine_dy) if self.window.weight else 0
        if self.pair.has_two_measures:
            self.fine_distortion = self.final_distortion(self.candidate(self.dx, self.dy), self.window.stride)
            self.fine_compared += self.values_per_fine_probe
        else:
            self.fine_distortion = self.cost - self.fine_rate

    cdef inline void finish(self) noexcept nogil:
        """Gives the pair the result."""
        cdef int area = self.width * self.height
        cdef double points = self.visited, fine_points = 0
        if self.compared or self.values_per_probe != area:
            points = <double>self.values_compared() / area
        if self.fine_compared:
            fine_points = <double>self.fine_compared / area
        self.result[0] = Motion(
            self.dx, self.dy, self.fine_dx, self.fine_dy, self.cost, self.fine_distortion, self.fine_rate,
            points, fine_points, True,
        )
        self.pair.grid.at(self.col, self.row)[0] = Cell(self.fine_dx, self.fine_dy, ONLY_REFERENCE, True)

    # Probing

    cdef inline int64_t probe(self, int dx, int dy) noexcept nogil:
        """The cost at (dx, dy), which becomes the best if strictly lower.

        A repeat is free. A position outside the window is ignored, and costs more than any real one.
        """
        if not self.allows(dx, dy):
            return UNREACHABLE
        cdef mt_visit *visit = &self.window.visits[dy * self.window.span + dx]
        if self.knows(visit):
            return mt_cost_of(visit[0])
        return self.visit(visit, dx, dy)

    cdef inline bint knows(self, const mt_visit *visit) noexcept nogil:
        return mt_tag_of(visit[0]) == self.window.stamp

    cdef inline int64_t cost_at(self, int dx, int dy) noexcept nogil:
        cdef int64_t cost = self.whole.distortion(&self.window, self.candidate(dx, dy), self.window.stride)
        if self.window.weight:
            cost += self.rate(8 * dx, 8 * dy)
        return cost

    cdef inline const uint8_t *candidate(self, int dx, int dy) noexcept nogil:
        return self.window.origin + dy * self.window.stride + dx * self.window.sample_bytes

    cdef inline int64_t probe_centre(self) noexcept nogil:
        """Probes the centre of the window, which is zero unless the window follows the predictor."""
        cdef int dx = self.centre_dx, dy = self.centre_dy
        if self.visited or self.route != DIRECT or not self.allows(dx, dy):
            return self.probe(dx, dy)
        # Most searches start here. The first probe has nothing to beat, and the centre stands as the best until then.
        self.cost = self.cost_at(dx, dy)
        self.visited = 1
        self.window.visits[dy * self.window.span + dx] = mt_key(self.cost, self.window.stamp)
        return self.cost

    cdef inline int64_t probe_nearest(self, int dx, int dy) noexcept nogil:
        """Probes the legal position nearest to (dx, dy)."""
        return self.probe(min(max(dx, self.min_dx), self.max_dx), min(max(dy, self.min_dy), self.max_dy))

    cdef inline bint probe_pattern(self, Pattern pattern, int x, int y, int step) noexcept nogil:
        """Probes a pattern around (x, y), its offsets times a `step` from 0. Says whether the best moved."""
        cdef const mt_pattern *points = &pattern.points
        cdef int reach = max(points.reach * step, MT_DENSE_REACH)
        cdef mt_outcome outcome
        if self.route > CHOSEN or not self.allows_around(x, y, reach):
            return self.probe_at_edge(points, x, y, step)
        if step == 1 and self.route == DIRECT:
            outcome = self.unit_pattern(&self.window, points, x, y, 1)
        else:
            outcome = self.whole.pattern(&self.window, points, x, y, step)
        self.visited += outcome.visited
        if outcome.visited == 0 or mt_cost_of(outcome.least) >= self.cost:
            return False
        cdef mt_offset winner = points.offsets[mt_tag_of(outcome.least)]
        self.dx, self.dy = x + step * winner.dx, y + step * winner.dy
        self.cost = mt_cost_of(outcome.least)
        return True

    cdef inline void consider(self, int dx, int dy) noexcept nogil:
        """Adds a position to the set that `probe_considered` will probe."""
        cdef int count = self.considered.count
        self.considered.offsets[count] = mt_offset(dx, dy)
        # A sum, since the processor could not guess a branch. Another part, with another best, may share the set.
        count += self.is_part | (not self.best_is(dx, dy))
        self.considered.count = count
        if count == MT_LARGEST_PATTERN:
            self.probe_considered()

    cdef inline void probe_considered(self) noexcept nogil:
        """Probes that set in order, and keeps track of the second best."""
        if self.considered.count:
            self.rank(&self.considered, 0, 0)
            self.considered.count = 0

    cdef inline bint has_set(self, int number) noexcept nogil:
        """Whether an earlier part of this macroblock has given `probe_set` the set of that number."""
        return self.is_part and self.set_owners[number] == self.result

    cdef inline void probe_set(self, int number) noexcept nogil:
        """As `probe_considered`, for a set that is the same for all parts of a macroblock. Only the first gives it."""
        if not self.is_part:
            self.probe_considered()
            return
        if not self.has_set(number):
            self.share_considered(number)
        self.rank(&self.shared_sets[number], 0, 0)

    cdef inline void probe_predictors(self, Pattern pattern, int x, int y) noexcept nogil:
        """As `probe_considered`, for a fixed pattern around (x, y)."""
        self.rank(&pattern.points, x, y)

    cdef inline bint has_second(self) noexcept nogil:
        return self.second_cost < UNREACHABLE

    cdef inline bint allows(self, int dx, int dy) noexcept nogil:
        """Whether (dx, dy) lies within the range and the border rule."""
        return self.min_dx <= dx <= self.max_dx and self.min_dy <= dy <= self.max_dy

    cdef inline bint allows_around(self, int dx, int dy, int reach) noexcept nogil:
        """The same for every position within a reach of it."""
        return self.min_dx + reach <= dx <= self.max_dx - reach and self.min_dy + reach <= dy <= self.max_dy - reach

    cdef inline bint allows_fine(self, int fine_dx, int fine_dy) noexcept nogil:
        """Whether a vector in eighths of a pixel lies within the window."""
        return 8 * self.min_dx <= fine_dx <= 8 * self.max_dx and 8 * self.min_dy <= fine_dy <= 8 * self.max_dy

    cdef inline bint best_is(self, int dx, int dy) noexcept nogil:
        """Whether the best candidate so far is (dx, dy)."""
        return (self.dx ^ dx) | (self.dy ^ dy) == 0

    # Costs and counts

    cdef inline int64_t rate(self, int fine_dx, int fine_dy) noexcept nogil:
        """λ times the bits of a vector near the window, given in eighths of a pixel."""
        return mt_rate(&self.window, self.window.weight, fine_dx, fine_dy)

    cdef inline int64_t final_rate(self, int fine_dx, int fine_dy) noexcept nogil:
        return mt_rate(&self.window, self.window.fine_weight, fine_dx, fine_dy)

    cdef inline int final_bits(self) noexcept nogil:
        return self.window.bits_across[self.fine_dx] + self.window.bits_down[self.fine_dy]

    cdef inline int64_t final_distortion(self, const uint8_t *area, ptrdiff_t stride) noexcept nogil:
        return self.final.distortion(&self.window, area, stride)

    cdef inline int64_t accept_fine(self, int fine_dx, int fine_dy, int64_t distortion) noexcept nogil:
        """Counts a position between the pixels, which becomes the final vector if it costs less. Returns its cost."""
        cdef int64_t rate = self.final_rate(fine_dx, fine_dy)
        self.fine_compared += self.values_per_fine_probe
        if distortion + rate < self.fine_distortion + self.fine_rate:
            self.fine_dx, self.fine_dy = fine_dx, fine_dy
            self.fine_distortion, self.fine_rate = distortion, rate
        return distortion + rate

    cdef inline void accept_neighbours(self, int64_t least, int step) noexcept nogil:
        """The same for the eight positions around the final vector, given the least of their keys."""
        cdef mt_offset winner = mt_neighbours[mt_tag_of(least)]
        cdef int64_t before = self.fine_distortion + self.fine_rate
        step &= -<int>(mt_cost_of(least) < before)  # A mask, since the processor could not guess a branch.
        self.fine_compared += 8 * self.values_per_fine_probe
        self.fine_dx += step * winner.dx
        self.fine_dy += step * winner.dy
        self.fine_rate = self.final_rate(self.fine_dx, self.fine_dy)
        self.fine_distortion = min(mt_cost_of(least), before) - self.fine_rate

    cdef inline int64_t threshold(self, double sad) noexcept nogil:
        """A paper's threshold on the SAD of 16×16 samples of 8 bits, scaled to this block, depth and cost."""
        cdef double scaled = sad * self.threshold_scale
        if not sad > 0:
            return 0
        if self.threshold_scale < 0:
            scaled = expected_cost(&self.pair.whole, sad / 256) * self.values_per_probe
        return <int64_t>min(scaled, UNREACHABLE)

    cdef inline void count(self, int64_t values) noexcept nogil:
        """Counts comparisons other than probes, of this many values. As many as the block has pixels make one point."""
        self.compared += values

    cdef inline int64_t values_compared(self) noexcept nogil:
        return self.visited * self.values_per_probe + self.compared

    # Other blocks. Each is named by how many columns to the right and rows down it lies.

    cdef inline const Motion *lookup(self, const Motion *own, int right, int down) noexcept nogil:
        """From this block's place in a field, the result of another, or NULL."""
        cdef unsigned int col = self.col + right, row = self.row + down
        if not (self.is_interior and -1 <= right <= 1 and -1 <= down <= 1):
            if col >= <unsigned int>self.pair.cols or row >= <unsigned int>self.pair.rows:
                return NULL
        cdef const Motion *motion = own + <Py_ssize_t>down * self.pair.cols + right
        return motion if motion.done else NULL

    cdef inline const Motion *lookup_previous(self, int right, int down) noexcept nogil:
        if self.pair.history == NULL:
            return NULL
        return self.lookup(self.pair.history + self.first_in_row + self.col, right, down)

    cdef inline int64_t share_of(self, int64_t cost) noexcept nogil:
        """A whole block's cost, scaled for a partition to compare its own with."""
        if not self.is_part or cost == UNREACHABLE:
            return cost
        return <size_t>cost * <size_t>(self.width * self.height) // (MACROBLOCK * MACROBLOCK)

    cdef inline bint has_neighbour(self, int right, int down) noexcept nogil:
        """Whether that block has been searched in this frame."""
        return self.lookup(self.result, right, down) != NULL

    cdef inline (int, int) neighbour(self, int right, int down) noexcept nogil:
        """Its vector in whole pixels, or (0, 0)."""
        return whole_vector(self.lookup(self.result, right, down))

    cdef inline (int, int) fine_neighbour(self, int right, int down) noexcept nogil:
        """Its final vector in eighths of a pixel, or (0, 0)."""
        cdef const Motion *motion = self.lookup(self.result, right, down)
        if motion == NULL:
            return 0, 0
        return motion.fine_dx, motion.fine_dy

    cdef inline int64_t whole_neighbour_cost(self, int right, int down) noexcept nogil:
        """Its cost, or more than any real one."""
        return whole_cost(self.lookup(self.result, right, down))

    cdef inline int64_t neighbour_cost(self, int right, int down) noexcept nogil:
        return self.share_of(self.whole_neighbour_cost(right, down))

    cdef inline bint has_previous(self, int right, int down) noexcept nogil:
        """Whether the previous field has that block."""
        return self.lookup_previous(right, down) != NULL

    cdef inline (int, int) previous(self, int right, int down) noexcept nogil:
        return whole_vector(self.lookup_previous(right, down))

    cdef inline int64_t previous_cost(self, int right, int down) noexcept nogil:
        return self.share_of(whole_cost(self.lookup_previous(right, down)))

    cdef inline (int, int) fine_predictor(self) noexcept nogil:
        """H.264's predictor in eighths of a pixel, from the neighbours that have been searched."""
        if self.is_part or self.pair.uses_predictor:
            return self.window.predicted_dx, self.window.predicted_dy
        return self.pair.grid.predictor(Span(self.col, self.row, 1, 1), ONLY_REFERENCE, MEDIAN)

    cdef inline (int, int) predictor(self) noexcept nogil:
        """The same, rounded to whole pixels."""
        cdef int dx, dy
        dx, dy = self.fine_predictor()
        return (dx + 4) >> 3, (dy + 4) >> 3

    cdef inline (int, int) parent(self) noexcept nogil:
        """The parent's vector, rounded likewise."""
        return (self.parent_dx + 4) >> 3, (self.parent_dy + 4) >> 3


cdef inline (int, int) whole_vector(const Motion *motion) noexcept nogil:
    if motion == NULL:
        return 0, 0
    return motion.dx, motion.dy


cdef inline int64_t whole_cost(const Motion *motion) noexcept nogil:
    return UNREACHABLE if motion == NULL else motion.cost


cdef inline int nearest_multiple(int value, int step) noexcept nogil:
    """Of a power of two. Halves go towards zero."""
    return (value + ((step - (value > 0)) >> 1)) & -step
