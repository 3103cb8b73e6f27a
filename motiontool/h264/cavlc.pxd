from motiontool.h264.bits cimport Bits
from motiontool.h264.macroblock cimport Levels

cdef void put_levels(Bits *bits, const Levels *levels, int size, int expected) noexcept nogil
cdef int bits_of(const Levels *levels, int size, int expected) noexcept nogil
