from motiontool.core.plane cimport Plane
from motiontool.h264.macroblock cimport Coded

cdef void deblock(Plane luma, Plane u, Plane v, const Coded *coded, int qp) noexcept nogil
