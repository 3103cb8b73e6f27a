from motiontool.core.block cimport Block
from motiontool.core.plane cimport Plane

cpdef (double, double) flow_step(Block block, int dx, int dy) noexcept nogil
cpdef (double, double, double) edge_of(Plane plane, int x, int y, int w, int h) noexcept nogil
