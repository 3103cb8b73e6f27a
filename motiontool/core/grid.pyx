"""The vectors that have been chosen so far, from which H.264 predicts the next."""

cimport cython
from libc.stdint cimport int32_t


@cython.final
cdef class MotionGrid:
    """A reference and a vector for each cell. A cell is available from when it is filled until it is forgotten.

    The owner chooses the size of a cell and the unit of the vectors.
    """

    def __cinit__(self, int cols, int rows):
        self.cols, self.rows = cols, rows
        self.pitch = cols + 2
        self.store = Lease(self.pitch * (rows + 1) * sizeof(Cell), zeroed=True)
        self.cells = <Cell *>self.store.data + self.pitch + 1

    def put(self, int col, int row, int dx, int dy, int ref):
        if not (0 <= col < self.cols and 0 <= row < self.rows):
            raise IndexError(f"The grid has no cell ({col}, {row}).")
        self.at(col, row)[0] = Cell(dx, dy, ref, True)

    cdef (int, int) skip_vector(self, Span span, int ref) noexcept nogil:
        """The vector of a P_Skip macroblock (8.4.1.1). `ref` is the first reference."""
        left, up = self.at(span.col - 1, span.row), self.at(span.col, span.row - 1)
        if not (left.is_available and up.is_available) or is_at_rest(left, ref) or is_at_rest(up, ref):
            return 0, 0
        return self.predictor(span, ref, MEDIAN)

    cdef int bits(self, Span span, Cell cell, Favourite favourite) noexcept nogil:
        """What the cell's vector would cost there, if it is in the unit that it is coded in."""
        dx, dy = self.predictor(span, cell.ref, favourite)
        return component_bits(cell.dx - dx) + component_bits(cell.dy - dy)


cdef inline bint is_at_rest(const Cell *cell, int ref) noexcept nogil:
    return cell.ref == ref and cell.dx == 0 and cell.dy == 0


def count_bits(const int32_t[:, :, ::1] vectors):
    """The bits of a (rows, cols, 2) field into one reference, whose vectors are in the unit that they are coded in."""
    cdef MotionGrid grid = MotionGrid(vectors.shape[1], vectors.shape[0])
    cdef Py_ssize_t total = 0
    cdef int row, col
    cdef Cell cell
    with nogil:
        for row in range(grid.rows):
            for col in range(grid.cols):
                cell = Cell(vectors[row, col, 0], vectors[row, col, 1], -1, True)
                total += grid.bits(Span(col, row, 1, 1), cell, MEDIAN)
                grid.at(col, row)[0] = cell
    return total
