from motiontool.core.block cimport Block
from motiontool.search.patterns cimport descend_diamonds, small_diamond, step_hexagon, step_small_diamond, step_square

cpdef void diamond(Block block) noexcept nogil
cpdef void hexagon_based(Block block) noexcept nogil
cpdef void gradient_descent(Block block) noexcept nogil
cpdef void cross_diamond(Block block) noexcept nogil
