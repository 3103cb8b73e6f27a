from libc.stdint cimport uint8_t

from motiontool.h264.macroblock cimport Levels

cdef bint forward(
    int *scanned, int *dc, const uint8_t *source, const uint8_t *prediction, int stride, int qp
) noexcept nogil
cdef bint add_inverse(uint8_t *samples, int stride, const Levels *levels, int qp, const int *dc) noexcept nogil
cdef void forward_luma_dc(int *scanned, int *dc, int qp) noexcept nogil
cdef void inverse_luma_dc(int *dc, const Levels *levels, int qp) noexcept nogil
cdef void forward_chroma_dc(int *dc, int qp) noexcept nogil
cdef void inverse_chroma_dc(int *dc, const Levels *levels, int qp) noexcept nogil
