cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint8_t, uint32_t

from motiontool.core.kernels cimport mt_cost_fn, mt_kernels, mt_pattern, mt_pattern_fn, mt_surface_fn, mt_visit, mt_window
from motiontool.core.pair cimport Motion, Pair


cdef extern from *:
    # Above every real cost, with room to add to it.
    const int64_t UNREACHABLE "(1LL << 60)"
    # What `proposed_dx` holds when it is no vector: the refiner is to follow, or the search has refined by itself.
    const int NO_PROPOSAL "(-(1 << 30))"
    const int REFINED "(1 << 30)"


# How a position that has not been visited gets its cost.
cdef enum Route:
    DIRECT     # One call of a kernel.
    CAREFUL    # With a rate term, a trace or a tolerance.
    LOOKED_UP  # The whole window has been measured, and `surface` holds it.


cdef struct Bounds:
    int left, top, right, bottom


@cython.final
cdef class Pattern:
    cdef mt_pattern offsets


@cython.final
cdef class Block:
    cdef readonly int col, row, x, y, width, height, search_range
    cdef readonly int min_dx, max_dx, min_dy, max_dy
    cdef readonly int centre_dx, centre_dy
    cdef readonly int dx, dy
    cdef readonly int64_t cost, visited

    cdef readonly int fine_dx, fine_dy
    cdef readonly int64_t fine_distortion, fine_rate

    cdef Pair pair
    cdef const mt_kernels *kernels
    cdef mt_cost_fn distortion
    cdef mt_pattern_fn pattern_kernel
    cdef mt_surface_fn surface_kernel
    cdef uint8_t *pixel_store
    cdef uint8_t *pixels
    cdef ptrdiff_t pixels_stride
    cdef mt_window window
    cdef int sample_bytes
    cdef Route route
    cdef Bounds legal  # The window before any narrowing.
    cdef bint is_part
    cdef readonly int nominal_width, nominal_height  # Before the picture's edge has cut them.
    # For a partition, what the next larger one found here: its final vector in eighths, and its whole-pixel cost.
    cdef readonly int parent_dx, parent_dy
    cdef readonly int64_t parent_cost
    cdef int mean  # Of the block's pixels, rounded up, for the cost that needs it.
    cdef int64_t compared, fine_compared, values_per_probe, rate_weight
    cdef int rate_dx, rate_dy, proposed_dx, proposed_dy
    cdef double extra  # The samples read outside probes, until the pair takes them over.
    cdef mt_visit *visit_store
    cdef uint32_t *surface   # The costs of the last area probed.
    cdef uint8_t *scratch    # For the kernel that fills it.
    cdef uint8_t *workspace  # For a search's other tools, since threads share those. It lasts one block.

    cdef void start(self, int col, int row) noexcept nogil
    cdef void start_part(self, int col, int row, int x, int y, int w, int h, int rate_dx, int rate_dy) noexcept nogil
    cdef void aim(self, int col, int row, int x, int y, int w, int h) noexcept nogil
    cdef void reshape(self, int w, int h) noexcept nogil
    cdef void follow_predictor(self) noexcept nogil
    cdef void open_window(self) noexcept nogil
    cdef bint is_traced(self) noexcept nogil
    cdef int bits(self, int fine_dx, int fine_dy) noexcept nogil
    cdef void hand_over(self) noexcept
    cdef void settle(self) noexcept nogil
    cdef void finish(self) noexcept nogil
    cdef int64_t accept_fine(self, int fine_dx, int fine_dy, int64_t distortion) noexcept nogil
    cdef int64_t scaled(self, int64_t cost) noexcept nogil
    cdef int64_t visit(self, mt_visit *visit, int dx, int dy) noexcept nogil
    cdef int64_t values_compared(self) noexcept nogil
    cdef void count(self, int64_t values) noexcept nogil
    cdef int64_t measure(self, const uint8_t *candidate, ptrdiff_t stride) noexcept nogil
    cdef void accept(self, mt_visit *visit, int dx, int dy, int64_t cost) noexcept nogil
    cdef void record(self, int dx, int dy, int64_t cost) noexcept nogil
    cdef const Motion *lookup(self, const Motion *grid, Py_ssize_t right, Py_ssize_t down) noexcept nogil

    cpdef int64_t probe(self, int dx, int dy) noexcept nogil
    cpdef int64_t probe_centre(self) noexcept nogil
    cpdef int64_t probe_nearest(self, int dx, int dy) noexcept nogil
    cpdef void choose(self, int dx, int dy, int64_t bonus) noexcept nogil
    cpdef void narrow(self, int left, int top, int right, int bottom) noexcept nogil
    cpdef bint probe_pattern(self, Pattern pattern, int x, int y, int step) noexcept nogil
    cpdef void probe_area(self, int left, int top, int right, int bottom) noexcept nogil
    cpdef bint allows(self, int dx, int dy) noexcept nogil
    cpdef bint best_is(self, int dx, int dy) noexcept nogil
    cpdef int64_t threshold(self, double sad) noexcept nogil

    cpdef int64_t rate(self, int fine_dx, int fine_dy) noexcept nogil
    cpdef bint allows_fine(self, int fine_dx, int fine_dy) noexcept nogil
    cpdef void propose(self, int fine_dx, int fine_dy, double points) noexcept nogil
    cpdef void assume_fine(self, int fine_dx, int fine_dy) noexcept nogil
    cpdef int64_t distortion_near(self, int right, int down) noexcept nogil

    cpdef bint has_neighbour(self, int right, int down) noexcept nogil
    cpdef (int, int) neighbour(self, int right, int down) noexcept nogil
    cpdef (int, int) fine_neighbour(self, int right, int down) noexcept nogil
    cpdef (int, int) fine_predictor(self) noexcept nogil
    cpdef (int, int) predictor(self) noexcept nogil
    cpdef int64_t neighbour_cost(self, int right, int down) noexcept nogil
    cpdef bint has_previous(self, int right, int down) noexcept nogil
    cpdef (int, int) previous(self, int right, int down) noexcept nogil
    cpdef int64_t previous_cost(self, int right, int down) noexcept nogil


cdef inline int nearest_multiple(int value, int step) noexcept nogil:
    """Of a power of two. Halves go towards zero."""
    return (value + (step - (value > 0)) // 2) & -step
