cimport cython

from motiontool.core.block cimport Block
from motiontool.core.scan cimport Refiner
from motiontool.subpel.interpolation cimport Interpolator

cdef class Interpolating(Refiner):
    cdef Interpolator interpolator
    cdef void measure(self, Block block) noexcept nogil

cdef class Halving(Interpolating):
    cdef void refine(self, Block block) noexcept nogil

cdef class Exhaustive(Interpolating):
    cdef void refine(self, Block block) noexcept nogil

cdef class Modelling(Refiner):
    cdef int model
    @cython.locals(
        slope_x=double, slope_y=double, bend_x=double, bend_y=double, xy=double, xxy=double, xyy=double, xxyy=double,
        fitted_x=double, fitted_y=double, x=double, y=double, level=double, slope=double, bend=double, value=double,
        lowest=double,
    )
    cdef void refine(self, Block block) noexcept nogil
    cdef (double, double) parabola(self, Block block, int row, bint is_across) noexcept nogil
