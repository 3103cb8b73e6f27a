"""The thesis's two hierarchies: of resolutions, and of block sizes."""

import numpy as np

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.pyramid import Pyramid
from motiontool.core.scan import Search, scan
from motiontool.core.settings import MAX_BLOCK
from motiontool.search.stepwise import three_step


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
        dx, dy = block.centre_dx >> top, block.centre_dy >> top
        radius = block.search_range
        for level in range(top, 0, -1):
            dx, dy = self.pyramid.best_near(block, level, dx, dy, radius)
            dx, dy, radius = 2 * dx, 2 * dy, self.radius
        block.probe_nearest(dx, dy)
        block.probe_area(dx - radius, dy - radius, dx + radius, dy + radius)


class BlockSizes(Search):
    """Searches large blocks first, and then ever smaller ones around the vector of the block that holds them.

    Every level has the full resolution, and each halves the side of the blocks. A large block's points are
    shared among those within it. The thesis describes only the idea, so three-step search on the first level,
    the number of levels and the radius are our choice.
    """

    def __init__(self, levels: int, radius: int) -> None:
        self.levels, self.radius = levels, radius

    def prepare(self, pair: Pair) -> None:
        self.is_first = self.levels == 1 or 2 * pair.size > MAX_BLOCK
        if self.is_first:
            return
        settings = pair.settings._replace(block=2 * pair.size, qp=None, centre="zero")
        larger = Pair(pair.current_plane, pair.reference_plane, settings)
        scan(BlockSizes(self.levels - 1, self.radius), larger)
        pair.count(larger.extra)
        self.vectors = np.stack([larger.motion["dx"], larger.motion["dy"]], axis=-1)
        self.points = larger.motion["points"].copy()

    def search(self, block: Block) -> None:
        if self.is_first:
            three_step(block)
            return
        row, col = block.row // 2, block.col // 2
        if block.nominal_width == block.nominal_height == block.pair.size:  # And not again for its partitions.
            block.count(int(self.points[row, col] * block.width * block.height))
        block.probe_nearest(self.vectors[row, col, 0], self.vectors[row, col, 1])
        block.probe_area(block.dx - self.radius, block.dy - self.radius, block.dx + self.radius, block.dy + self.radius)
