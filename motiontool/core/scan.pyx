# cython: cdivision=True
"""Runs a search over the blocks of a frame."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer

import threading
import time

import numpy as np

from motiontool.core.pair cimport Pair


cdef extern from "system.h" nogil:
    int mt_add(int *counter, int amount)
    int mt_read(int *counter)
    void mt_publish(int *counter, int value)
    void mt_give_way(int patience)


# The second argument is the dispatch flag that Cython adds to every cpdef function.
ctypedef void (*SearchFunction)(Block, int) noexcept nogil

# A compiled call cannot be interrupted, so a scan returns to Python before it can have compared this many pixels.
cdef Py_ssize_t PIXELS_PER_BATCH = 128_000_000
LEAST_SECONDS_A_THREAD = 0.002

cdef enum:
    STRIDE = 8  # A row tells of its progress after so many blocks.
    CACHE_LINE = 16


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


@cython.final
cdef class Wavefront:
    """Deals the rows of a frame out to threads. With `waits`, a row keeps two blocks behind the one above it."""

    cdef int[:, ::1] progress
    cdef int next_row, is_stopped
    cdef bint waits

    def __cinit__(self, int rows, bint waits):
        self.progress, self.waits = np.zeros((rows, CACHE_LINE), np.intc), waits

    def stop(self):
        mt_publish(&self.is_stopped, True)

    def search_rows(self, Search search not None, Block block not None, Refiner refiner, int most, Py_ssize_t batch):
        """Takes up to `most` rows. It looks for Ctrl-C after each `batch` blocks."""
        cdef int cols = block.pair.cols, row, col, above, patience
        cdef Py_ssize_t unchecked = 0
        with nogil:
            for _ in range(most):
                row = mt_add(&self.next_row, 1)
                if row >= min(self.progress.shape[0], block.pair.rows):
                    break
                above = 0 if self.waits and row else cols
                for col in range(cols):
                    patience = 0
                    while above < min(col + 2, cols) and not mt_read(&self.is_stopped):
                        if patience:
                            mt_give_way(patience)
                        above, patience = mt_read(&self.progress[row - 1, 0]), min(patience + 1, 1000)
                    if mt_read(&self.is_stopped):
                        break
                    block.start(col, row)
                    search_block(search, refiner, block)
                    block.finish()
                    if (col + 1) % STRIDE == 0 or col + 1 == cols:
                        mt_publish(&self.progress[row, 0], col + 1)
                    unchecked += 1
                    if unchecked >= batch:
                        unchecked = 0
                        with gil:
                            PyErr_CheckSignals()
        block.hand_over()


def scan(Search search not None, Pair pair not None, int threads=1, Refiner refiner=None, bint waits=True, stop=None):
    """Fills `pair.motion`, unless the event `stop` is set first.

    More than one thread suits only a search that looks at no other blocks of its frame than those to the left, above
    and above right. Without `waits`, it must look at none.
    """
    order = search.prepare(pair)
    batch = max(PIXELS_PER_BATCH // (<Py_ssize_t>pair.size * (2 * pair.search_range + 1)) ** 2, 1)
    if threads > 1 and order is None:
        _scan_on_threads(search, pair, threads, refiner, Wavefront(pair.rows, waits), batch)
        return
    order = np.arange(pair.rows * pair.cols, dtype=np.intp) if order is None else np.asarray(order, np.intp)
    block = Block(pair)
    for start in range(0, len(order), batch):
        if stop is None or not stop.is_set():
            search_blocks(search, block, order[start : start + batch], refiner)


def _scan_on_threads(Search search, Pair pair, int threads, Refiner refiner, Wavefront front, batch):
    # The first row tells whether the rest will take long enough to be worth starting threads for.
    block, started = Block(pair), time.perf_counter()
    front.search_rows(search, block, refiner, 1, batch)
    shares = int((time.perf_counter() - started) * (pair.rows - 1) / LEAST_SECONDS_A_THREAD)
    helpers = [
        threading.Thread(target=front.search_rows, args=(search.for_thread(), Block(pair), refiner, pair.rows, batch))
        for _ in range(min(threads, shares, pair.rows - 1) - 1)
    ]
    try:
        for helper in helpers:
            helper.start()
        front.search_rows(search, block, refiner, pair.rows, batch)
        for helper in helpers:
            helper.join()
    finally:
        front.stop()
