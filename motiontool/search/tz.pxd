from motiontool.core.block cimport Block
from motiontool.search.patterns cimport small_diamond

cdef int RASTER_STRIDE

cdef void diamond_ring(Block block, int x, int y, int radius) noexcept nogil
cdef int rings(Block block, int patience) noexcept nogil
cpdef void test_zone(Block block) noexcept nogil
