# cython: cdivision=True
"""Keeps the cheapest split of every block of a frame, and lists their parts as a table."""

cimport cython

import numpy as np

from motiontool.analysis.decision cimport MAX_PARTS, SIDES, Decision
from motiontool.core.grid cimport SMALLEST_PART
from motiontool.core.table cimport Row
from motiontool.core.walk cimport Worker

from motiontool.core import pool
from motiontool.core.costs import COSTS
from motiontool.core.field import ROW
from motiontool.core.walk import walk

cdef enum:
    LAYERS = 7  # Each of H.264's shapes covers the macroblock once.


@cython.final
cdef class Chooser(Worker):
    """Each row of blocks has a list of its own in `lists`, so that threads can fill them side by side."""

    cdef Decision decision
    cdef Row[:, ::1] lists
    cdef Py_ssize_t[::1] lengths
    cdef bint is_scanned, per_pixel

    def __init__(self, Decision decision not None, bint is_scanned, Row[:, ::1] lists, Py_ssize_t[::1] lengths):
        layers = LAYERS if decision.pair.has_partitions else 1
        Worker.__init__(self, decision.pair, layers * decision.reference_count)
        self.decision = decision
        self.is_scanned = is_scanned
        self.lists, self.lengths = lists, lengths
        self.per_pixel = COSTS[decision.pair.settings.final_cost].per_pixel

    def for_thread(self):
        return Chooser(self.decision.for_thread(), self.is_scanned, self.lists, self.lengths)

    def report(self):
        self.decision.report()

    cdef void work(self, int col, int row) noexcept nogil:
        """The parts share the block's points by area. Of a bi-predicted part's two rows, the first has them."""
        cdef double area = 0, share, cost
        if not self.is_scanned:
            self.decision.scan(col, row)
        self.decision.decide(col, row)
        split = self.decision.cheapest()
        self.decision.keep(split)
        for i in range(split.count):
            area += split.parts[i].place.w * split.parts[i].place.h
        for i in range(split.count):
            place = split.parts[i].place
            share = place.w * place.h / area / area
            cost = split.parts[i].cost
            if self.per_pixel:
                cost /= place.w * place.h
            for side in range(SIDES):
                vector = split.parts[i].sides[side]
                if vector.ref:
                    self.lists[row, self.lengths[row]] = Row(
                        vector.ref, place.x, place.y, place.w, place.h, vector.dx / 8.0, vector.dy / 8.0, cost,
                        self.decision.compared * share, self.decision.fine_compared * share,
                    )
                    self.lengths[row] += 1
                    share = 0


def choose_modes(Decision decision not None, bint is_scanned, int threads=1, stop=None):
    """The frame's table. `is_scanned` says that the whole blocks have been searched.

    `threads` and `stop` are those of `walk`.
    """
    pair = decision.pair
    most_rows = (MAX_PARTS if pair.has_partitions else 1) * (SIDES if decision.bipred else 1)
    lists = pool.empty((pair.rows, pair.cols * most_rows), ROW)
    lengths = np.zeros(pair.rows, np.intp)
    walk(Chooser(decision, is_scanned, lists, lengths), None, threads, True, stop)
    table = np.empty(lengths.sum(), ROW)
    into_raster_order(table, lists, lengths, pair.size, SMALLEST_PART if pair.has_partitions else pair.size)
    return table


cdef into_raster_order(Row[::1] table, const Row[:, ::1] lists, const Py_ssize_t[::1] lengths, int size, int step):
    """In coding order, the parts that start on one line already run from left to right."""
    cdef Py_ssize_t count = 0, row, i, y
    with nogil:
        for row in range(lists.shape[0]):
            for y from row * size <= y < (row + 1) * size by step:
                for i in range(lengths[row]):
                    if lists[row, i].y == y:
                        table[count] = lists[row, i]
                        count += 1
