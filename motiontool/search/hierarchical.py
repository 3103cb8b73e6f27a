"""Coarse-to-fine search on a pyramid."""

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.pyramid import Pyramid
from motiontool.core.scan import Search


class Hierarchical(Search):
    """Full search on the smallest level of a mean pyramid, then a small search at each larger level.

    Blocks shrink with the picture, to no less than 2×2. Upper levels always compare by SAD, and a
    position there counts by its share of the block's pixels. The thesis describes only the idea, so the
    number of levels and the radius are our choice.
    """

    def __init__(self, levels: int, radius: int) -> None:
        self.levels, self.radius = levels, radius

    def prepare(self, pair: Pair) -> None:
        self.pyramid = Pyramid(pair, self.levels - 1)

    def search(self, block: Block) -> None:
        top = self.pyramid.top
        while top > 0 and min(block.width, block.height) >> top < 2:
            top -= 1
        dx = dy = 0
        radius = block.search_range
        for level in range(top, 0, -1):
            dx, dy = self.pyramid.best_near(block, level, dx, dy, radius)
            dx, dy, radius = 2 * dx, 2 * dy, self.radius
        block.probe_nearest(dx, dy)
        block.probe_area(dx - radius, dy - radius, dx + radius, dy + radius)
