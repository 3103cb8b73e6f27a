# cython: cdivision=True
"""Turns a predicted macroblock into levels and a reconstruction."""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from motiontool.core.plane cimport Area, copy_area
from motiontool.h264.bits cimport Bits
from motiontool.h264.cavlc cimport put_chroma_dc, put_quadrant
from motiontool.h264.macroblock cimport INTRA, chroma_qp, start_of
from motiontool.h264.transform cimport add_inverse, code_chroma_dc, code_luma_dc, forward, quantise


cdef void code_residual(Macroblock *macroblock, const Context *context, const mt_kernels *kernels) noexcept nogil:
    cdef int quadrant
    memset(macroblock.levels, 0, sizeof(macroblock.levels))
    memset(macroblock.coded.counts, 0, sizeof(macroblock.coded.counts))
    macroblock.pattern, macroblock.overflows = 0, False
    if macroblock.coded.kind == INTRA:
        code_intra_luma(macroblock, context)
    else:
        for quadrant in range(4):
            code_inter_luma(macroblock, context, kernels, quadrant)
    u, v = code_chroma(macroblock, context, kernels, 1), code_chroma(macroblock, context, kernels, 2)
    macroblock.pattern |= max(u, v) << 4


cdef inline int offset_of(int plane, int block) noexcept nogil:
    return start_of(plane) + (block >> 2) * (32 if plane else 64) + 4 * (block & 3)


cdef inline int code_block(Macroblock *macroblock, const Context *context, int plane, int block, int qp,
                           int *dc) noexcept nogil:
    """Sets a 4×4 block's levels, and returns their count. With `dc`, that coefficient goes there instead."""
    cdef int[16] coefficients
    cdef int offset = offset_of(plane, block)
    forward(coefficients, context.source + offset, macroblock.samples + offset, 8 if plane else 16)
    if dc != NULL:
        dc[0] = coefficients[0]
    count = quantise(macroblock.levels[plane][block], coefficients, qp, macroblock.coded.kind == INTRA, dc != NULL)
    macroblock.coded.counts[plane][block] = count
    return count


cdef inline void rebuild_block(Macroblock *macroblock, int plane, int block, int qp, const int *dc) noexcept nogil:
    if macroblock.coded.counts[plane][block] or (dc != NULL and dc[0]):
        samples = macroblock.samples + offset_of(plane, block)
        macroblock.overflows |= add_inverse(samples, 8 if plane else 16, macroblock.levels[plane][block], qp, dc)


cdef void code_intra_luma(Macroblock *macroblock, const Context *context) noexcept nogil:
    cdef int[16] dc
    cdef int block
    for block in range(16):
        if code_block(macroblock, context, 0, block, context.qp, &dc[block]):
            macroblock.pattern = 15
    code_luma_dc(macroblock.dc_levels[0], dc, context.qp)
    for block in range(16):
        rebuild_block(macroblock, 0, block, context.qp, &dc[block])


cdef void code_inter_luma(Macroblock *macroblock, const Context *context, const mt_kernels *kernels,
                          int quadrant) noexcept nogil:
    cdef int corner = 8 * (quadrant >> 1) + 2 * (quadrant & 1), count = 0, i
    cdef uint8_t[64] prediction
    cdef Bits bits = Bits(NULL, 0, 0)
    for i in range(4):
        count += code_block(macroblock, context, 0, corner + 4 * (i >> 1) + (i & 1), context.qp, NULL)
    if count == 0:
        return
    copy_area(prediction, 8, Area(&macroblock.samples[offset_of(0, corner)], 16), 8, 8)
    for i in range(4):
        rebuild_block(macroblock, 0, corner + 4 * (i >> 1) + (i & 1), context.qp, NULL)
    put_quadrant(&bits, macroblock, context, 0, quadrant)
    if keep_if_worthwhile(macroblock, context, kernels, 0, corner, prediction, bits.count):
        macroblock.pattern |= 1 << quadrant


cdef int code_chroma(Macroblock *macroblock, const Context *context, const mt_kernels *kernels,
                     int plane) noexcept nogil:
    """Returns what the plane needs sent: 0 for nothing, 1 for DC levels, 2 for all."""
    cdef int qp = chroma_qp(context.qp), count = 0, i
    cdef int[4] dc
    cdef uint8_t[64] prediction
    cdef Bits bits = Bits(NULL, 0, 0)
    for i in range(4):
        count += code_block(macroblock, context, plane, 4 * (i >> 1) + (i & 1), qp, &dc[i])
    if code_chroma_dc(macroblock.dc_levels[plane], dc, qp, macroblock.coded.kind == INTRA) + count == 0:
        return 0
    copy_area(prediction, 8, Area(&macroblock.samples[start_of(plane)], 8), 8, 8)
    for i in range(4):
        rebuild_block(macroblock, plane, 4 * (i >> 1) + (i & 1), qp, &dc[i])
    put_chroma_dc(&bits, macroblock, plane)
    if count:
        put_quadrant(&bits, macroblock, context, plane, 0)
    if keep_if_worthwhile(macroblock, context, kernels, plane, 0, prediction, bits.count):
        return 2 if count else 1
    memset(macroblock.dc_levels[plane], 0, sizeof(macroblock.dc_levels[plane]))
    return 0


cdef bint keep_if_worthwhile(
    Macroblock *macroblock, const Context *context, const mt_kernels *kernels, int plane, int corner,
    const uint8_t *prediction, int64_t bits,
) noexcept nogil:
    """Takes an 8×8 area back to its prediction unless its levels gain more than their bits cost."""
    cdef int offset = offset_of(plane, corner), stride = 8 if plane else 16, i, block
    cdef const uint8_t *source = &context.source[offset]
    cdef uint8_t *samples = &macroblock.samples[offset]
    ssd = kernels.ssd
    gain = ssd(source, stride, prediction, 8, 8, 8) - ssd(source, stride, samples, stride, 8, 8)
    if gain > context.weight * bits:
        return True
    copy_area(samples, stride, Area(prediction, 8), 8, 8)
    for i in range(4):
        block = corner + 4 * (i >> 1) + (i & 1)
        macroblock.coded.counts[plane][block] = 0
        memset(macroblock.levels[plane][block], 0, sizeof(macroblock.levels[plane][block]))
    return False
