from motiontool.h264.macroblock cimport Context, Macroblock

cdef bint code_4x4_luma(Macroblock *macroblock, const Context *context, int trials, double to_beat) noexcept nogil
