# cython: cdivision=True
"""Predicts and codes the luma of an Intra 4×4 macroblock, block by block (8.3.1)."""

from libc.math cimport INFINITY
from libc.stdint cimport uint8_t
from libc.string cimport memset

from motiontool.core.plane cimport Area, copy_area
from motiontool.h264.macroblock cimport LUMA, MEAN_4X4, Levels, block_of, expected_mode, offset_of
from motiontool.h264.residual cimport code_luma_block

from motiontool.h264 import directions

# directions.py draws the edge, and explains the list of values.
cdef enum:
    MODES = 9
    CORNER = 4
    EDGE_LENGTH = 13
    VALUES = 3 * EDGE_LENGTH + 1

cdef enum:
    EXPECTED_MODE_BITS = 1
    OTHER_MODE_BITS = 4

cdef uint8_t[MODES][16] PICKS
cdef bint[MODES] NEEDS_LEFT, NEEDS_UP

for number, (pick, needs_left, needs_up) in enumerate(directions.MODES):
    PICKS[number] = [pick(x, y) for y in range(4) for x in range(4)]
    NEEDS_LEFT[number], NEEDS_UP[number] = needs_left, needs_up


# What coding a block in one mode came to.
cdef struct Trial:
    int mode
    double cost
    Levels levels
    uint8_t samples[16]


cdef bint code_4x4_luma(Macroblock *macroblock, const Context *context, int trials, double to_beat) noexcept nogil:
    """Each block codes so many modes, those of least SATD, and keeps the cheapest.

    It gives up, and says so, once the blocks so far cost more than `to_beat`.
    """
    cdef double cost = 0
    cdef int quadrant, i
    for quadrant in range(4):
        for i in range(4):
            block = block_of(quadrant, i)
            cost += code_block(macroblock, context, block, trials)
            if cost > to_beat:
                return False
            if macroblock.coded.counts[LUMA][block]:
                macroblock.pattern |= 1 << quadrant
    return True


cdef double code_block(Macroblock *macroblock, const Context *context, int block, int trials) noexcept nogil:
    cdef uint8_t[MODES][16] predictions
    cdef double[MODES] estimates
    cdef const uint8_t *source = &context.source[offset_of(LUMA, block)]
    cdef uint8_t *samples = &macroblock.samples[offset_of(LUMA, block)]
    cdef Trial best
    best.mode = MEAN_4X4
    best.cost = INFINITY
    expected = expected_mode(&macroblock.coded, context, block)
    predict_modes(predictions, estimates, macroblock, context, block, expected)

    for _ in range(trials):
        mode = most_promising(estimates)
        if estimates[mode] == INFINITY:
            break
        estimates[mode] = INFINITY
        copy_area(samples, 16, Area(&predictions[mode][0], 4), 4, 4)
        bits = mode_bits(mode, expected) + code_luma_block(macroblock, context, block)
        cost = context.kernels.ssd(source, 16, samples, 16, 4, 4) + context.weight * bits
        if cost < best.cost:
            best.mode = mode
            best.cost = cost
            best.levels = macroblock.levels[LUMA][block]
            copy_area(best.samples, 4, Area(samples, 16), 4, 4)

    macroblock.coded.intra_modes[block] = best.mode
    macroblock.coded.counts[LUMA][block] = best.levels.total
    macroblock.levels[LUMA][block] = best.levels
    copy_area(samples, 16, Area(&best.samples[0], 4), 4, 4)
    return best.cost


cdef inline int mode_bits(int mode, int expected) noexcept nogil:
    return EXPECTED_MODE_BITS if mode == expected else OTHER_MODE_BITS


cdef inline int most_promising(const double *estimates) noexcept nogil:
    cdef int best = 0, mode
    for mode in range(1, MODES):
        if estimates[mode] < estimates[best]:
            best = mode
    return best


cdef void predict_modes(
    uint8_t[16] *predictions, double *estimates, const Macroblock *macroblock, const Context *context, int block,
    int expected,
) noexcept nogil:
    """Each estimate is a SATD with the mode's bits. It is infinite where the mode lacks a side that it needs."""
    cdef uint8_t[VALUES] values
    cdef bint has_left = block & 3 or context.left != NULL
    cdef bint has_up = block >> 2 or context.up != NULL
    cdef const uint8_t *source = &context.source[offset_of(LUMA, block)]
    cdef int mode, i
    read_edge(values, macroblock, context, block, has_left, has_up)
    smooth_edge(values, has_left, has_up)
    for mode in range(MODES):
        estimates[mode] = INFINITY
        if (NEEDS_LEFT[mode] and not has_left) or (NEEDS_UP[mode] and not has_up):
            continue
        for i in range(16):
            predictions[mode][i] = values[PICKS[mode][i]]
        satd = context.kernels.satd(source, 16, predictions[mode], 4, 4, 4)
        estimates[mode] = satd + context.satd_weight * mode_bits(mode, expected)


cdef inline void read_edge(
    uint8_t *edge, const Macroblock *macroblock, const Context *context, int block, bint has_left, bint has_up
) noexcept nogil:
    cdef int x = 4 * (block & 3), y = 4 * (block >> 2), i
    cdef int last = 7 if has_up_right(context, block) else 3  # Where that block is missing, a sample repeats.
    memset(edge, 0, EDGE_LENGTH)
    if has_left:
        for i in range(4):
            edge[CORNER - 1 - i] = sample_at(macroblock, context, x - 1, y + i)
    if has_up:
        for i in range(8):
            edge[CORNER + 1 + i] = sample_at(macroblock, context, x + min(i, last), y - 1)
    if has_left and has_up:
        edge[CORNER] = sample_at(macroblock, context, x - 1, y - 1)


cdef inline uint8_t sample_at(const Macroblock *macroblock, const Context *context, int x, int y) noexcept nogil:
    if x < 0 or y < 0:
        return context.places[LUMA].data[y * context.places[LUMA].stride + x]
    return macroblock.samples[16 * y + x]


cdef inline bint has_up_right(const Context *context, int block) noexcept nogil:
    """Whether that block has been coded before this one."""
    if block == 3:
        return context.has_up_right
    return block & 3 != 3 and block != 5 and block != 13


cdef inline void smooth_edge(uint8_t *values, bint has_left, bint has_up) noexcept nogil:
    """Fills the rest of the list from the edge at its start. The edge's two ends repeat."""
    cdef int total = 0, count = 4 * (has_left + has_up), i
    for i in range(EDGE_LENGTH):
        before, after = values[max(i - 1, 0)], values[min(i + 1, EDGE_LENGTH - 1)]
        values[EDGE_LENGTH + i] = (values[i] + after + 1) >> 1
        values[2 * EDGE_LENGTH + i] = (before + 2 * values[i] + after + 2) >> 2
    for i in range(1, 5):
        total += values[CORNER - i] + values[CORNER + i]  # A side that is missing holds zeros.
    values[3 * EDGE_LENGTH] = (total + count // 2) // count if count else 128
