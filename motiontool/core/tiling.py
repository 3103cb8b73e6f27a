"""The geometry of tables whose blocks may lie anywhere."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from motiontool.core.field import ROW, Table, is_second_row

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Rows from outside. One that is not `given` stands for a block without a vector.
GIVEN_ROW = np.dtype([*ROW.descr, ("given", "?")])


class Cells:
    """The grid that the edges of some tables form, so that no cell lies across two blocks."""

    def __init__(self, *tables: Table) -> None:
        self.xs, self.ys = (
            np.unique(np.concatenate([[0], *(edge for table in tables for edge in _edges(table, start, side))]))
            for start, side in ("xw", "yh")
        )

    def summed(self, table: Table, values: NDArray[Any] | int) -> NDArray[np.int64]:
        """For each cell, the sum of the values of the rows that cover it."""
        left, right = np.searchsorted(self.xs, _edges(table, "x", "w"))
        top, bottom = np.searchsorted(self.ys, _edges(table, "y", "h"))
        corners = np.zeros((len(self.ys), len(self.xs)), np.int64)
        for y, x, sign in ((top, left, 1), (top, right, -1), (bottom, left, -1), (bottom, right, 1)):
            np.add.at(corners, (y, x), sign * values)
        return corners.cumsum(0).cumsum(1)[:-1, :-1]

    def owners(self, table: Table, second: bool = False) -> NDArray[np.int64]:
        """The row at each cell, or -1. Of a block's two rows, this is the first unless `second` is set."""
        chosen = np.flatnonzero(is_second_row(table) == second)
        return self.summed(table[chosen], chosen + 1) - 1

    def at_corners(self, table: Table, block: int) -> NDArray[np.int64]:
        """The row at the top left pixel of each block of a grid."""
        rows, cols = (np.searchsorted(edges, range(0, edges[-1], block), "right") - 1 for edges in (self.ys, self.xs))
        return self.owners(table)[np.ix_(rows, cols)]


def _edges(table: Table, start: str, side: str) -> list[NDArray[Any]]:
    return [table[start], table[start] + table[side]]


def in_raster_order(table: Table) -> Table:
    ordered: Table = table[np.lexsort((table["ref"], table["x"], table["y"]))]
    return ordered


def first_overlap(table: Table) -> tuple[int, int] | None:
    """A pixel that more than one block covers."""
    cells = Cells(table)
    for row, col in np.argwhere(cells.summed(table[~is_second_row(table)], 1) > 1)[:1]:
        return int(cells.xs[col]), int(cells.ys[row])
    return None


def cropped(table: Table, left: int, top: int, width: int, height: int) -> Table:
    """What lies within a window, counted from its corner."""
    table = table.copy()
    for start, side, offset, length in (("x", "w", left, width), ("y", "h", top, height)):
        first, end = np.clip(np.array(_edges(table, start, side)) - offset, 0, length)
        table[start], table[side] = first, end - first
    return in_raster_order(table[(table["w"] > 0) & (table["h"] > 0)])


def filled(table: Table, width: int, height: int, block: int, ref: int) -> Table:
    """With blocks at rest wherever the picture has none: whole ones of the grid, or else what is left of them."""
    firsts = table[~is_second_row(table)]
    if np.sum(firsts["w"] * firsts["h"]) == width * height:
        return table
    y, x = (places.ravel() for places in np.mgrid[:height:block, :width:block])
    grid = _at_rest(x, y, np.minimum(block, width - x), np.minimum(block, height - y), ref)
    cells = Cells(table, grid)
    is_covered, blocks = cells.summed(firsts, 1) > 0, cells.owners(grid)
    is_touched = np.bincount(blocks[is_covered], minlength=len(grid)) > 0
    rows, cols = np.nonzero(~is_covered & is_touched[blocks])
    rests = _at_rest(cells.xs[cols], cells.ys[rows], np.diff(cells.xs)[cols], np.diff(cells.ys)[rows], ref)
    return in_raster_order(np.concatenate([table, grid[~is_touched], rests]))


def _at_rest(x: NDArray[Any], y: NDArray[Any], w: NDArray[Any], h: NDArray[Any], ref: int) -> Table:
    rows = np.zeros(len(x), GIVEN_ROW)
    rows["x"], rows["y"], rows["w"], rows["h"], rows["ref"] = x, y, w, h, ref
    rows["cost"] = rows["points"] = rows["subpel_points"] = np.nan
    return rows


def plain_rows(table: Table) -> Table:
    """Without the column `given`."""
    return np.array(table[list(ROW.fields or ())], ROW)


def with_given(table: Table, given: NDArray[np.bool_]) -> Table:
    rows = np.empty(len(table), GIVEN_ROW)
    rows[list(ROW.fields or ())], rows["given"] = table, given
    return rows
