# What the stages know of a macroblock.
from libc.stdint cimport int16_t, int64_t, uint8_t

# PCM sends the samples as they are. It keeps noise at a very low QP within the limits of the standard.
cdef enum Kind:
    SKIP, INTER, INTRA, PCM

cdef enum:
    SAMPLES = 384


# What later macroblocks and the deblocking filter need. The vector is in quarter pixels.
cdef struct Coded:
    Kind kind
    int dx, dy
    uint8_t counts[3][16]  # Non-zero levels of each plane's 4×4 blocks, four to a row.


# One way to code a macroblock.
cdef struct Macroblock:
    uint8_t samples[SAMPLES]  # Y, U, V: first the prediction, then the reconstruction.
    Coded coded
    int luma_mode, chroma_mode, predicted_dx, predicted_dy
    int16_t levels[3][16][16]  # In zigzag order.
    int16_t dc_levels[3][16]
    int pattern  # coded_block_pattern
    bint overflows
    double cost


# The macroblock's place. A neighbour outside the picture is NULL.
cdef struct Context:
    uint8_t source[SAMPLES]
    const Coded *left
    const Coded *up
    bint is_p_slice
    int qp
    double weight  # λ, for squared errors


cdef inline int side_of(int plane) noexcept nogil:
    return 8 if plane else 16


cdef inline int start_of(int plane) noexcept nogil:
    return 192 + 64 * plane if plane else 0


cdef inline int chroma_qp(int qp) noexcept nogil:
    """Table 8-15."""
    cdef int[22] above_29 = [29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39]
    return qp if qp < 30 else above_29[qp - 30]


cdef inline uint8_t clipped(int value) noexcept nogil:
    return min(max(value, 0), 255)
