# cython: cdivision=True
"""Where the encoder gets a macroblock's vectors from: a search, or a field that was given."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from motiontool.analysis.decision cimport EARLIER, Decision
from motiontool.core.block cimport Place
from motiontool.core.grid cimport (
    MACROBLOCK, MEDIAN, QUARTERS, SMALLEST_PART, TALL, WHOLE, WIDE, Cell, Favourite, Shape, Span, favourite_of,
    height_of, width_of,
)

cdef extern from "system.h" nogil:
    double mt_seconds()

# Parts are searched in a further reference only if the whole macroblock cost at most so many times the least there.
cdef double RIVAL_REFERENCE = 1.3
# A shape is coded for trial only if the decision's cost for it is at most so many times the least.
cdef double RIVAL_SHAPE = 1.2


cdef class SplitSource:
    """It predicts vectors from its `grid`, whose cells have sides of `cell_side` pixels. The encoder fills that."""

    cdef void find(self, int col, int row, bint is_settled) noexcept nogil:
        """Sets `splits`. A macroblock `is_settled` if P_Skip leaves no residual to code."""

    def report(self):
        """Comes under the GIL, after each row."""


@cython.final
cdef class Searched(SplitSource):
    """Runs the decision inside the encoder's loop, and adds up its time and the values that it compares."""

    cdef Decision decision
    cdef readonly double seconds, compared, fine_compared

    def __init__(self, Decision decision not None):
        self.decision = decision
        self.grid = decision.grids[EARLIER]
        self.cell_side = SMALLEST_PART if decision.pair.has_partitions else MACROBLOCK
        decision.shares_references = True

    def report(self):
        self.decision.report()

    cdef void find(self, int col, int row, bint is_settled) noexcept nogil:
        cdef double started = mt_seconds()
        cdef int shape_count = 1, shape
        cdef bint is_rival
        cdef const Split *splits = self.decision.splits
        self.decision.begin(col, row, 1 if is_settled else self.decision.reference_count)
        self.decision.try_shape(WHOLE)
        whole_cost = splits[<int>WHOLE].cost
        if not is_settled:
            self.decision.drop_references(<int64_t>(RIVAL_REFERENCE * whole_cost))
            shape_count = self.decision.shape_count
        for shape in range(1, shape_count):
            self.decision.try_shape(<Shape>shape)
        self.seconds += mt_seconds() - started
        self.compared += self.decision.compared
        self.fine_compared += self.decision.fine_compared

        cdef int64_t lowest = whole_cost
        for shape in range(shape_count):
            lowest = min(lowest, splits[shape].cost)
        for shape in range(<int>SHAPES):
            is_rival = shape < shape_count and splits[shape].cost <= RIVAL_SHAPE * lowest
            self.splits[shape] = &splits[shape] if is_rival else NULL


@cython.final
cdef class Given(SplitSource):
    """`field` has the reference's offset, dx and dy in eighths for each 4×4 block. An 8×8 block has one reference.

    Each macroblock takes the largest shapes that give it those vectors.
    """

    cdef const int32_t[:, :, ::1] field
    cdef Split split

    def __init__(self, const int32_t[:, :, ::1] field not None):
        self.field = field
        self.grid = MotionGrid(field.shape[1], field.shape[0])
        self.cell_side = SMALLEST_PART

    cdef void find(self, int col, int row, bint is_settled) noexcept nogil:
        cdef int shape
        self.split.count = 0
        chosen = self.add_square(MACROBLOCK * col, MACROBLOCK * row, MACROBLOCK)
        for shape in range(<int>SHAPES):
            self.splits[shape] = &self.split if shape == <int>chosen else NULL

    cdef Shape add_square(self, int x, int y, int side) noexcept nogil:
        cdef Shape shape = self.largest_shape(x, y, side)
        cdef int w = width_of(shape, side), h = height_of(shape, side), left, top
        for top from y <= top < y + side by h:
            for left from x <= left < x + side by w:
                if side != MACROBLOCK:
                    self.add_part(Place(left, top, w, h), MEDIAN)
                elif shape == QUARTERS:
                    self.add_square(left, top, w)
                else:
                    self.add_part(Place(left, top, w, h), favourite_of(shape, self.split.count == 0))
        return shape

    cdef Shape largest_shape(self, int x, int y, int side) noexcept nogil:
        cdef int half = side // 2
        if self.is_uniform(x, y, side, side):
            return WHOLE
        if self.is_uniform(x, y, side, half) and self.is_uniform(x, y + half, side, half):
            return WIDE
        if self.is_uniform(x, y, half, side) and self.is_uniform(x + half, y, half, side):
            return TALL
        return QUARTERS

    cdef bint is_uniform(self, int x, int y, int w, int h) noexcept nogil:
        cdef Span cells = cells_of(Place(x, y, w, h))
        cdef int col, row, i
        for row in range(cells.row, cells.row + cells.rows):
            for col in range(cells.col, cells.col + cells.cols):
                for i in range(3):
                    if self.field[row, col, i] != self.field[cells.row, cells.col, i]:
                        return False
        return True

    cdef void add_part(self, Place place, Favourite favourite) noexcept nogil:
        part = &self.split.parts[self.split.count]
        vector = &part.sides[EARLIER]
        part.place = place
        part.cells = cells_of(place)
        given = &self.field[part.cells.row, part.cells.col, 0]
        vector.ref = given[0]
        vector.dx, vector.dy = given[1], given[2]
        vector.predicted_dx, vector.predicted_dy = self.grid.predictor(part.cells, vector.ref, favourite)
        self.grid.fill(part.cells, Cell(vector.dx, vector.dy, vector.ref, True))
        self.split.count += 1


cdef inline Span cells_of(Place place) noexcept nogil:
    cdef int side = SMALLEST_PART
    return Span(place.x // side, place.y // side, place.w // side, place.h // side)
