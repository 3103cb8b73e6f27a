from motiontool.core.block cimport Block

cpdef void full(Block block) noexcept nogil
