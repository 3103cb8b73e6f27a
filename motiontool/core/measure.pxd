# A cost as the evaluator needs it. costs.py says what the fields mean.

from libc.math cimport exp
from libc.stdint cimport int64_t


cdef struct Measure:
    int kernel, power
    bint subsampled
    int64_t weight  # λ
    double growth   # Below 0 where the cost has none.
    double gain     # From an error of 8-bit samples to one of the samples that are compared.
    int tolerance


cdef inline double expected_cost(const Measure *measure, double error) noexcept nogil:
    """Of one value, where 8-bit samples would differ by Laplacian errors of this mean size."""
    error *= measure.gain
    if measure.growth < 0:
        return exp(-(measure.tolerance + 0.5) / error)
    if measure.power == 2:
        return measure.growth * error * error
    return measure.growth * error


cdef inline bint is_linear(const Measure *measure) noexcept nogil:
    return measure.growth >= 0 and measure.power < 2


cdef inline int values_in(const Measure *measure, int w, int h) noexcept nogil:
    """How many values it compares in a block."""
    if not measure.subsampled:
        return w * h
    return ((w + 1) >> 1) * ((h + 1) >> 1)
