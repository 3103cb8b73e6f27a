# cython: cdivision=True
"""A macroblock's syntax (7.3.5), with its levels in context-adaptive variable-length codes (9.2)."""

from libc.stdint cimport int16_t

from motiontool.h264.bits cimport align, put, put_signed, put_unsigned
from motiontool.h264.macroblock cimport INTER, INTRA, PCM, SAMPLES

from motiontool.h264 import codes

cdef enum:
    CHROMA_DC = -1


cdef struct Code:
    int value, length


cdef Code[4][17][16] TOKENS
cdef Code[2][15][16] TOTAL_ZEROS
cdef Code[7][16] RUNS
cdef int[48] PATTERN_CODES


cdef void load(Code *table, str text):
    for row, line in enumerate(text.strip().splitlines()):
        for column, word in enumerate(line.split()):
            if word != "-":
                table[16 * row + column] = Code(int(word, 2), len(word))


load(TOKENS[0][0], codes.TOKENS_BELOW_2)
load(TOKENS[1][0], codes.TOKENS_BELOW_4)
load(TOKENS[2][0], codes.TOKENS_BELOW_8)
load(TOKENS[3][0], codes.TOKENS_CHROMA_DC)
load(TOTAL_ZEROS[0][0], codes.TOTAL_ZEROS)
load(TOTAL_ZEROS[1][0], codes.TOTAL_ZEROS_CHROMA_DC)
load(RUNS[0], codes.RUNS)
for number, pattern in enumerate(codes.INTER_PATTERNS):
    PATTERN_CODES[pattern] = number


cdef void put_macroblock(Bits *bits, const Macroblock *macroblock, const Context *context) noexcept nogil:
    """Any but a skipped one, which is only counted in a run."""
    cdef int first_intra_type = 5 if context.is_p_slice else 0, pattern = macroblock.pattern, i
    if macroblock.coded.kind == PCM:
        put_unsigned(bits, first_intra_type + 25)
        align(bits)
        for i in range(SAMPLES):
            put(bits, macroblock.samples[i], 8)
        return
    if macroblock.coded.kind == INTER:
        put_unsigned(bits, 0)  # P_L0_16x16
        put_signed(bits, macroblock.coded.dx - macroblock.predicted_dx)
        put_signed(bits, macroblock.coded.dy - macroblock.predicted_dy)
        put_unsigned(bits, PATTERN_CODES[pattern])
        if pattern:
            put_signed(bits, 0)  # mb_qp_delta
    else:
        put_unsigned(bits,
                     first_intra_type + 1 + macroblock.luma_mode + 4 * (pattern >> 4) + (12 if pattern & 15 else 0))
        put_unsigned(bits, macroblock.chroma_mode)
        put_signed(bits, 0)  # mb_qp_delta
        put_block(bits, macroblock.dc_levels[0], 16, expected_count(macroblock, context, 0, 0))
    for i in range(4):
        if pattern >> i & 1:
            put_quadrant(bits, macroblock, context, 0, i)
    if pattern >> 4:
        put_chroma_dc(bits, macroblock, 1)
        put_chroma_dc(bits, macroblock, 2)
    if pattern >> 5:
        put_quadrant(bits, macroblock, context, 1, 0)
        put_quadrant(bits, macroblock, context, 2, 0)


cdef void put_quadrant(Bits *bits, const Macroblock *macroblock, const Context *context, int plane,
                       int quadrant) noexcept nogil:
    """The four blocks of an 8×8 area, without their DC levels where those go apart."""
    cdef int first = plane > 0 or macroblock.coded.kind == INTRA, i, block
    for i in range(4):
        block = 8 * (quadrant >> 1) + 2 * (quadrant & 1) + 4 * (i >> 1) + (i & 1)
        size = 16 - first if macroblock.coded.counts[plane][block] else 0  # Most are empty, and need no scan.
        put_block(bits, macroblock.levels[plane][block] + first, size,
                  expected_count(macroblock, context, plane, block))


cdef void put_chroma_dc(Bits *bits, const Macroblock *macroblock, int plane) noexcept nogil:
    put_block(bits, macroblock.dc_levels[plane], 4, CHROMA_DC)


cdef inline int expected_count(const Macroblock *macroblock, const Context *context, int plane,
                               int block) noexcept nogil:
    """nC, from the blocks to the left and above (9.2.1)."""
    cdef int last = 1 if plane else 3, left = -1, up = -1
    if block & 3:
        left = macroblock.coded.counts[plane][block - 1]
    elif context.left != NULL:
        left = context.left.counts[plane][block + last]
    if block >> 2:
        up = macroblock.coded.counts[plane][block - 4]
    elif context.up != NULL:
        up = context.up.counts[plane][block + 4 * last]
    return (left + up + 1) >> 1 if left >= 0 and up >= 0 else max(left, up, 0)


cdef inline void put_code(Bits *bits, Code code) noexcept nogil:
    put(bits, code.value, code.length)


cdef void put_block(Bits *bits, const int16_t *levels, int size, int expected) noexcept nogil:
    cdef int[17] positions  # Of the levels that are not zero, from the last to the first.
    cdef int total = 0, ones = 0, i
    for i in range(size - 1, -1, -1):
        positions[total] = i
        total += levels[i] != 0
    while ones < min(total, 3) and levels[positions[ones]] in (-1, 1):
        ones += 1
    if expected >= 8:
        put(bits, (total - 1) << 2 | ones if total else 3, 6)
    else:
        put_code(bits,
                 TOKENS[3 if expected == CHROMA_DC else 0 if expected < 2 else 1 if expected < 4 else 2][total][ones])
    if total == 0:
        return

    for i in range(ones):
        put(bits, levels[positions[i]] < 0, 1)
    cdef int suffix_length = total > 10 and ones < 3, level, code
    for i in range(ones, total):
        level = levels[positions[i]]
        code = 2 * level - 2 if level > 0 else -2 * level - 1
        # After fewer than three trailing ones, the next level cannot be one.
        put_level(bits, code - 2 if i == ones < 3 else code, suffix_length)
        suffix_length = max(suffix_length, 1)
        if abs(level) > 3 << (suffix_length - 1) and suffix_length < 6:
            suffix_length += 1

    cdef int zeros = positions[0] + 1 - total, run
    if total < size:
        put_code(bits, TOTAL_ZEROS[expected == CHROMA_DC][total - 1][zeros])
    for i in range(total - 1):
        if zeros == 0:
            break
        run = positions[i] - positions[i + 1] - 1
        put_code(bits, RUNS[min(zeros, 7) - 1][run])
        zeros -= run


cdef inline void put_level(Bits *bits, int code, int suffix_length) noexcept nogil:
    """A prefix of zeros ended by a one, and a suffix (9.2.2.1)."""
    cdef int escape = 15 << suffix_length if suffix_length else 30
    if code >= escape:
        put(bits, 1, 16)
        put(bits, code - escape, 12)
    elif suffix_length == 0 and code >= 14:
        put(bits, 1, 15)
        put(bits, code - 14, 4)
    else:
        put(bits, 1, (code >> suffix_length) + 1)
        put(bits, code & ((1 << suffix_length) - 1), suffix_length)
