from motiontool.core.block cimport Block

cpdef (double, double) flow_step(Block block, int dx, int dy) noexcept nogil
