from motiontool.core.block cimport Block
from motiontool.search.patterns cimport descend_diamonds, step_hexagon, step_small_diamond

cpdef void diamond(Block block) noexcept nogil
cpdef void hexagon_based(Block block) noexcept nogil
