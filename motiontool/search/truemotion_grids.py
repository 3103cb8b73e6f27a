"""The grids of cells that the true motion search works on."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.core.pair import Pair
from motiontool.core.plane import Plane

UPPER_CELL = 4


def cell_means(plane: Plane, cell: int) -> NDArray[np.float64]:
    """Each cell's brightness, on the 8-bit scale. An incomplete cell takes its neighbour's."""
    rows, cols, side = -(-plane.height // cell), -(-plane.width // cell), 1
    while side < cell and min(plane.width, plane.height) > 1:
        plane, side = plane.halved(), 2 * side
    at = np.ix_(
        *(
            np.minimum(np.arange(count) * cell // side, last - 1)
            for count, last in ((rows, plane.height), (cols, plane.width))
        )
    )
    return np.ascontiguousarray(plane.array[at] / (1 << (plane.depth - 8)))


def enlarged(parent: NDArray[Any], rows: int, cols: int, cell: int) -> NDArray[Any]:
    """For each cell, the value of the cell above its centre on the next smaller level."""
    above_rows, above_cols = (
        np.minimum((np.arange(count) * cell + cell // 2) // (2 * UPPER_CELL), last - 1)
        for count, last in zip((rows, cols), parent.shape, strict=False)
    )
    cells: NDArray[Any] = parent.take(above_rows, 0).take(above_cols, 1)
    return cells


def at_blocks(cells: NDArray[np.intc], side: int, pair: Pair) -> NDArray[np.intc]:
    """For each block, the vector of the cell at its centre. A cell covers `side` pixels of the picture."""
    rows, cols = (
        np.minimum((np.arange(count) * pair.size + pair.size // 2) // side, last - 1)
        for count, last in zip((pair.rows, pair.cols), cells.shape, strict=False)
    )
    vectors: NDArray[np.intc] = cells.take(rows, 0).take(cols, 1)
    return vectors


def is_one_way(there: NDArray[np.intc], back: NDArray[np.intc]) -> NDArray[np.bool_]:
    """Marks the vectors that the opposite field does not lead back along, to within a pixel."""
    rows, cols = there.shape[:2]
    steps = (there + 4 * UPPER_CELL) // (8 * UPPER_CELL)
    row, col = (np.arange(rows)[:, None] + steps[..., 1]).clip(0, rows - 1), np.arange(cols) + steps[..., 0]
    gaps = abs(there + back.reshape(-1, 2).take(row * cols + col.clip(0, cols - 1), 0))
    marks: NDArray[np.bool_] = gaps[..., 0] + gaps[..., 1] > 8
    return marks


def floods(
    vectors: NDArray[np.intc], is_hidden: NDArray[np.bool_]
) -> Iterator[tuple[NDArray[np.bool_], NDArray[np.intp]]]:
    """The cells that a flood starts from, and the raster indices of the hidden ones in the order that it reaches them.

    What gets covered is mostly background, so the first flood starts only from the picture's main motion.
    """
    if is_hidden.all() or not is_hidden.any():
        return
    across, down = (abs(part - _middle(part[~is_hidden])) for part in (vectors[..., 0], vectors[..., 1]))
    distance = across + down
    is_main = ~is_hidden & (distance <= 2 * _middle(distance[~is_hidden]) + 8)
    yield is_main, (reached := _flood(is_main, is_hidden))
    is_left = is_hidden.copy()
    is_left.flat[reached] = False
    yield ~is_left, _flood(~is_left, is_left)


def _middle(values: NDArray[Any]) -> int:
    return int(np.partition(values, len(values) // 2)[len(values) // 2])


def _flood(is_known: NDArray[np.bool_], is_hole: NDArray[np.bool_]) -> NDArray[np.intp]:
    rims, is_wet = [np.empty(0, np.intp)], np.zeros((len(is_known) + 2, is_known.shape[1] + 2), bool)
    is_wet[1:-1, 1:-1] = is_known
    while True:
        is_beside = is_wet[:-2, 1:-1] | is_wet[2:, 1:-1] | is_wet[1:-1, :-2] | is_wet[1:-1, 2:]
        if not (rim := is_beside & is_hole & ~is_wet[1:-1, 1:-1]).any():
            return np.concatenate(rims)
        rims.append(np.flatnonzero(rim))
        is_wet[1:-1, 1:-1] |= rim
