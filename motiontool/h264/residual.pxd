from motiontool.core.kernels cimport mt_kernels
from motiontool.h264.macroblock cimport Context, Macroblock

cdef void code_residual(Macroblock *macroblock, const Context *context, const mt_kernels *kernels) noexcept nogil
