from motiontool.h264.macroblock cimport Context, Macroblock

cdef double predict_16x16(Macroblock *macroblock, const Context *context) noexcept nogil
cdef void predict_chroma(Macroblock *macroblock, const Context *context) noexcept nogil
