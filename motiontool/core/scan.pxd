from motiontool.core.block cimport Block


cdef class Search:
    cdef void search(self, Block block) noexcept nogil
