# cython: cdivision=True
"""Runs a search over the blocks of a frame."""

cimport cython
from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer

from motiontool.core.pair cimport Pair

from motiontool.core.walk import walk

# The second argument is the dispatch flag that Cython adds to every cpdef function.
ctypedef void (*SearchFunction)(Block, int) noexcept nogil


cdef class Search:
    """A search that has parameters or state. One instance serves one clip, pair after pair."""

    def prepare(self, Pair pair):
        """Looks at the whole pair first. May return the order of the blocks, as raster indices."""
        return None

    def finish(self, Pair pair):
        """Comes after the last block of a pair, and its partitions."""

    def for_thread(self):
        """What another thread searches the same pair with. A search that keeps notes on its block gives a copy."""
        return self

    cdef void search(self, Block block) noexcept nogil:
        """Decides what to probe for one block."""


cdef class Refiner:
    cdef void measure(self, Block block) noexcept nogil:
        """Finds the cost of a final vector that the search set itself, unless that is left for later."""

    cdef void refine(self, Block block) noexcept nogil:
        """Moves the block's final vector between the pixels."""


cdef class CompiledFunction(Search):
    """A search that is a plain function of a compiled module, called without the GIL."""

    cdef SearchFunction function

    def __cinit__(self, capsule):
        self.function = <SearchFunction>PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))

    cdef void search(self, Block block) noexcept nogil:
        self.function(block, 0)


@cython.final
cdef class Scanner(Worker):
    """Searches whole blocks."""

    cdef Search search
    cdef Refiner refiner
    cdef Block block

    def __init__(self, Search search not None, Pair pair not None, Refiner refiner):
        Worker.__init__(self, pair, 1)
        self.search, self.refiner = search, refiner
        self.block = Block(pair)

    def for_thread(self):
        return Scanner(self.search.for_thread(), self.block.pair, self.refiner)

    cdef void work(self, int col, int row) noexcept nogil:
        scan_block(self.search, self.refiner, self.block, col, row)

    def report(self):
        self.block.hand_over()
        if self.search.failure is not None:
            raise self.search.failure


def search_blocks(Search search not None, Pair pair not None, order, Refiner refiner=None):
    """Searches the blocks at these raster indices, in order. The search must have been prepared."""
    walk(Scanner(search, pair, refiner), order)


def scan(Search search not None, Pair pair not None, int threads=1, Refiner refiner=None, bint waits=True, stop=None):
    """Fills `pair.motion`. `threads`, `waits` and `stop` are those of `walk`."""
    order = search.prepare(pair)
    walk(Scanner(search, pair, refiner), order, threads, waits, stop)
