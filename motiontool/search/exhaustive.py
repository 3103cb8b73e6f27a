"""Searches that are sure to find the lowest cost in the window."""

from motiontool.core.block import Block
from motiontool.core.bounds import SumBounds
from motiontool.core.pair import Pair
from motiontool.core.scan import Search
from motiontool.search.patterns import descend


def full(block: Block) -> None:
    """Zero, then every position in raster order. No candidate is cut short."""
    block.probe(0, 0)
    block.probe_area(block.min_dx, block.min_dy, block.max_dx, block.max_dy)


class SuccessiveElimination(Search):
    """Full search that skips a candidate when the block sums alone differ by at least the best cost.

    That difference is a lower bound on the SAD, so the vectors are full search's, ties included. Each
    comparison of two sums counts as one pixel's share of a point.
    """

    def __init__(self) -> None:
        self.levels = 1

    def prepare(self, pair: Pair) -> None:
        self.bounds = SumBounds(pair)

    def search(self, block: Block) -> None:
        self.bounds.probe_survivors(block, self.levels)


class MultilevelElimination(SuccessiveElimination):
    """Successive elimination that goes on to the tighter bounds from 4, 16 and 64 parts of the block.

    A descent from zero first sets a low cost to beat. Each bound then sifts all that the one before has left.
    Parts are never smaller than 2×2 pixels. The vectors are full search's, ties included.
    """

    def __init__(self, levels: int) -> None:
        self.levels = levels

    def search(self, block: Block) -> None:
        block.probe(0, 0)
        descend(block)
        self.bounds.probe_survivors(block, self.levels)
