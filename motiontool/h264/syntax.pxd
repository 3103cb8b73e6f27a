from motiontool.h264.bits cimport Bits
from motiontool.h264.macroblock cimport Context, Macroblock

cdef void put_macroblock(Bits *bits, const Macroblock *macroblock, const Context *context) noexcept nogil
