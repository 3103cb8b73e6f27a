from libc.stdint cimport int64_t

from motiontool.core.kernels cimport mt_kernels
from motiontool.core.plane cimport Area
from motiontool.h264.macroblock cimport Context, Macroblock

cdef int64_t predict_intra(
    Macroblock *macroblock, const Context *context, const mt_kernels *kernels, const Area *places, bint is_chroma
) noexcept nogil
