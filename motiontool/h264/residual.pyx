# cython: cdivision=True
"""Turns a macroblock's prediction into levels and a reconstruction, and adds to its coded block pattern."""

from libc.stdint cimport uint8_t

from motiontool.core.plane cimport Area, copy_area
from motiontool.h264.cavlc cimport bits_of
from motiontool.h264.macroblock cimport (
    BLOCKS, CHROMA_DC, LUMA, U, V, Quantiser, block_of, expected_count, offset_of, side_of,
)
from motiontool.h264.quantiser cimport choose_levels
from motiontool.h264.transform cimport (
    add_inverse, forward, forward_chroma_dc, forward_luma_dc, inverse_chroma_dc, inverse_luma_dc,
)

# What a chroma plane needs sent.
cdef enum:
    NOTHING, ONLY_DC, DC_AND_AC


cdef int code_luma_block(Macroblock *macroblock, const Context *context, int block) noexcept nogil:
    """One block of an Intra 4×4 macroblock. Returns its bits."""
    bits = quantise_block(macroblock, context, LUMA, block, NULL)
    rebuild_block(macroblock, context, LUMA, block, NULL)
    return bits


cdef void code_inter_luma(Macroblock *macroblock, const Context *context) noexcept nogil:
    cdef uint8_t[64] prediction
    cdef int quadrant, i, bits
    for quadrant in range(4):
        bits = 0
        for i in range(4):
            bits += quantise_block(macroblock, context, LUMA, block_of(quadrant, i), NULL)
        if not has_levels(macroblock, LUMA, quadrant):
            continue
        save_quadrant(prediction, macroblock, LUMA, quadrant)
        for i in range(4):
            rebuild_block(macroblock, context, LUMA, block_of(quadrant, i), NULL)
        if keep_if_worthwhile(macroblock, context, LUMA, quadrant, prediction, bits):
            macroblock.pattern |= 1 << quadrant


cdef void code_16x16_luma(Macroblock *macroblock, const Context *context) noexcept nogil:
    cdef int[BLOCKS] dc, scanned
    cdef int block
    for block in range(BLOCKS):
        quantise_block(macroblock, context, LUMA, block, &dc[block])
        if macroblock.coded.counts[LUMA][block]:
            macroblock.pattern |= 15
    forward_luma_dc(scanned, dc, context.luma.qp)
    expected = expected_count(&macroblock.coded, context, LUMA, 0)
    choose_levels(&macroblock.dc_levels[LUMA], scanned, BLOCKS, expected, &context.luma)
    inverse_luma_dc(dc, &macroblock.dc_levels[LUMA], context.luma.qp)
    for block in range(BLOCKS):
        rebuild_block(macroblock, context, LUMA, block, &dc[block])


cdef void code_chroma(Macroblock *macroblock, const Context *context) noexcept nogil:
    u = code_chroma_plane(macroblock, context, U)
    v = code_chroma_plane(macroblock, context, V)
    macroblock.pattern |= max(u, v) << 4


cdef int code_chroma_plane(Macroblock *macroblock, const Context *context, int plane) noexcept nogil:
    cdef uint8_t[64] prediction
    cdef int[4] dc
    cdef int ac_bits = 0, i
    dc_levels = &macroblock.dc_levels[plane]
    for i in range(4):
        ac_bits += quantise_block(macroblock, context, plane, block_of(0, i), &dc[i])
    forward_chroma_dc(dc, context.chroma.qp)
    bits = choose_levels(dc_levels, dc, 4, CHROMA_DC, &context.chroma)
    cdef bint has_ac = has_levels(macroblock, plane, 0)
    if has_ac:
        bits += ac_bits
    elif dc_levels.total == 0:
        return NOTHING

    save_quadrant(prediction, macroblock, plane, 0)
    inverse_chroma_dc(dc, dc_levels, context.chroma.qp)
    for i in range(4):
        rebuild_block(macroblock, context, plane, block_of(0, i), &dc[i])
    if keep_if_worthwhile(macroblock, context, plane, 0, prediction, bits):
        return DC_AND_AC if has_ac else ONLY_DC
    dc_levels.total = 0
    return NOTHING


cdef inline int quantise_block(
    Macroblock *macroblock, const Context *context, int plane, int block, int *dc
) noexcept nogil:
    """Sets a 4×4 block's levels, and returns their bits. With `dc`, that coefficient goes there instead."""
    cdef int[16] scanned
    cdef const Quantiser *quantiser = &context.luma if plane == LUMA else &context.chroma
    cdef int offset = offset_of(plane, block), size = 16 if dc == NULL else 15, bits
    levels = &macroblock.levels[plane][block]
    expected = expected_count(&macroblock.coded, context, plane, block)
    if forward(scanned, dc, &context.source[offset], &macroblock.samples[offset], side_of(plane), quantiser.qp):
        bits = choose_levels(levels, scanned, size, expected, quantiser)
    else:
        levels.total = 0
        bits = bits_of(levels, size, expected)
    macroblock.coded.counts[plane][block] = levels.total
    return bits


cdef inline void rebuild_block(
    Macroblock *macroblock, const Context *context, int plane, int block, const int *dc
) noexcept nogil:
    cdef int qp = context.luma.qp if plane == LUMA else context.chroma.qp
    levels = &macroblock.levels[plane][block]
    if levels.total or (dc != NULL and dc[0]):
        samples = &macroblock.samples[offset_of(plane, block)]
        macroblock.overflows |= add_inverse(samples, side_of(plane), levels, qp, dc)


cdef inline bint has_levels(const Macroblock *macroblock, int plane, int quadrant) noexcept nogil:
    cdef int i
    for i in range(4):
        if macroblock.coded.counts[plane][block_of(quadrant, i)]:
            return True
    return False


cdef inline void save_quadrant(uint8_t *copy, const Macroblock *macroblock, int plane, int quadrant) noexcept nogil:
    copy_area(copy, 8, Area(&macroblock.samples[offset_of(plane, block_of(quadrant, 0))], side_of(plane)), 8, 8)


cdef bint keep_if_worthwhile(
    Macroblock *macroblock, const Context *context, int plane, int quadrant, const uint8_t *prediction, int bits
) noexcept nogil:
    """Takes an 8×8 area back to its prediction unless its levels gain more than their bits cost."""
    cdef int offset = offset_of(plane, block_of(quadrant, 0)), stride = side_of(plane), i
    cdef const uint8_t *source = &context.source[offset]
    cdef uint8_t *samples = &macroblock.samples[offset]
    ssd = context.kernels.ssd
    gain = ssd(source, stride, prediction, 8, 8, 8) - ssd(source, stride, samples, stride, 8, 8)
    if gain > context.level_weight * bits:
        return True
    copy_area(samples, stride, Area(prediction, 8), 8, 8)
    for i in range(4):
        block = block_of(quadrant, i)
        macroblock.coded.counts[plane][block] = macroblock.levels[plane][block].total = 0
    return False
