# Writes a bit stream, or with no `data` only counts it.
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from motiontool.core.kernels cimport mt_bit_length


cdef struct Bits:
    uint8_t *data
    int64_t count
    uint64_t recent


cdef inline void put(Bits *bits, uint32_t value, int length) noexcept nogil:
    cdef int64_t byte = bits.count >> 3
    bits.count += length
    if bits.data != NULL:
        bits.recent = bits.recent << length | value
        while byte < bits.count >> 3:
            byte += 1
            bits.data[byte - 1] = <uint8_t>(bits.recent >> (bits.count - 8 * byte))


cdef inline void put_unsigned(Bits *bits, uint32_t value) noexcept nogil:
    """Exp-Golomb (9.1)."""
    cdef int length = mt_bit_length(value + 1)
    put(bits, 0, length - 1)
    put(bits, value + 1, length)


cdef inline void put_signed(Bits *bits, int value) noexcept nogil:
    put_unsigned(bits, 2 * value - 1 if value > 0 else -2 * value)


cdef inline void align(Bits *bits) noexcept nogil:
    put(bits, 0, -bits.count & 7)
