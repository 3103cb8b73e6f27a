cimport cython

from motiontool.core.block cimport Block
from motiontool.search.patterns cimport neighbour_threshold, small_diamond, square, step_square

cdef int first_step(Block block) noexcept nogil
cdef void halving_squares(Block block, int step) noexcept nogil
cpdef void three_step(Block block) noexcept nogil
cpdef void new_three_step(Block block) noexcept nogil
@cython.locals(falls_right=bint, falls_down=bint)
cpdef void simple_efficient(Block block) noexcept nogil
cpdef void four_step(Block block) noexcept nogil
cpdef void three_step_early(Block block) noexcept nogil
cpdef void four_step_early(Block block) noexcept nogil
cpdef void logarithmic(Block block) noexcept nogil
