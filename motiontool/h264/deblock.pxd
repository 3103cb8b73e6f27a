from motiontool.core.plane cimport Plane
from motiontool.h264.macroblock cimport Coded

cdef void deblock(Plane plane, bint is_chroma, const Coded *coded, int qp) noexcept nogil
