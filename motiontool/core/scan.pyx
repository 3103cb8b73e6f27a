# cython: cdivision=True
"""Runs a search over the blocks of a frame."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer

import threading
import time
from collections import deque

import numpy as np

from motiontool.core.pair cimport Pair

# The second argument is the dispatch flag that Cython adds to every cpdef function.
ctypedef void (*SearchFunction)(Block, int) noexcept nogil

# A compiled call cannot be interrupted, so a scan returns to Python before it can have compared this many pixels.
cdef Py_ssize_t PIXELS_PER_BATCH = 128_000_000
LEAST_SECONDS_A_THREAD = 0.002


cdef class Search:
    """A search that has parameters or state. One instance serves one clip, pair after pair."""

    def prepare(self, Pair pair):
        """Looks at the whole pair first. May return the order of the blocks, as raster indices."""
        return None

    def finish(self, Pair pair):
        """Comes after the last block of a pair, and its partitions."""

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


cdef class PythonFunction(Search):
    """A search that is not compiled."""

    cdef object function

    def __cinit__(self, function):
        self.function = function

    cdef void search(self, Block block) noexcept nogil:
        with gil:
            try:
                if self.failure is None:
                    self.function(block)
            except BaseException as error:
                self.failure = error  # Compiled callers cannot pass it up.


def search_blocks(Search search not None, Block block not None, const Py_ssize_t[::1] indices, Refiner refiner=None):
    """Searches the blocks at these raster indices, in order."""
    cdef unsigned int cols = block.pair.cols
    cdef Py_ssize_t count = cols * block.pair.rows
    with nogil:
        for i in range(indices.shape[0]):
            if 0 <= indices[i] < count:
                block.start(<unsigned int>indices[i] % cols, <unsigned int>indices[i] // cols)
                search_block(search, refiner, block)
                block.finish()
    block.hand_over()
    if search.failure is not None:
        raise search.failure
    PyErr_CheckSignals()


def scan(Search search not None, Pair pair not None, int threads=1, Refiner refiner=None):
    """Fills `pair.motion`. More than one thread suits only a search whose blocks ignore each other."""
    order = search.prepare(pair)
    order = np.arange(pair.rows * pair.cols, dtype=np.intp) if order is None else np.asarray(order, np.intp)
    size = max(PIXELS_PER_BATCH // (<Py_ssize_t>pair.size * (2 * pair.search_range + 1)) ** 2, 1)
    if threads > 1:
        size = min(size, max(len(order) // (32 * threads), 32))
    batches = range(0, len(order), size)
    starts = iter(batches)

    def work(block):
        try:
            for start in starts:
                search_blocks(search, block, order[start : start + size], refiner)
        finally:
            deque(starts, maxlen=0)  # Leaves the other threads nothing to do after Ctrl-C.

    block, helpers = Block(pair), []
    if threads > 1:
        # The first batch tells whether the rest will take long enough to be worth starting threads for.
        started = time.perf_counter()
        search_blocks(search, block, order[next(starts) : size], refiner)
        shares = int((time.perf_counter() - started) * (len(batches) - 1) / LEAST_SECONDS_A_THREAD)
        helpers = [threading.Thread(target=work, args=(Block(pair),)) for _ in range(min(threads, shares) - 1)]
    for helper in helpers:
        helper.start()
    work(block)
    for helper in helpers:
        helper.join()
