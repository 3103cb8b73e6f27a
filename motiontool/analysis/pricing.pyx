# cython: cdivision=True
"""What the rows of any table cost: in error, and in bits."""

from libc.stdint cimport int64_t

import numpy as np

from motiontool.core.block cimport Block, Place
from motiontool.core.grid cimport QUARTERS, TALL, WHOLE, WIDE, Cell, MotionGrid, Shape, Span, favourite_of
from motiontool.core.kernels cimport MT_MAX_BLOCK, mt_bit_length
from motiontool.core.pair cimport Pair
from motiontool.core.plane cimport Plane, address
from motiontool.core.table cimport Row

from motiontool.core.costs import COSTS
from motiontool.core.field import is_second_row
from motiontool.core.tiling import Cells


def row_costs(current, prediction, int depth, const Row[::1] rows, settings):
    """Each row's distortion by the cost that the settings name, between the same place of two pictures."""
    settings = settings._replace(block=MT_MAX_BLOCK, range=0, qp=None, partitions=False, cost=settings.final_cost)
    cdef Pair pair = Pair(Plane(current, depth), Plane(prediction, depth), settings)
    cdef Block block = Block(pair)
    cdef bint per_pixel = COSTS[settings.cost].per_pixel
    cdef double[::1] costs = np.empty(rows.shape[0])
    for i in range(rows.shape[0]):
        row = &rows[i]
        if not (0 < row.w <= MT_MAX_BLOCK and 0 < row.h <= MT_MAX_BLOCK
                and 0 <= row.x <= pair.width - row.w and 0 <= row.y <= pair.height - row.h):
            raise ValueError("A row lies outside the picture.")
        place = Place(row.x, row.y, row.w, row.h)
        block.start_part(0, 0, &place, 0, 0)
        costs[i] = block.final_distortion(address(pair.target, row.x, row.y), pair.target.stride)
        if per_pixel:
            costs[i] /= row.w * row.h
    return np.asarray(costs)


def table_bits(table, int block, int steps, given=None):
    """What H.264 would spend on vectors in 1/`steps` pixels. A row that is not `given` counts as intra."""
    cells = Cells(table)
    cdef const Row[::1] rows = table
    cdef const unsigned char[::1] is_given = np.ones(len(table), np.uint8) if given is None else given.astype(np.uint8)
    cdef const Py_ssize_t[::1] order = _coding_order(table, block)
    cdef const Py_ssize_t[::1] part_counts = _part_counts(table, block)
    cdef const Py_ssize_t[:, ::1] across = np.searchsorted(cells.xs, [table["x"], table["x"] + table["w"]])
    cdef const Py_ssize_t[:, ::1] down = np.searchsorted(cells.ys, [table["y"], table["y"] + table["h"]])
    cdef MotionGrid earlier = MotionGrid(len(cells.xs) - 1, len(cells.ys) - 1)
    cdef MotionGrid later = MotionGrid(len(cells.xs) - 1, len(cells.ys) - 1)
    cdef MotionGrid own, other
    cdef int width = cells.xs.max(), height = cells.ys.max()
    cdef Py_ssize_t total = 0, i
    cdef Cell intra = Cell(0, 0, 0, True), cell
    cdef Span span
    for n in range(order.shape[0]):
        i = order[n]
        row = &rows[i]
        span = Span(across[0, i], down[0, i], across[1, i] - across[0, i], down[1, i] - down[0, i])
        own = later if row.ref > 0 else earlier
        other = earlier if row.ref > 0 else later
        if not own.at(span.col, span.row).is_available:  # Or this is the second row of its block.
            own.fill(span, intra)
            other.fill(span, intra)
        if is_given[i]:
            cell = Cell(<int>(steps * row.dx), <int>(steps * row.dy), row.ref, True)
            shape = _shape_of(row, block, width, height, part_counts[i])
            is_first = row.y % block == 0 if shape == WIDE else row.x % block == 0
            total += own.bits(span, cell, favourite_of(shape, is_first))
            own.fill(span, cell)
    return total


cdef Shape _shape_of(const Row *row, int block, int width, int height, int part_count) noexcept:
    """How the row's block is split. Where the picture's edge hides that, it is the largest shape that fits."""
    cdef int half = block // 2, left = row.x % block, top = row.y % block
    cdef bint fills_width = left == 0 and row.x + row.w == width
    cdef bint fills_height = top == 0 and row.y + row.h == height
    if part_count == 1:
        return WHOLE
    if (row.w > half or (fills_width and part_count == 2)) and row.h <= half and (top or row.h == half):
        return WIDE
    if (row.h > half or (fills_height and part_count == 2)) and row.w <= half and (left or row.w == half):
        return TALL
    return QUARTERS


def _part_counts(table, block):
    """For each row, how many parts start in its block."""
    cols, rows = table["x"] // block, table["y"] // block
    blocks = rows.astype(np.intp) * (cols.max() + 1) + cols
    return np.bincount(blocks[~is_second_row(table)])[blocks]


def _coding_order(table, block):
    """Block after block, and quarter after quarter within each, which is Morton's order."""
    cdef const Row[::1] rows = table
    cdef int side = block, bit
    keys = np.empty(len(table), np.int64)
    cdef int64_t[::1] places = keys
    cdef int64_t place
    for i in range(rows.shape[0]):
        place = <int64_t>(rows[i].y // side) << 16 | rows[i].x // side
        x, y = rows[i].x % side, rows[i].y % side
        for bit in reversed(range(mt_bit_length(MT_MAX_BLOCK - 1))):
            place = 4 * place + 2 * (y >> bit & 1) + (x >> bit & 1)
        places[i] = place
    return np.argsort(keys, kind="stable")
