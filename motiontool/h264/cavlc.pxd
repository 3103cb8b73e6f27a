from motiontool.h264.bits cimport Bits
from motiontool.h264.macroblock cimport Context, Macroblock

cdef void put_macroblock(Bits *bits, const Macroblock *macroblock, const Context *context) noexcept nogil
cdef void put_quadrant(Bits *bits, const Macroblock *macroblock, const Context *context, int plane,
                       int quadrant) noexcept nogil
cdef void put_chroma_dc(Bits *bits, const Macroblock *macroblock, int plane) noexcept nogil
