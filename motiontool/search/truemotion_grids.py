"""The grids of cells that the true motion search works on."""

import numpy as np
from numpy.typing import NDArray

from motiontool.core.plane import Plane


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


def enlarged_field(parent: NDArray[np.intc], parent_cell: int, rows: int, cols: int, cell: int) -> NDArray[np.intc]:
    """For each cell, twice the vector of the cell above its centre on the next smaller level."""
    above_rows, above_cols = (
        np.minimum((np.arange(count) * cell + cell // 2) // (2 * parent_cell), last - 1)
        for count, last in zip((rows, cols), parent.shape, strict=False)
    )
    doubled: NDArray[np.intc] = 2 * parent.take(above_rows, 0).take(above_cols, 1)
    return doubled
