cimport cython
from libc.stdint cimport int64_t

from motiontool.core.block cimport Block as Evaluator
from motiontool.core.kernels cimport mt_candidate
from motiontool.core.pyramid cimport Pyramid
from motiontool.subpel.interpolation cimport Interpolator

cpdef enum Operation:
    PROBE, PROBE_NEAREST, PROBE_AREA, CHOOSE, NARROW, PROBE_SUBSAMPLED, PROBE_LEVEL, BEST_ON_LEVEL
    ALLOWS, BEST_IS, HAS_NEIGHBOUR, NEIGHBOUR, NEIGHBOUR_COST, HAS_PREVIOUS, PREVIOUS, PREVIOUS_COST, PREDICTOR
    PARENT, PARENT_COST
    THRESHOLD, COUNT, PROBE_FRACTION, BEST_FRACTION
    COL, ROW, X, Y, WIDTH, HEIGHT, SEARCH_RANGE, MIN_DX, MAX_DX, MIN_DY, MAX_DY, PRECISION, IS_PARTITION
    VALUES_COMPARED, SAMPLES_ADDRESS, SAMPLES_STRIDE

cdef enum Mistake:
    NONE, FRACTIONAL, OFF_GRID, AFTER_FRACTIONS, NO_SUCH_LEVEL

cdef enum:
    MEMORY = 512  # More fractional positions than lie within a pixel of the winner.


# What the search of one block has asked for in vain.
cdef struct Refusals:
    int choices
    bint has_missed_window


@cython.final
cdef class Block:
    cdef Evaluator block
    cdef object report
    cdef Pyramid pyramid
    cdef int levels
    cdef double pyramid_work
    cdef Interpolator interpolator
    cdef readonly int col, row, x, y, width, height, search_range, min_dx, max_dx, min_dy, max_dy, precision
    cdef int fractions
    cdef Mistake mistake
    cdef Refusals refusals
    cdef object listener  # Unless it is None, it is told of every call that changes the block.
    cdef mt_candidate memory[MEMORY]

    cdef inline void look(self) noexcept nogil:
        """Takes over the block's place and window."""
        self.col, self.row, self.x, self.y = self.block.col, self.block.row, self.block.x, self.block.y
        self.width, self.height, self.search_range = self.block.width, self.block.height, self.block.search_range
        self.min_dx, self.max_dx = self.block.min_dx, self.block.max_dx
        self.min_dy, self.max_dy = self.block.min_dy, self.block.max_dy

    cdef int64_t call(self, Operation operation, double a=*, double b=*, double c=*, double d=*) except? -1
