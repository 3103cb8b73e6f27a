from motiontool.h264.macroblock cimport Levels, Quantiser

# Coefficients reach the quantiser in units of its step, with this many binary places.
cdef enum:
    STEP_BITS = 8
    STEP = 1 << STEP_BITS
    # A coefficient is rounded up only from here, since it is hardly ever worth the bits from half a step.
    ROUNDING = STEP * 2 // 5

cdef Quantiser quantiser_for(int qp, double weight) noexcept nogil
cdef int choose_levels(
    Levels *levels, const int *coefficients, int size, int expected, const Quantiser *quantiser
) noexcept nogil
