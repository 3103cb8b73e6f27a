cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t

from motiontool.core.kernels cimport mt_candidate, mt_offset, mt_window
from motiontool.core.pair cimport Pair


# A rectangle of positions, with its right and bottom ones included.
cdef struct Bounds:
    int left, top, right, bottom


cdef enum:
    CELLS_ACROSS = 4
    CELLS = CELLS_ACROSS * CELLS_ACROSS
    RATE_PLANES = 16


# What a plane of rates was made for: the tables of bits at the area's corner, and the window within the area.
cdef struct RateKey:
    const uint8_t *bits_across
    const uint8_t *bits_down
    Bounds window


@cython.final
cdef class SharedSums:
    cdef Pair pair
    cdef int x, y  # Of the macroblock whose sums these are.
    cdef Bounds area
    cdef int reach, span
    cdef Py_ssize_t pitch
    cdef uint8_t *store
    cdef uint16_t *cells
    cdef uint16_t *rates
    cdef RateKey rate_keys[RATE_PLANES]
    cdef uint16_t *totals
    cdef uint8_t *samples
    cdef Py_ssize_t samples_stride
    cdef int floors[CELLS]  # No value of that surface is lower.

    cdef void measure_cells(self, int x, int y, int centre_dx, int centre_dy) noexcept nogil
    cdef bint find_least(
        self, const mt_window *window, Bounds bounds, mt_offset predicted, mt_candidate *least
    ) noexcept nogil
    cdef const uint16_t *rates_for(self, const mt_window *window, Bounds bounds) noexcept nogil


@cython.final
cdef class Surfaces:
    cdef Pair pair
    cdef SharedSums shared
    cdef uint32_t *distortions
    cdef uint32_t *totals
    cdef uint8_t *scratch  # For the surface kernels.

    cdef bint can_measure(self, const mt_window *window) noexcept nogil
    cdef uint32_t measure(self, const mt_window *window, Bounds bounds) noexcept nogil
    cdef uint32_t measure_rivals(self, const mt_window *window, Bounds bounds, mt_offset predicted) noexcept nogil
    cdef bint find_least(
        self, const mt_window *window, Bounds bounds, mt_offset predicted, mt_candidate *least
    ) noexcept nogil


cdef inline int cols_of(Bounds bounds) noexcept nogil:
    return bounds.right - bounds.left + 1


cdef inline int rows_of(Bounds bounds) noexcept nogil:
    return bounds.bottom - bounds.top + 1
