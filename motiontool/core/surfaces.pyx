# cython: cdivision=True
"""The costs of a whole rectangle of candidates at once. It counts nothing: that is the evaluator's job."""

cimport cython
from libc.stdint cimport UINT16_MAX, UINT32_MAX
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memset

from motiontool.core.grid cimport MACROBLOCK, SMALLEST_PART
from motiontool.core.kernels cimport MT_CELL_SPILL, MT_SAD, MT_TOTAL_LANES, mt_rate, mt_shape_of, mt_surface_scratch
from motiontool.core.plane cimport Area, copy_area

cdef enum:
    CACHE_LINE = 64
    MOST_VECTOR_BITS = 64
    # Beyond this range, a macroblock's sums would not stay in any cache.
    LARGEST_SHARED_RANGE = 128
    # Where windows follow the predictor, the sums also serve parts whose windows lie this far from the first part's.
    SLACK = 3
    WIDEST_WINDOW = 2049

cdef uint32_t FIBONACCI_HASH = 2654435761  # Knuth's multiplier.


@cython.final
cdef class Surfaces:
    """One thread's room for the surfaces of a pair. Sums are shared only `for_parts`, since they cost more to make."""

    def __cinit__(self, Pair pair not None, bint for_parts):
        cdef size_t span = 2 * pair.search_range + 1
        self.pair = pair
        self.distortions = <uint32_t *>malloc(2 * span * span * sizeof(uint32_t))
        self.scratch = <uint8_t *>malloc(mt_surface_scratch(pair.size, span))
        if not (self.distortions and self.scratch):
            raise MemoryError()
        self.totals = self.distortions + span * span
        has_kernel = pair.whole.kernel == MT_SAD and pair.source.kernels.cell_sads != NULL
        if for_parts and has_kernel and pair.search_range <= LARGEST_SHARED_RANGE:
            self.shared = SharedSums(pair)

    def __dealloc__(self):
        free(self.distortions)
        free(self.scratch)

    cdef bint can_measure(self, const mt_window *window) noexcept nogil:
        """Whether the cost has a kernel for this, and fits its 32 bits with any rate of 16 bits added."""
        if window.kernels.surfaces[self.pair.whole.kernel] == NULL:
            return False
        cdef int64_t peak = (1 << self.pair.depth) - 1
        return self.pair.whole.power < 2 or window.w * window.h * peak * peak <= UINT32_MAX - UINT16_MAX

    cdef uint32_t measure(self, const mt_window *window, Bounds bounds) noexcept nogil:
        """Fills `distortions` in raster order, and returns the least."""
        corner = candidate_at(window, bounds.left, bounds.top)
        return window.kernels.surfaces[self.pair.whole.kernel](
            window.block, window.w * window.sample_bytes, corner, window.stride, window.w, window.h,
            cols_of(bounds), rows_of(bounds), self.distortions, self.scratch,
        )

    cdef uint32_t measure_rivals(self, const mt_window *window, Bounds bounds, mt_offset predicted) noexcept nogil:
        """The same, but a position that cannot beat the predicted one may get any value that cannot either."""
        if self.pair.whole.kernel != MT_SAD or window.kernels.capped_sads == NULL:
            return self.measure(window, bounds)
        # No rate is lower than the predicted position's, so a rival needs a SAD that is no higher.
        sad = window.kernels.shapes[<int>MT_SAD][mt_shape_of(window.w, window.h)].distortion
        ceiling = sad(window, candidate_at(window, predicted.dx, predicted.dy), window.stride)
        corner = candidate_at(window, bounds.left, bounds.top)
        return window.kernels.capped_sads(
            window.block, window.w * window.sample_bytes, corner, window.stride, window.w, window.h,
            cols_of(bounds), rows_of(bounds), self.distortions, self.scratch, ceiling,
        )

    cdef bint find_least(
        self, const mt_window *window, Bounds bounds, mt_offset predicted, mt_candidate *least
    ) noexcept nogil:
        """The first position of the least cost, rate included. Fails where the numbers outgrow the kernels.

        `predicted` is the position whose rate is lowest.
        """
        cdef uint32_t[WIDEST_WINDOW] across, down
        cdef int cols = cols_of(bounds), top = bounds.top, first
        if window.weight > UINT32_MAX // MOST_VECTOR_BITS:
            return False
        if self.shared is not None and self.shared.find_least(window, bounds, predicted, least):
            return True
        if not self.can_measure(window):
            return False

        least.cost = self.measure_rivals(window, bounds, predicted)
        first = window.kernels.find(self.distortions, cols * rows_of(bounds), least.cost)
        if window.weight:
            # The least distortion wins unless another has a lower rate.
            allowance = rate_at(window, bounds.left + first % cols, top + first // cols)
            bounds = rows_within(window, bounds, predicted, allowance)
            price_axes(window, bounds, across, down)
            distortions = self.distortions + (bounds.top - top) * cols
            least.cost = window.kernels.add_rates(self.totals, distortions, across, down, cols, rows_of(bounds))
            first = window.kernels.find(self.totals, cols * rows_of(bounds), least.cost)
        least.dx = bounds.left + first % cols
        least.dy = bounds.top + first // cols
        return True


@cython.final
cdef class SharedSums:
    """The SAD surfaces of a macroblock's sixteen 4×4 cells. Their sums are the surfaces of all its parts.

    This is the SAD reuse of JM's fast full search. Each surface is one run of 16-bit values over `area`, and so is the
    rate term, which is UINT16_MAX outside the part's window.
    """

    def __cinit__(self, Pair pair not None):
        self.pair = pair
        self.x = self.y = -1
        self.reach = pair.search_range + (SLACK if pair.follows_predictor else 0)
        self.span = 2 * self.reach + 1
        self.pitch = rounded_up(self.span * self.span + MT_CELL_SPILL, MT_TOTAL_LANES)
        cdef size_t row_bytes = (self.span + MACROBLOCK + MT_CELL_SPILL) * pair.source.sample_bytes
        self.samples_stride = rounded_up(row_bytes, CACHE_LINE)
        cdef size_t plane_bytes = (CELLS + RATE_PLANES + 1) * self.pitch * sizeof(uint16_t)
        self.store = <uint8_t *>calloc(CACHE_LINE + plane_bytes + (self.span + MACROBLOCK) * self.samples_stride, 1)
        if self.store == NULL:
            raise MemoryError()
        self.cells = <uint16_t *>rounded_up(<size_t>self.store, CACHE_LINE)
        self.rates = self.cells + CELLS * self.pitch
        self.totals = self.rates + RATE_PLANES * self.pitch
        self.samples = <uint8_t *>self.cells + plane_bytes

    def __dealloc__(self):
        free(self.store)

    cdef bint find_least(
        self, const mt_window *window, Bounds bounds, mt_offset predicted, mt_candidate *least
    ) noexcept nogil:
        """As that of `Surfaces`. It serves only parts that consist of whole cells, and whose window it covers."""
        cdef const uint16_t *planes[CELLS]
        cdef int x = window.x & -MACROBLOCK, y = window.y & -MACROBLOCK
        cdef int count = 0, col, row
        cdef unsigned int first
        if (window.w | window.h) % SMALLEST_PART:
            return False
        if x != self.x or y != self.y:
            if self.pair.follows_predictor:
                self.measure_cells(x, y, (bounds.left + bounds.right) // 2, (bounds.top + bounds.bottom) // 2)
            else:
                self.measure_cells(x, y, 0, 0)
        if not contains(self.area, bounds):
            return False

        cdef int corner = cell_of(window.y - y) * CELLS_ACROSS + cell_of(window.x - x), cell
        cdef Py_ssize_t at_predicted = (predicted.dy - self.area.top) * self.span + predicted.dx - self.area.left
        # No position beats the predicted one with a rate that is higher than the most that it can save.
        cdef int64_t allowance = rate_at(window, predicted.dx, predicted.dy)
        for row in range(cell_of(window.h)):
            for col in range(cell_of(window.w)):
                cell = corner + row * CELLS_ACROSS + col
                planes[count] = self.cells + cell * self.pitch
                allowance += planes[count][at_predicted] - self.floors[cell]
                count += 1
        rates = self.rates_for(window, bounds)
        bounds = rows_within(window, bounds, predicted, allowance)
        cdef Py_ssize_t skipped = (bounds.top - self.area.top) * self.span
        cdef Py_ssize_t length = rounded_up(rows_of(bounds) * self.span, MT_TOTAL_LANES)
        for cell in range(count):
            planes[cell] += skipped

        first = window.kernels.least_total(self.totals, rates + skipped, planes, count, length)
        least.dx = self.area.left + <int>(first % self.span)
        least.dy = bounds.top + <int>(first // self.span)
        least.cost = self.totals[first]
        return least.cost < UINT16_MAX

    cdef void measure_cells(self, int x, int y, int centre_dx, int centre_dy) noexcept nogil:
        cdef uint16_t spare[MACROBLOCK * MACROBLOCK]
        cdef int size = self.pair.source.sample_bytes, side = self.span + MACROBLOCK - 1, col, row
        self.x, self.y = x, y
        self.area.left, self.area.right = centre_dx - self.reach, centre_dx + self.reach
        self.area.top, self.area.bottom = centre_dy - self.reach, centre_dy + self.reach

        # The kernel reads past the rows' ends, so it gets a copy with room for that.
        left, top = x + self.area.left, y + self.area.top
        other = self.pair.target.fetch(left, top, side, side, self.samples, self.samples_stride)
        if other.data != self.samples:
            copy_area(self.samples, self.samples_stride, other, side * size, side)
        own = self.pair.source.fetch(x, y, MACROBLOCK, MACROBLOCK, <uint8_t *>spare, MACROBLOCK * size)
        for row in range(CELLS_ACROSS):
            for col in range(CELLS_ACROSS):
                self.floors[row * CELLS_ACROSS + col] = self.pair.source.kernels.cell_sads(
                    self.cells + (row * CELLS_ACROSS + col) * self.pitch,
                    own.data + SMALLEST_PART * (row * own.stride + col * size), own.stride,
                    self.samples + SMALLEST_PART * (row * self.samples_stride + col * size), self.samples_stride,
                    self.span, self.span,
                )

    cdef inline const uint16_t *rates_for(self, const mt_window *window, Bounds bounds) noexcept nogil:
        """Nearby parts share a few predictors, so the latest planes are kept."""
        cdef uint32_t[2 * (LARGEST_SHARED_RANGE + SLACK) + 1] across, down
        cdef int left = self.area.left, top = self.area.top
        cdef RateKey key = RateKey(
            window.bits_across + 8 * left, window.bits_down + 8 * top,
            Bounds(bounds.left - left, bounds.top - top, bounds.right - left, bounds.bottom - top),
        )
        cdef uint32_t place = <size_t>key.bits_across + (<size_t>key.bits_down << 16)
        cdef size_t slot = <size_t><uint32_t>(place * FIBONACCI_HASH) * RATE_PLANES >> 32
        cdef uint16_t *rates = self.rates + slot * self.pitch
        if not is_same(&key, &self.rate_keys[slot]):
            self.rate_keys[slot] = key
            memset(rates, 0xff, self.pitch * sizeof(uint16_t))
            price_axes(window, bounds, across, down)
            corner = rates + key.window.top * self.span + key.window.left
            window.kernels.rate_plane(corner, self.span, across, down, cols_of(bounds), rows_of(bounds))
        return rates


cdef inline bint is_same(const RateKey *a, const RateKey *b) noexcept nogil:
    return (
        a.bits_across == b.bits_across and a.bits_down == b.bits_down
        and contains(a.window, b.window) and contains(b.window, a.window)
    )


cdef inline const uint8_t *candidate_at(const mt_window *window, int dx, int dy) noexcept nogil:
    return window.origin + dy * window.stride + dx * window.sample_bytes


cdef inline int64_t rate_at(const mt_window *window, int dx, int dy) noexcept nogil:
    return mt_rate(window, window.weight, 8 * dx, 8 * dy)


cdef inline Bounds rows_within(
    const mt_window *window, Bounds bounds, mt_offset predicted, int64_t allowance
) noexcept nogil:
    """Leaves out rows whose rates exceed the allowance. Rates rise as the distance from the predictor doubles."""
    cdef bint is_above_dear, is_below_dear
    cdef int reach = 0, top = predicted.dy, bottom = predicted.dy
    while top > bounds.top or bottom < bounds.bottom:
        is_above_dear = top == bounds.top or rate_at(window, predicted.dx, top - 1) > allowance
        is_below_dear = bottom == bounds.bottom or rate_at(window, predicted.dx, bottom + 1) > allowance
        if is_above_dear and is_below_dear:
            break
        reach = 2 * reach + 1
        top, bottom = max(predicted.dy - reach, bounds.top), min(predicted.dy + reach, bounds.bottom)
    return Bounds(bounds.left, top, bounds.right, bottom)


cdef inline void price_axes(const mt_window *window, Bounds bounds, uint32_t *across, uint32_t *down) noexcept nogil:
    """The rate term as a table for each axis, before it is rounded."""
    cdef uint32_t weight = window.weight
    cdef Py_ssize_t i
    for i in range(cols_of(bounds)):
        across[i] = weight * window.bits_across[8 * (bounds.left + i)]
    for i in range(rows_of(bounds)):
        down[i] = weight * window.bits_down[8 * (bounds.top + i)]


cdef inline int cell_of(unsigned int pixels) noexcept nogil:
    return pixels // SMALLEST_PART


cdef inline bint contains(Bounds outer, Bounds inner) noexcept nogil:
    return (
        outer.left <= inner.left and inner.right <= outer.right
        and outer.top <= inner.top and inner.bottom <= outer.bottom
    )


cdef inline size_t rounded_up(size_t value, size_t step) noexcept nogil:
    return (value + step - 1) // step * step
