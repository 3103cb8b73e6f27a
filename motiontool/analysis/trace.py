"""How one block was searched."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from motiontool.core.block import Block
from motiontool.core.pair import Pair

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Trace(NamedTuple):
    """`visits` holds (dx, dy, cost) in order. `surface` is centred on zero, and NaN outside the window."""

    corner: tuple[int, int]
    visits: list[tuple[int, int, int]]
    winner: tuple[int, int]
    surface: NDArray[np.float64]

    @property
    def lowest(self) -> tuple[int, int]:
        """The window's minimum. Of equals, the one nearest to the winner."""
        places = np.argwhere(self.surface == np.nanmin(self.surface))[:, ::-1] - len(self.surface) // 2
        dx, dy = places[np.abs(places - self.winner).sum(axis=1).argmin()].tolist()
        return dx, dy


def trace_of(pair: Pair) -> Trace:
    """For the traced block of a pair that has been scanned."""
    row, col = divmod(pair.traced, pair.cols)
    block = Block(pair)
    costs = block.survey(col, row)
    reach = pair.search_range + max(abs(block.centre_dx), abs(block.centre_dy))
    surface = np.full((2 * reach + 1, 2 * reach + 1), np.nan)
    for (dx, dy), cost in costs.items():
        surface[reach + dy, reach + dx] = cost
    result = pair.motion[row, col]
    return Trace((col * pair.size, row * pair.size), list(pair.trace), (int(result["dx"]), int(result["dy"])), surface)
