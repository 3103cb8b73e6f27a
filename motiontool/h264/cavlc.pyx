# cython: cdivision=True
"""A block's levels in context-adaptive variable-length codes (9.2)."""

from motiontool.h264.bits cimport put
from motiontool.h264.macroblock cimport CHROMA_DC

from motiontool.h264 import codes

cdef enum:
    MOST_TRAILING_ONES = 3
    FIXED_TOKENS_FROM = 8  # Where so many levels are expected, every token has six bits.


cdef struct Code:
    int value, length


cdef Code[4][17][16] TOKENS
cdef Code[2][15][16] TOTAL_ZEROS
cdef Code[7][16] RUNS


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


cdef void put_levels(Bits *bits, const Levels *levels, int size, int expected) noexcept nogil:
    """For a block of `size` coefficients, whose neighbours lead it to expect so many levels."""
    put_block(bits, levels, size, expected)


cdef int bits_of(const Levels *levels, int size, int expected) noexcept nogil:
    cdef Bits counter = Bits(NULL, 0, 0)
    put_block(&counter, levels, size, expected)
    return counter.count


cdef inline void put_block(Bits *bits, const Levels *levels, int size, int expected) noexcept nogil:
    cdef int total = levels.total, ones = 0, i
    while ones < min(total, MOST_TRAILING_ONES) and levels.values[ones] in (-1, 1):
        ones += 1
    put_token(bits, total, ones, expected)
    if total == 0:
        return

    for i in range(ones):
        put(bits, levels.values[i] < 0, 1)
    cdef int suffix_length = total > 10 and ones < MOST_TRAILING_ONES, level, code
    for i in range(ones, total):
        level = levels.values[i]
        code = 2 * level - 2 if level > 0 else -2 * level - 1
        if i == ones < MOST_TRAILING_ONES:
            code -= 2  # This level cannot be one, or it would be a trailing one.
        put_level(bits, code, suffix_length)
        suffix_length = max(suffix_length, 1)
        if abs(level) > 3 << (suffix_length - 1) and suffix_length < 6:
            suffix_length += 1

    cdef int zeros = levels.positions[0] + 1 - total, run
    if total < size:
        put_code(bits, TOTAL_ZEROS[expected == CHROMA_DC][total - 1][zeros])
    for i in range(total - 1):
        if zeros == 0:
            break
        run = levels.positions[i] - levels.positions[i + 1] - 1
        put_code(bits, RUNS[min(zeros, 7) - 1][run])
        zeros -= run


cdef inline void put_token(Bits *bits, int total, int ones, int expected) noexcept nogil:
    if expected >= FIXED_TOKENS_FROM:
        put(bits, (total - 1) << 2 | ones if total else 3, 6)
    elif expected == CHROMA_DC:
        put_code(bits, TOKENS[3][total][ones])
    else:
        put_code(bits, TOKENS[min(expected >> 1, 2)][total][ones])


cdef inline void put_code(Bits *bits, Code code) noexcept nogil:
    put(bits, code.value, code.length)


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
