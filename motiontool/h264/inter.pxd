cimport cython
from cpython.object cimport PyObject

from motiontool.analysis.decision cimport Split
from motiontool.core.grid cimport MotionGrid, Shape, Span
from motiontool.h264.macroblock cimport Context, Macroblock

cdef enum:
    MAX_REFERENCES = 16


@cython.final
cdef class Predictor:
    cdef list references
    cdef readonly int reference_count
    cdef PyObject *planes[MAX_REFERENCES][3]  # The same, for use without the GIL.
    cdef MotionGrid grid
    cdef int cell_side

    cdef void predict_skip(self, Macroblock *macroblock, const Context *context) noexcept nogil
    cdef void predict_split(
        self, Macroblock *macroblock, const Context *context, const Split *split, Shape shape
    ) noexcept nogil
    cdef void compensate(self, Macroblock *macroblock, const Context *context) noexcept nogil
    cdef void keep(self, const Macroblock *macroblock, const Context *context) noexcept nogil
    cdef Span cells_of(self, const Context *context, int x, int y, int w, int h) noexcept nogil
