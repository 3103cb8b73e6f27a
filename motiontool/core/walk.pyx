# cython: cdivision=True
"""Takes a worker over the blocks of a frame: in raster order, in an order of its own, or as a wavefront of threads."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals

import threading
import time

import numpy as np


cdef extern from "system.h" nogil:
    int mt_add(int *counter, int amount)
    int mt_read(int *counter)
    void mt_publish(int *counter, int value)
    void mt_give_way(int patience)


# A compiled call cannot be interrupted, so a walk returns to Python before it can have compared this many pixels.
cdef Py_ssize_t PIXELS_PER_BATCH = 128_000_000
LEAST_SECONDS_A_THREAD = 0.002

cdef enum:
    STRIDE = 8  # A row tells of its progress after so many blocks.
    CACHE_LINE = 16


cdef class Worker:
    """Does one thread's work on the blocks of a pair, which is at most so many full `searches` for each."""

    def __init__(self, pair, int searches):
        self.cols, self.rows = pair.cols, pair.rows
        pixels = searches * (pair.size * (2 * pair.search_range + 1)) ** 2
        self.batch = max(PIXELS_PER_BATCH // pixels, 1)

    def for_thread(self):
        """A worker for another thread, on the same frame."""
        raise NotImplementedError

    cdef void work(self, int col, int row) noexcept nogil:
        """It cannot raise, so it keeps a failure for `report`."""

    def report(self):
        """Comes under the GIL, after some blocks."""


@cython.final
cdef class Wavefront:
    """Deals the rows of a frame out to threads. With `waits`, a row keeps two blocks behind the one above it."""

    cdef int[:, ::1] progress
    cdef int next_row, is_stopped
    cdef bint waits

    def __cinit__(self, int rows, bint waits):
        self.progress = np.zeros((rows, CACHE_LINE), np.intc)
        self.waits = waits

    def stop(self):
        mt_publish(&self.is_stopped, True)

    def take_rows(self, Worker worker not None, int most):
        cdef int cols = worker.cols, row, col, above, patience
        cdef Py_ssize_t unchecked = 0
        with nogil:
            for _ in range(most):
                row = mt_add(&self.next_row, 1)
                if row >= min(self.progress.shape[0], worker.rows):
                    break
                above = 0 if self.waits and row else cols
                for col in range(cols):
                    patience = 0
                    while above < min(col + 2, cols) and not mt_read(&self.is_stopped):
                        if patience:
                            mt_give_way(patience)
                        above = mt_read(&self.progress[row - 1, 0])
                        patience = min(patience + 1, 1000)
                    if mt_read(&self.is_stopped):
                        break
                    worker.work(col, row)
                    if (col + 1) % STRIDE == 0 or col + 1 == cols:
                        mt_publish(&self.progress[row, 0], col + 1)
                    unchecked += 1
                    if unchecked >= worker.batch:
                        unchecked = 0
                        with gil:
                            PyErr_CheckSignals()
        worker.report()


def walk(Worker worker not None, order=None, int threads=1, bint waits=True, stop=None):
    """Works on every block, or on those whose raster indices `order` lists, unless the event `stop` is set first.

    More than one thread suits only a worker that looks at no other blocks of its frame than those to the left, above
    and above right. Without `waits`, it must look at none.
    """
    if threads > 1 and order is None:
        _walk_on_threads(worker, threads, Wavefront(worker.rows, waits))
        return
    count = worker.rows * worker.cols if order is None else len(order)
    for start in range(0, count, worker.batch):
        if stop is not None and stop.is_set():
            return
        if order is None:
            _work_in_raster_order(worker, start, min(worker.batch, count - start))
        else:
            _work_in_order(worker, np.asarray(order[start : start + worker.batch], np.intp))
        worker.report()
        PyErr_CheckSignals()


cdef _work_in_raster_order(Worker worker, Py_ssize_t start, Py_ssize_t count):
    cdef int col = start % worker.cols, row = start // worker.cols
    with nogil:
        for _ in range(count):
            worker.work(col, row)
            col += 1
            if col == worker.cols:
                col = 0
                row += 1


cdef _work_in_order(Worker worker, const Py_ssize_t[::1] indices):
    cdef unsigned int cols = worker.cols
    with nogil:
        for i in range(indices.shape[0]):
            if 0 <= indices[i] < cols * worker.rows:
                worker.work(<unsigned int>indices[i] % cols, <unsigned int>indices[i] // cols)


def _walk_on_threads(Worker worker, int threads, Wavefront front):
    # The first row tells whether the rest will take long enough to be worth starting threads for.
    started = time.perf_counter()
    front.take_rows(worker, 1)
    shares = int((time.perf_counter() - started) * (worker.rows - 1) / LEAST_SECONDS_A_THREAD)
    helpers = [
        threading.Thread(target=front.take_rows, args=(worker.for_thread(), worker.rows))
        for _ in range(min(threads, shares, worker.rows - 1) - 1)
    ]
    try:
        for helper in helpers:
            helper.start()
        front.take_rows(worker, worker.rows)
        for helper in helpers:
            helper.join()
    finally:
        front.stop()
