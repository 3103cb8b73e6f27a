"""Searches that are sure to find the lowest cost in the window."""

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.scan import Search
from motiontool.core.sums import BlockSums
from motiontool.search.patterns import descend


def full(block: Block) -> None:
    """The centre, then every position in raster order. No candidate is cut short."""
    block.probe_centre()
    block.probe_area(block.min_dx, block.min_dy, block.max_dx, block.max_dy)


class SuccessiveElimination(Search):
    """Full search that skips a candidate when the block sums alone differ by at least the best cost.

    That difference is a lower bound on the SAD, so the vectors are full search's, ties included. Each
    comparison of two sums counts as one pixel's share of a point.
    """

    def __init__(self) -> None:
        self.levels = 1

    def prepare(self, pair: Pair) -> None:
        self.sums = BlockSums(pair)

    def search(self, block: Block) -> None:
        block.probe_centre()
        self.eliminate(block)

    def eliminate(self, block: Block) -> None:
        """Ends on full search's vector, whatever has been probed before."""
        # Full search would give a tie to an earlier position, unless the centre holds it.
        to_beat = block.cost if block.best_is(block.centre_dx, block.centre_dy) else block.cost + 1
        levels = self.sums.begin(block, self.levels)
        survivors = self.sums.sift_window(block, levels, to_beat)
        for level in range(2, levels):
            survivors = self.sums.sift(block, survivors, level, to_beat)

        for survivor in range(survivors):
            bound = self.sums.bound(block, survivor)
            if bound <= block.cost:
                dx, dy = self.sums.position(block, survivor)
                if comes_before_best(block, dx, dy):
                    if block.probe(dx, dy) == block.cost:
                        block.choose(dx, dy, 0)
                elif bound < block.cost:
                    block.probe(dx, dy)


def comes_before_best(block: Block, dx: int, dy: int) -> bool:
    """In full search's order."""
    return not block.best_is(block.centre_dx, block.centre_dy) and (dy < block.dy or (dy == block.dy and dx < block.dx))


class MultilevelElimination(SuccessiveElimination):
    """Successive elimination that goes on to the tighter bounds from 4, 16 and 64 parts of the block.

    A descent from the centre first sets a low cost to beat. Each bound then sifts all that the one before has left.
    Parts are never smaller than 2×2 pixels. The vectors are full search's, ties included.
    """

    def __init__(self, levels: int) -> None:
        self.levels = levels

    def search(self, block: Block) -> None:
        block.probe_centre()
        descend(block)
        self.eliminate(block)
