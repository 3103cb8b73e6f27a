"""Checks that H.264 can express a field from outside, and lays it on the encoder's 4×4 blocks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from motiontool.core.field import Table, is_second_row
from motiontool.core.tiling import Cells
from motiontool.errors import InputError
from motiontool.h264.headers import MAX_REFERENCES

if TYPE_CHECKING:
    from numpy.typing import NDArray

LONGEST_DX, LONGEST_DY = 2047.75, 511.75  # A.3.1 and table A-1.
BLOCK = 4


def block_field(table: Table | None, label: str, index: int) -> NDArray[np.int32]:
    """For each 4×4 block of whole macroblocks: the reference's offset, and dx and dy in eighths of a pixel."""

    def refusal(cause: str) -> InputError:
        return InputError(f"{label}: frame {index} {cause}. Score this field with `compare` instead.")

    if table is None or np.any(table["ref"] > 0) or is_second_row(table).any():
        raise refusal("does not refer to earlier frames alone, and rd codes no B pictures")
    if np.any(table["ref"] < -MAX_REFERENCES):
        raise refusal(f"refers {-table['ref'].min()} frames back, and H.264 keeps at most {MAX_REFERENCES}")
    if np.any(4 * table["dx"] % 1) or np.any(4 * table["dy"] % 1):
        raise refusal("has a vector that is finer than H.264's quarter pixels")
    if np.any(abs(table["dx"]) > LONGEST_DX) or np.any(abs(table["dy"]) > LONGEST_DY):
        raise refusal("has a vector that is too long for H.264")

    cells = Cells(table)
    motion = np.stack([table["ref"], 8 * table["dx"], 8 * table["dy"]], axis=-1).astype(np.int32)
    at_cells = motion[cells.owners(table)]
    if _changes_within(at_cells, cells, BLOCK):
        raise refusal("has several vectors within a 4x4 block, which is H.264's smallest")
    if _changes_within(at_cells[..., 0], cells, 2 * BLOCK):
        raise refusal("has several references within an 8x8 block, where H.264 has one")
    field = motion[cells.at_corners(table, BLOCK)]
    spare = [(0, -length % 4) for length in field.shape[:2]]
    return np.ascontiguousarray(np.pad(field, [*spare, (0, 0)], "edge"))


def _changes_within(values: NDArray[np.int32], cells: Cells, side: int) -> bool:
    """Whether two neighbouring cells differ anywhere but on the grid of that side."""
    for axis, edges in enumerate((cells.ys, cells.xs)):
        off_grid = np.flatnonzero(edges[1:-1] % side)
        if np.diff(values, axis=axis).take(off_grid, axis).any():
            return True
    return False
