# The one-bit transform by the block's mean (the thesis's equation 2.21).

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint8_t, uint16_t


cdef inline int mean_sample(const uint8_t *samples, int count, int sample_bytes) noexcept nogil:
    """Rounded up, so that a whole sample is at least this exactly when it is at least the mean."""
    cdef int64_t total = 0
    for i in range(count):
        total += samples[i] if sample_bytes == 1 else (<const uint16_t *>samples)[i]
    return (total + count - 1) // count


cdef inline int crossings(
    const uint8_t *block, const uint8_t *candidate, ptrdiff_t stride, int w, int h, int sample_bytes, int mean
) noexcept nogil:
    """How many pixels lie on one side of the mean in the packed block, and on the other in the candidate."""
    cdef int total = 0, x, y
    # Narrow types let the compiler work on many pixels at once.
    cdef uint8_t narrow_mean = mean, in_row
    cdef uint16_t wide_mean = mean
    for y in range(h):
        in_row = 0
        if sample_bytes == 1:
            for x in range(w):
                in_row += <uint8_t>(block[x] >= narrow_mean) ^ <uint8_t>(candidate[x] >= narrow_mean)
        else:
            for x in range(w):
                in_row += ((<const uint16_t *>block)[x] >= wide_mean) ^ ((<const uint16_t *>candidate)[x] >= wide_mean)
        total, block, candidate = total + in_row, block + w * sample_bytes, candidate + stride
    return total
