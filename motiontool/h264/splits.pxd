from motiontool.analysis.decision cimport Split
from motiontool.core.grid cimport SHAPES, MotionGrid


cdef class SplitSource:
    cdef readonly MotionGrid grid
    cdef readonly int cell_side
    cdef const Split *splits[SHAPES]  # NULL for a shape that is not on offer.

    cdef void find(self, int col, int row, bint is_settled) noexcept nogil
