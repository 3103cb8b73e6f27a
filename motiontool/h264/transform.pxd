from libc.stdint cimport int16_t, uint8_t

cdef void forward(int *coefficients, const uint8_t *source, const uint8_t *prediction, int stride) noexcept nogil
cdef int quantise(int16_t *levels, const int *coefficients, int qp, bint is_intra, int first) noexcept nogil
cdef bint add_inverse(uint8_t *samples, int stride, const int16_t *levels, int qp, const int *dc) noexcept nogil
cdef int code_luma_dc(int16_t *levels, int *dc, int qp) noexcept nogil
cdef int code_chroma_dc(int16_t *levels, int *dc, int qp, bint is_intra) noexcept nogil
