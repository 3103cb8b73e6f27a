# cython: cdivision=True
"""Chooses a block's levels by their squared error plus λ times their true bits.

This is rate-distortion optimised quantisation, in a greedy form: CAVLC's contexts allow no exact trellis.
"""

from motiontool.h264.cavlc cimport bits_of

cdef enum:
    MAX_LEVEL = 2063  # The largest that CAVLC can always write in the Baseline profile.
    # Lowering a level rarely saves more bits than these, so it is not tried where it would have to.
    MOST_BITS_OF_A_ONE = 12
    MOST_BITS_OF_A_STEP = 3


cdef Quantiser quantiser_for(int qp, double weight) noexcept nogil:
    cdef double squared_step = 2 ** ((qp - 4) / 3.0)
    return Quantiser(qp, <int>(STEP * weight / squared_step + 0.5))


cdef int choose_levels(
    Levels *levels, const int *coefficients, int size, int expected, const Quantiser *quantiser
) noexcept nogil:
    """`coefficients` are in scan order. Returns the bits of the levels."""
    cdef Levels trial
    cdef int i = 0, bits, trial_bits, loss, most_bits
    round_levels(levels, coefficients, size)
    bits = bits_of(levels, size, expected)
    while i < levels.total:
        magnitude = abs(<int>levels.values[i])
        loss = 2 * (abs(coefficients[levels.positions[i]]) - STEP * magnitude) + STEP
        most_bits = MOST_BITS_OF_A_ONE if magnitude == 1 else MOST_BITS_OF_A_STEP
        if loss < quantiser.bit_price * most_bits:
            trial = levels[0]
            lower(&trial, i)
            trial_bits = bits_of(&trial, size, expected)
            if loss < quantiser.bit_price * (bits - trial_bits):
                levels[0] = trial
                bits = trial_bits
                if magnitude == 1:
                    continue  # The next level has taken its place.
        i += 1
    return bits


cdef inline void round_levels(Levels *levels, const int *coefficients, int size) noexcept nogil:
    cdef int total = 0, position, magnitude
    for position in range(size - 1, -1, -1):
        magnitude = min((abs(coefficients[position]) + ROUNDING) >> STEP_BITS, MAX_LEVEL)
        if magnitude:
            levels.values[total] = -magnitude if coefficients[position] < 0 else magnitude
            levels.positions[total] = position
            total += 1
    levels.total = total


cdef inline void lower(Levels *levels, int index) noexcept nogil:
    """Takes a level one step towards zero."""
    cdef int i
    levels.values[index] += -1 if levels.values[index] > 0 else 1
    if levels.values[index] == 0:
        levels.total -= 1
        for i in range(index, levels.total):
            levels.values[i] = levels.values[i + 1]
            levels.positions[i] = levels.positions[i + 1]
