"""The motion of one frame."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from motiontool.core.grid import count_bits
from motiontool.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

Table: TypeAlias = "NDArray[np.void]"

ROW = np.dtype(
    [(name, "i4") for name in ("ref", "x", "y", "w", "h")]
    + [(name, "f8") for name in ("dx", "dy", "cost", "points", "subpel_points")]
)


def block_sides(length: int, block: int) -> NDArray[np.int64]:
    return np.minimum(block, length - np.arange(0, length, block))


def block_areas(width: int, height: int, block: int) -> NDArray[np.int64]:
    return np.outer(block_sides(height, block), block_sides(width, block))


def is_second_row(table: Table) -> NDArray[np.bool_]:
    """Marks the later reference of each bi-predicted block, whose row follows the earlier one's."""
    marks = np.zeros(len(table), np.bool_)
    marks[1:] = (table["ref"][:-1] < 0) & (table["ref"][1:] > 0)
    if marks.any():
        for name in "xywh":
            marks[1:] &= table[name][:-1] == table[name][1:]
    return marks


def row_at_each_pixel(table: Table) -> NDArray[np.intp]:
    """A (height, width) array of indices into a table. Of two rows for one block, the first counts."""
    left, top, right, bottom = table["x"], table["y"], table["x"] + table["w"], table["y"] + table["h"]
    xs, ys = np.unique(np.r_[left, right]), np.unique(np.r_[top, bottom])
    cells = np.zeros((len(ys) - 1, len(xs) - 1), np.intp)
    spans = np.stack([*np.searchsorted(ys, [top, bottom]), *np.searchsorted(xs, [left, right])], axis=1)
    for index, (first_row, end_row, first_col, end_col) in reversed(list(enumerate(spans.tolist()))):
        cells[first_row:end_row, first_col:end_col] = index
    return cells.repeat(np.diff(ys), 0).repeat(np.diff(xs), 1)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Field:
    """A vector for each block of a frame.

    `vectors[row, col]` is (dx, dy) in pixels: reference position minus current position, x right, y down.
    `cost` and `points` are (rows, cols). `ref` is the reference's place relative to this frame: -1 for the
    previous one. Blocks of the last column and row are smaller where `block` does not divide the frame.

    With several references or partitions, only `table()` tells the whole story. The arrays then hold the
    vector of each block's first row, and its totals. With `obmc`, the field is compensated with overlapped blocks.
    """

    vectors: NDArray[Any]
    cost: NDArray[Any]
    points: NDArray[np.float64]
    width: int
    height: int
    block: int
    ref: int = -1
    subpel_points: NDArray[np.float64] | float = 0.0
    depth: int = 8
    precision: int = 1
    filter: str = "h264"
    diagnostics: dict[str, Any] = dataclasses.field(default_factory=dict)
    _parts: Table | None = None
    _bits: int | None = None
    obmc: bool = False

    def table(self) -> Table:
        """A structured array with a row for each block, in raster order: the columns of vectors.csv."""
        if self._parts is not None:
            return self._parts.copy()
        xs, ys = np.arange(0, self.width, self.block), np.arange(0, self.height, self.block)[:, None]
        if np.shape(self.vectors) != (len(ys), len(xs), 2):
            raise InputError(
                f"The field's vectors have shape {np.shape(self.vectors)}, but {self.width}x{self.height} in "
                f"blocks of {self.block} needs {(len(ys), len(xs), 2)}."
            )
        rows = np.empty((len(ys), len(xs)), ROW)
        rows["ref"], rows["x"], rows["y"] = self.ref, xs, ys
        rows["w"] = block_sides(self.width, self.block)
        rows["h"] = block_sides(self.height, self.block)[:, None]
        rows["dx"], rows["dy"] = self.vectors[..., 0], self.vectors[..., 1]
        rows["cost"], rows["points"], rows["subpel_points"] = self.cost, self.points, self.subpel_points
        return rows.ravel()

    def per_pixel(self) -> NDArray[np.float32]:
        """(height, width, 2). Vectors into other references are scaled to the main one, as for steady motion."""
        table = self.table()
        vectors = np.stack([table["dx"], table["dy"]], axis=-1) * self.ref / table["ref"][:, None] + 0.0
        flow: NDArray[np.float32] = vectors.astype(np.float32)[row_at_each_pixel(table)]
        return flow

    @property
    def bits(self) -> int:
        """What H.264 would spend on the vectors, in quarter pixels or at precision 8 in eighths."""
        if self._bits is not None:
            return self._bits
        return count_bits((max(self.precision, 4) * self.vectors).astype(np.int32))

    def _repr_html_(self) -> str:
        from motiontool.core.field_sketch import sketch

        return sketch(self.table(), self.width, self.height, repr(self)[1:-1])

    def __repr__(self) -> str:
        rows, cols = self.cost.shape
        return f"<Field: {cols}x{rows} blocks of {self.block}, {self.points.mean():.2f} points per block>"
