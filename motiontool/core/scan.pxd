from motiontool.core.block cimport NO_PROPOSAL, REFINED, Block, nearest_multiple
from motiontool.core.walk cimport Worker


cdef class Search:
    cdef object failure
    cdef void search(self, Block block) noexcept nogil


cdef class Refiner:
    cdef int finest  # The step between its positions, in eighths of a pixel.
    cdef void measure(self, Block block) noexcept nogil
    cdef void refine(self, Block block) noexcept nogil


cdef inline void search_block(Search search, Refiner refiner, Block block) noexcept nogil:
    """For a block that has been started. `refiner` may be None."""
    if block.pair.follows_predictor:
        block.probe_centre()  # Zero may lie outside the window, and then a search has nothing else to start from.
    search.search(block)
    if block.proposed_dx == REFINED:
        return
    block.settle()
    if refiner is None:
        return
    if block.proposed_dx != NO_PROPOSAL:
        step = refiner.finest
        block.assume_fine(nearest_multiple(block.proposed_dx, step), nearest_multiple(block.proposed_dy, step))
        refiner.measure(block)
    else:
        refiner.refine(block)


cdef inline void scan_block(Search search, Refiner refiner, Block block, int col, int row) noexcept nogil:
    """Searches a whole block, and leaves its result in the pair."""
    block.start(col, row)
    search_block(search, refiner, block)
    block.finish()
