"""Where two fields of one frame differ. Their blocks need not be the same."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from motiontool.core.field import Table, is_second_row
from motiontool.core.tiling import Cells

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Differences(NamedTuple):
    """`pairs` has a row of each table for every block that differs, in raster order, with -1 where one has none."""

    pairs: NDArray[np.int64]
    blocks: int


def differences(first: Table, second: Table) -> Differences:
    """Counts the blocks of the first table, and those of the second that lie where the first has none."""
    cells = Cells(first, second)
    owners = [cells.owners(table) for table in (first, second)]
    differs = np.any(_motion(cells, first) != _motion(cells, second), axis=0)
    # A block of the second table counts as one of the first that it touches, even where it reaches further.
    partners = len(first) + np.arange(len(second) + 1)
    is_shared = (owners[0] >= 0) & (owners[1] >= 0)
    partners[owners[1][is_shared]] = owners[0][is_shared]
    is_added = (owners[0] < 0) & (owners[1] >= 0)
    blocks = np.where(is_added, partners[owners[1]], owners[0])
    is_new = blocks >= len(first)
    counted = differs & (blocks >= 0)
    places = np.sort(np.unique(blocks[counted], return_index=True)[1])
    pairs = np.stack([np.where(is_new, -1, blocks)[counted][places], owners[1][counted][places]], axis=1)
    return Differences(pairs, int(np.sum(~is_second_row(first))) + len(np.unique(owners[1][is_new])))


def _motion(cells: Cells, table: Table) -> NDArray[Any]:
    """Both references and vectors at each cell, and zeros where there is none."""
    values = np.pad(np.array([table["ref"], table["dx"], table["dy"]]), [(0, 0), (0, 1)])
    return np.concatenate([values[:, cells.owners(table, second)] for second in (False, True)])
