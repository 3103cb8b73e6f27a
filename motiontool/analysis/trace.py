"""How one block was searched."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.scan import PythonFunction, search_blocks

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
    visits, result, surface = list(pair.trace), pair.motion[row, col].copy(), np.zeros((0, 0))

    def survey(block: Block) -> None:
        nonlocal surface
        reach = pair.search_range + max(abs(block.centre_dx), abs(block.centre_dy))
        surface = np.full((2 * reach + 1, 2 * reach + 1), np.nan)
        for dy in range(block.min_dy, block.max_dy + 1):
            for dx in range(block.min_dx, block.max_dx + 1):
                surface[reach + dy, reach + dx] = block.probe(dx, dy)

    search_blocks(PythonFunction(survey), Block(pair), np.array([pair.traced], np.intp))
    pair.motion[row, col] = result
    return Trace((col * pair.size, row * pair.size), visits, (int(result["dx"]), int(result["dy"])), surface)
