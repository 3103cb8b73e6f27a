"""What the rows of any table cost: in error, and in bits."""

import numpy as np

from motiontool.core.block cimport Block
from motiontool.core.kernels cimport MT_MAX_BLOCK
from motiontool.core.pair cimport Pair
from motiontool.core.plane cimport Plane, address
from motiontool.core.rate cimport Neighbour, component_bits, predict_vector
from motiontool.core.table cimport Row

from motiontool.core.costs import COSTS
from motiontool.core.tiling import Cells


def row_costs(current, prediction, int depth, const Row[::1] rows, settings):
    """Each row's distortion by the cost that the settings name, between the same place of two pictures."""
    settings = settings._replace(block=MT_MAX_BLOCK, range=0, qp=None)
    cdef Pair pair = Pair(Plane(current, depth), Plane(prediction, depth), settings)
    cdef Block block = Block(pair)
    cdef bint per_pixel = COSTS[settings.cost].per_pixel
    cdef double[::1] costs = np.empty(rows.shape[0])
    for i in range(rows.shape[0]):
        row = &rows[i]
        if not (0 < row.w <= MT_MAX_BLOCK and 0 < row.h <= MT_MAX_BLOCK
                and 0 <= row.x <= pair.width - row.w and 0 <= row.y <= pair.height - row.h):
            raise ValueError("A row lies outside the picture.")
        block.start_part(0, 0, row.x, row.y, row.w, row.h, 0, 0)
        costs[i] = block.measure(address(pair.target, row.x, row.y), pair.target.stride)
        if per_pixel:
            costs[i] /= row.w * row.h
    return np.asarray(costs)


def table_bits(table, given, int block, int steps):
    """What H.264's 8.4.1.3 would spend on vectors in 1/`steps` pixels. A row that is not given counts as intra."""
    cells = Cells(table)
    cdef const Row[::1] rows = table
    cdef const unsigned char[::1] is_given = given.astype(np.uint8)
    cdef const Py_ssize_t[::1] order = _coding_order(table, block)
    cdef const Py_ssize_t[:, ::1] spans = np.stack([
        *np.searchsorted(cells.xs, [table["x"], table["x"] + table["w"]]),
        *np.searchsorted(cells.ys, [table["y"], table["y"] + table["h"]]),
    ], axis=1) + 1
    # For the earlier and the later side, with a margin of cells that are never available.
    shape = 2, len(cells.ys) + 1, len(cells.xs) + 1
    cdef Neighbour[:, :, ::1] coded = np.zeros(shape, [(name, np.intc) for name in ("available", "ref", "dx", "dy")])
    cdef Py_ssize_t total = 0, i, x, y
    cdef int side, dx, dy
    for n in range(order.shape[0]):
        i = order[n]
        row = &rows[i]
        left, right, top, bottom = spans[i, 0], spans[i, 1], spans[i, 2], spans[i, 3]
        side, dx, dy = row.ref > 0, <int>(steps * row.dx), <int>(steps * row.dy)
        diagonal = coded[side, top - 1, right] if coded[side, top - 1, right].available else coded[side, top - 1, left - 1]
        if is_given[i]:
            predictor = _predictor(row, block, coded[side, top, left - 1], coded[side, top - 1, left], diagonal)
            total += component_bits(dx - predictor[0]) + component_bits(dy - predictor[1])
        for y in range(top, bottom):
            for x in range(left, right):
                coded[0, y, x].available = coded[1, y, x].available = True
                if is_given[i]:
                    coded[side, y, x] = Neighbour(True, row.ref, dx, dy)
    return total


cdef (int, int) _predictor(const Row *row, int block, Neighbour left, Neighbour up, Neighbour diagonal) noexcept:
    """The halves of a block look to one neighbour first."""
    cdef Neighbour first = Neighbour(False, 0, 0, 0)
    if row.w > block // 2 >= row.h and (row.y % block or row.h == block // 2):
        first = left if row.y % block else up
    elif row.h > block // 2 >= row.w and (row.x % block or row.w == block // 2):
        first = diagonal if row.x % block else left
    if first.ref == row.ref:
        return first.dx, first.dy
    return predict_vector(left, up, diagonal, row.ref)


def _coding_order(table, block):
    """Block after block, and quarter after quarter within each."""
    x, y = table["x"] % block, table["y"] % block
    digits = [(y >> bit & 1) * 2 + (x >> bit & 1) for bit in range(7)]
    return np.lexsort([*digits, table["x"] // block, table["y"] // block])
