from motiontool.h264.macroblock cimport Context, Macroblock

cdef int code_luma_block(Macroblock *macroblock, const Context *context, int block) noexcept nogil
cdef void code_inter_luma(Macroblock *macroblock, const Context *context) noexcept nogil
cdef void code_16x16_luma(Macroblock *macroblock, const Context *context) noexcept nogil
cdef void code_chroma(Macroblock *macroblock, const Context *context) noexcept nogil
