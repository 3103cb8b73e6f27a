# cython: cdivision=True
"""A macroblock's syntax (7.3.5)."""

from motiontool.core.grid cimport QUARTERS, TALL, WHOLE, WIDE
from motiontool.h264.bits cimport align, put, put_signed, put_unsigned
from motiontool.h264.cavlc cimport put_levels
from motiontool.h264.macroblock cimport (
    CHROMA_DC, INTER, INTRA_4X4, INTRA_16X16, LUMA, PCM, SAMPLES, U, V, Partition, block_of, expected_count,
    expected_mode,
)

from motiontool.h264 import codes

# Values of mb_type (tables 7-11 and 7-13). In a P slice the intra types follow the inter ones.
cdef enum:
    I_NXN = 0
    FIRST_I_16X16 = 1
    I_PCM = 25
    P_8X8_REF0 = 4
    INTER_TYPES = 5

cdef int[48] INTRA_PATTERN_CODES = [codes.INTRA_PATTERNS.index(pattern) for pattern in range(48)]
cdef int[48] INTER_PATTERN_CODES = [codes.INTER_PATTERNS.index(pattern) for pattern in range(48)]


cdef void put_macroblock(Bits *bits, const Macroblock *macroblock, const Context *context) noexcept nogil:
    """Any but a skipped one, which is only counted in a run."""
    cdef int first_intra_type = INTER_TYPES if context.reference_count else 0
    cdef int pattern = macroblock.pattern, i
    kind = macroblock.coded.kind
    if kind == PCM:
        put_unsigned(bits, first_intra_type + I_PCM)
        align(bits)
        for i in range(SAMPLES):
            put(bits, macroblock.samples[i], 8)
        return

    if kind == INTER:
        put_motion(bits, macroblock, context.reference_count)
        put_unsigned(bits, INTER_PATTERN_CODES[pattern])
    elif kind == INTRA_4X4:
        put_unsigned(bits, first_intra_type + I_NXN)
        put_intra_modes(bits, macroblock, context)
        put_unsigned(bits, macroblock.chroma_mode)
        put_unsigned(bits, INTRA_PATTERN_CODES[pattern])
    else:
        variant = macroblock.luma_mode + 4 * (pattern >> 4) + (12 if pattern & 15 else 0)
        put_unsigned(bits, first_intra_type + FIRST_I_16X16 + variant)
        put_unsigned(bits, macroblock.chroma_mode)
    if pattern or kind == INTRA_16X16:
        put_signed(bits, 0)  # mb_qp_delta
        put_residual(bits, macroblock, context)


cdef void put_motion(Bits *bits, const Macroblock *macroblock, int reference_count) noexcept nogil:
    """The type, the shape of each quarter, the references and the vectors (7.3.5.1 and 7.3.5.2)."""
    cdef const Partition *partitions = <const Partition *>&macroblock.partitions
    cdef int count = macroblock.partition_count, i
    cdef bint has_references = reference_count > 1
    if macroblock.shape == QUARTERS and has_references and uses_only_first_reference(macroblock):
        put_unsigned(bits, P_8X8_REF0)
        has_references = False
    else:
        put_unsigned(bits, macroblock.shape)

    if macroblock.shape == QUARTERS:
        for i in range(count):
            if starts_quarter(&partitions[i]):
                put_unsigned(bits, sub_macroblock_type(&partitions[i]))
    if has_references:
        for i in range(count):
            if starts_quarter(&partitions[i]):
                put_reference(bits, partitions[i].motion.reference, reference_count)
    for i in range(count):
        put_signed(bits, partitions[i].motion.dx - partitions[i].predicted_dx)
        put_signed(bits, partitions[i].motion.dy - partitions[i].predicted_dy)


cdef inline bint uses_only_first_reference(const Macroblock *macroblock) noexcept nogil:
    for i in range(macroblock.partition_count):
        if macroblock.partitions[i].motion.reference != 0:
            return False
    return True


cdef inline bint starts_quarter(const Partition *partition) noexcept nogil:
    return partition.x % 8 == 0 and partition.y % 8 == 0


cdef inline int sub_macroblock_type(const Partition *partition) noexcept nogil:
    if partition.w == 8:
        return WHOLE if partition.h == 8 else WIDE
    return TALL if partition.h == 8 else QUARTERS


cdef inline void put_reference(Bits *bits, int index, int reference_count) noexcept nogil:
    """The truncated Exp-Golomb code (9.1)."""
    if reference_count == 2:
        put(bits, 1 - index, 1)
    else:
        put_unsigned(bits, index)


cdef void put_intra_modes(Bits *bits, const Macroblock *macroblock, const Context *context) noexcept nogil:
    cdef int quadrant, i, mode
    for quadrant in range(4):
        for i in range(4):
            block = block_of(quadrant, i)
            mode = macroblock.coded.intra_modes[block]
            expected = expected_mode(&macroblock.coded, context, block)
            put(bits, mode == expected, 1)
            if mode != expected:
                put(bits, mode if mode < expected else mode - 1, 3)


cdef void put_residual(Bits *bits, const Macroblock *macroblock, const Context *context) noexcept nogil:
    """A block has 15 coefficients where its DC level goes apart (7.3.5.3)."""
    cdef int luma_size = 16, chroma_pattern = macroblock.pattern >> 4, quadrant
    if macroblock.coded.kind == INTRA_16X16:
        put_levels(bits, &macroblock.dc_levels[LUMA], 16, expected_count(&macroblock.coded, context, LUMA, 0))
        luma_size = 15
    for quadrant in range(4):
        if macroblock.pattern >> quadrant & 1:
            put_quadrant(bits, macroblock, context, LUMA, quadrant, luma_size)
    if chroma_pattern > 0:
        put_levels(bits, &macroblock.dc_levels[U], 4, CHROMA_DC)
        put_levels(bits, &macroblock.dc_levels[V], 4, CHROMA_DC)
    if chroma_pattern > 1:
        put_quadrant(bits, macroblock, context, U, 0, 15)
        put_quadrant(bits, macroblock, context, V, 0, 15)


cdef void put_quadrant(
    Bits *bits, const Macroblock *macroblock, const Context *context, int plane, int quadrant, int size
) noexcept nogil:
    cdef int i
    for i in range(4):
        block = block_of(quadrant, i)
        expected = expected_count(&macroblock.coded, context, plane, block)
        put_levels(bits, &macroblock.levels[plane][block], size, expected)
