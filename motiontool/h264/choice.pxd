cimport cython

from motiontool.h264.inter cimport Predictor
from motiontool.h264.macroblock cimport Context, Macroblock
from motiontool.h264.splits cimport SplitSource

cdef enum:
    MAX_MACROBLOCK_BITS = 3200  # A.3.1


@cython.final
cdef class Chooser:
    cdef Predictor predictor
    cdef SplitSource source
    cdef Context context
    cdef Macroblock candidates[2]
    cdef Macroblock *best
    cdef Macroblock *trial

    cdef Macroblock *choose(self) noexcept nogil
    cdef bint try_skip(self) noexcept nogil
    cdef double try_splits(self, bint is_settled) noexcept nogil
    cdef void try_intra(self, double inter_satd) noexcept nogil
    cdef void use_pcm(self) noexcept nogil
    cdef void offer_trial(self) noexcept nogil
