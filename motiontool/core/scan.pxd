from motiontool.core.block cimport Block


cdef class Search:
    cdef object failure
    cdef void search(self, Block block) noexcept nogil
