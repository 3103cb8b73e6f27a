"""Searches that start from what the neighbouring blocks found."""

from motiontool.core.block import Block
from motiontool.core.scan import Search
from motiontool.search.patterns import descend, small_diamond


class AdaptiveRood(Search):
    """Zero, a cross as long as the left block's vector, and that vector itself; then small diamonds.

    The cross has arms of 2 in the first column. Zero-motion prejudgment is off by default, as in the
    MATLAB code behind most published comparisons.
    """

    def __init__(self, zmp: bool, zmp_threshold: int) -> None:
        self.prejudge_below = zmp_threshold if zmp else 0

    def search(self, block: Block) -> None:
        if block.probe(0, 0) < block.threshold(self.prejudge_below):
            return
        dx, dy = block.neighbour(-1, 0)
        arm = max(abs(dx), abs(dy)) if block.has_neighbour(-1, 0) else 2
        small_diamond(block, 0, 0, arm)
        block.probe(dx, dy)
        descend(block)
