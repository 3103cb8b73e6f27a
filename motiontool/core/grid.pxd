# H.264's rules for neighbours and vector predictors (8.4.1.3), and what a vector costs in bits.

cimport cython

from motiontool.core.kernels cimport mt_bit_length
from motiontool.core.pool cimport Lease

cdef enum:
    MACROBLOCK = 16
    SMALLEST_PART = 4


# `ref` is the reference's offset from the current frame. It is 0, and so is the vector, where a cell has none.
cdef struct Cell:
    int dx, dy, ref
    bint is_available


# A rectangle of cells.
cdef struct Span:
    int col, row, cols, rows


# The neighbour whose vector is the predictor if its reference matches. Only a macroblock's halves favour one.
cdef enum Favourite:
    MEDIAN, LEFT, UP, DIAGONAL


# How a square block is split, in the order of H.264's mb_type.
cdef enum Shape:
    WHOLE, WIDE, TALL, QUARTERS, SHAPES


@cython.final
cdef class MotionGrid:
    cdef Lease store
    cdef Cell *cells
    cdef Py_ssize_t pitch
    cdef int cols, rows

    cdef inline Cell *at(self, int col, int row) noexcept nogil:
        """There is a rim of cells that are never available: above, to the left and to the right."""
        return self.cells + row * self.pitch + col

    cdef inline void fill(self, Span span, Cell cell) noexcept nogil:
        cdef Cell *line = self.at(span.col, span.row)
        cdef Py_ssize_t pitch = self.pitch
        cdef int row, col
        if span.cols == span.rows == 1:
            line[0] = cell
            return
        for row in range(span.rows):
            for col in range(span.cols):
                line[col] = cell
            line += pitch

    cdef inline void forget(self, Span span) noexcept nogil:
        self.fill(span, Cell(0, 0, 0, False))

    cdef inline (int, int) predictor(self, Span span, int ref, Favourite favourite) noexcept nogil:
        cdef const Cell *left = self.at(span.col - 1, span.row)
        cdef const Cell *up = left + 1 - self.pitch
        cdef const Cell *diagonal = up + span.cols
        if not diagonal.is_available:
            diagonal = up - 1

        if favourite == LEFT and left.ref == ref:
            return left.dx, left.dy
        if favourite == UP and up.ref == ref:
            return up.dx, up.dy
        if favourite == DIAGONAL and diagonal.ref == ref:
            return diagonal.dx, diagonal.dy

        # 8.4.1.3.1
        if not up.is_available and not diagonal.is_available:
            return left.dx, left.dy
        if (left.ref == ref) + (up.ref == ref) + (diagonal.ref == ref) == 1:
            only = left if left.ref == ref else up if up.ref == ref else diagonal
            return only.dx, only.dy
        return median(left.dx, up.dx, diagonal.dx), median(left.dy, up.dy, diagonal.dy)

    cdef (int, int) skip_vector(self, Span span, int ref) noexcept nogil
    cdef int bits(self, Span span, Cell cell, Favourite favourite) noexcept nogil


cdef inline int median(int a, int b, int c) noexcept nogil:
    return max(min(a, b), min(max(a, b), c))


cdef inline int width_of(Shape shape, int side) noexcept nogil:
    """Of the parts that a square is split into."""
    return side if shape == WHOLE or shape == WIDE else side // 2


cdef inline int height_of(Shape shape, int side) noexcept nogil:
    return side if shape == WHOLE or shape == TALL else side // 2


cdef inline Favourite favourite_of(Shape shape, bint is_first) noexcept nogil:
    """For a part of a macroblock."""
    if shape == WIDE:
        return UP if is_first else LEFT
    if shape == TALL:
        return LEFT if is_first else DIAGONAL
    return MEDIAN


cdef inline int unsigned_bits(int value) noexcept nogil:
    """The length of an Exp-Golomb code (9.1)."""
    return 2 * mt_bit_length(value + 1) - 1


cdef inline int component_bits(int difference) noexcept nogil:
    """The length of a signed one."""
    return 2 * mt_bit_length(difference if difference > 0 else -difference) + 1
