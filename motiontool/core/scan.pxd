from motiontool.core.block cimport Block


cdef class Search:
    cdef object failure
    cdef void search(self, Block block) noexcept nogil


cdef class Refiner:
    cdef void refine(self, Block block) noexcept nogil


cdef inline void search_block(Search search, Refiner refiner, Block block) noexcept nogil:
    """For a block that has been started. `refiner` may be None."""
    search.search(block)
    block.settle()
    if refiner is not None:
        refiner.refine(block)
