# What the stages know of a macroblock. Its 4×4 blocks are numbered in raster order, four to a row in every plane.

from libc.stdint cimport int8_t, int16_t, uint8_t

from motiontool.core.grid cimport Shape
from motiontool.core.kernels cimport mt_kernels
from motiontool.core.plane cimport Area


# PCM sends the samples as they are. It keeps noise at a very low QP within the limits of the standard.
cdef enum Kind:
    SKIP, INTER, INTRA_4X4, INTRA_16X16, PCM

cdef enum:
    LUMA, U, V, PLANES

cdef enum:
    SAMPLES = 384
    BLOCKS = 16
    MEAN_4X4 = 2  # The Intra 4×4 mode that every other kind of macroblock counts as.
    CHROMA_DC = -1  # In place of the count of levels that a block expects.


# The vector is in quarter pixels, and `reference` is an index into the slice's list.
cdef struct BlockMotion:
    int16_t dx, dy, reference


# What later macroblocks and the deblocking filter need.
cdef struct Coded:
    Kind kind
    BlockMotion motion[BLOCKS]
    uint8_t counts[PLANES][BLOCKS]  # Of the levels that are not zero.
    uint8_t intra_modes[BLOCKS]


# A block's levels that are not zero, from the last in the scan to the first.
cdef struct Levels:
    int total
    int16_t values[16]
    int8_t positions[16]


# Its place is in pixels within the macroblock.
cdef struct Partition:
    int x, y, w, h
    BlockMotion motion
    int predicted_dx, predicted_dy


# One way to code a macroblock.
cdef struct Macroblock:
    uint8_t samples[SAMPLES]  # Y, U, V: first the prediction, then the reconstruction.
    Coded coded
    Shape shape
    int partition_count
    Partition partitions[BLOCKS]
    int luma_mode, chroma_mode
    Levels levels[PLANES][BLOCKS]
    Levels dc_levels[PLANES]
    int pattern  # coded_block_pattern
    bint overflows
    double cost


cdef struct Quantiser:
    int qp
    int bit_price  # What a bit is worth, in 256ths of the square of a step.


# The macroblock's place. A neighbour outside the picture is NULL.
cdef struct Context:
    uint8_t source[SAMPLES]
    int col, row
    Area places[PLANES]  # Its corner in the reconstruction.
    const Coded *left
    const Coded *up
    bint has_up_right
    int reference_count  # 0 in an I slice.
    Quantiser luma, chroma
    double weight  # λ, for squared errors
    double satd_weight, level_weight  # The same for a SATD, and for the choice of levels.
    const mt_kernels *kernels


cdef inline int side_of(int plane) noexcept nogil:
    return 16 if plane == LUMA else 8


cdef inline int start_of(int plane) noexcept nogil:
    return 0 if plane == LUMA else 192 + 64 * plane


cdef inline int offset_of(int plane, int block) noexcept nogil:
    """Where a block starts among the samples."""
    return start_of(plane) + 4 * (block >> 2) * side_of(plane) + 4 * (block & 3)


cdef inline int block_of(int quadrant, int index) noexcept nogil:
    """Quadrants, and the blocks within each, are coded in raster order (6.4.3)."""
    return 8 * (quadrant >> 1) + 2 * (quadrant & 1) + 4 * (index >> 1) + (index & 1)


cdef inline int expected_count(const Coded *own, const Context *context, int plane, int block) noexcept nogil:
    """nC, from the blocks to the left and above (9.2.1)."""
    cdef int last = 3 if plane == LUMA else 1
    cdef int left = -1, up = -1
    if block & 3:
        left = own.counts[plane][block - 1]
    elif context.left != NULL:
        left = context.left.counts[plane][block + last]
    if block >> 2:
        up = own.counts[plane][block - 4]
    elif context.up != NULL:
        up = context.up.counts[plane][block + 4 * last]
    if left >= 0 and up >= 0:
        return (left + up + 1) >> 1
    return max(left, up, 0)


cdef inline int expected_mode(const Coded *own, const Context *context, int block) noexcept nogil:
    """predIntra4x4PredMode (8.3.1.1)."""
    cdef bint is_at_left = block & 3 == 0, is_at_top = block < 4
    if (is_at_left and context.left == NULL) or (is_at_top and context.up == NULL):
        return MEAN_4X4
    left = context.left.intra_modes[block + 3] if is_at_left else own.intra_modes[block - 1]
    up = context.up.intra_modes[block + 12] if is_at_top else own.intra_modes[block - 4]
    return min(left, up)


cdef inline int chroma_qp(int qp) noexcept nogil:
    """Table 8-15."""
    cdef int[22] above_29 = [29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39]
    return qp if qp < 30 else above_29[qp - 30]


cdef inline uint8_t clipped(int value) noexcept nogil:
    return min(max(value, 0), 255)
