"""Where the previous field's blocks go if they keep moving, and the two searches that start from that alone."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.scan import Search
from motiontool.search.patterns import descend, nearest, probe_causal_neighbours, small_diamond, step_small_diamond


class Landings:
    """For each block, a linked list of the previous field's blocks that land on it, in raster order.

    `first[row, col]` starts a list, `following[i]` continues it, and -1 ends it. Landing i has the vector
    (`dx[i]`, `dy[i]`) and the `cost[i]` per pixel of its block, and covers `area[i]` pixels. With `is_fine`, the
    vectors are the final ones, in eighths of a pixel.
    """

    def __init__(self, pair: Pair, previous: NDArray[Any] | None, is_fine: bool = False) -> None:
        self.first = np.full((pair.rows, pair.cols), -1, np.intc)
        self.following, self.dx, self.dy, self.area = np.zeros((4, 4 * pair.rows * pair.cols), np.intc)
        self.cost = np.zeros(4 * pair.rows * pair.cols)
        self.count = 0
        if previous is not None:
            dx, dy = previous["fine_dx" if is_fine else "dx"], previous["fine_dy" if is_fine else "dy"]
            self.add_field(pair, dx, dy, previous["cost"], pair.settings.distance * (8 if is_fine else 1))

    def add_field(self, pair: Pair, dx: NDArray[Any], dy: NDArray[Any], cost: NDArray[Any], steps: float) -> None:
        size = pair.size
        for row in range(pair.rows - 1, -1, -1):
            for col in range(pair.cols - 1, -1, -1):
                w, h = min(size, pair.width - col * size), min(size, pair.height - row * size)
                # A vector counts so many steps for each pixel that the block moves in one frame.
                x, y = col * size - nearest(dx[row, col] / steps), row * size - nearest(dy[row, col] / steps)
                left, right, top, bottom = max(x, 0), min(x + w, pair.width), max(y, 0), min(y + h, pair.height)
                if left >= right or top >= bottom:
                    continue
                for under_row in range(top // size, (bottom - 1) // size + 1):
                    for under_col in range(left // size, (right - 1) // size + 1):
                        across = min(right, (under_col + 1) * size) - max(left, under_col * size)
                        down = min(bottom, (under_row + 1) * size) - max(top, under_row * size)
                        i = self.count
                        self.dx[i], self.dy[i], self.area[i] = dx[row, col], dy[row, col], across * down
                        self.cost[i] = cost[row, col] / (1.0 * w * h)
                        self.following[i] = self.first[under_row, under_col]
                        self.first[under_row, under_col] = i
                        self.count += 1

    def weighted_means(self) -> NDArray[np.float64]:
        """Four planes: dx, dy and the cost per pixel, each weighted by area, and the total area."""
        means = np.zeros((4, self.first.shape[0], self.first.shape[1]))
        sums = means
        for row in range(self.first.shape[0]):
            for col in range(self.first.shape[1]):
                i = self.first[row, col]
                while i >= 0:
                    sums[0, row, col] += self.area[i] * self.dx[i]
                    sums[1, row, col] += self.area[i] * self.dy[i]
                    sums[2, row, col] += self.area[i] * self.cost[i]
                    sums[3, row, col] += self.area[i]
                    i = self.following[i]
        means[:3] /= np.maximum(means[3], 1)
        return means


class AdaptiveRegion(Search):
    """Full search within the union of local regions, one for each previous block that lands on this one.

    A block lands where its own motion takes it next. Its region is centred on its vector, and reaches that
    vector's length plus `offset` on each axis. Our copy of the paper lacks the figure that shows the regions,
    and this reading fits its table 1. The text is silent on the first pair and on blocks where nothing lands;
    both get the whole window. It uses range 15.

    Diagnostics, for each block: `regions`, how many landed, and `region_size`, the positions in their union.
    """

    def __init__(self, offset: int) -> None:
        self.offset = offset

    def prepare(self, pair: Pair) -> None:
        self.landings = Landings(pair, pair.previous_motion)
        regions, sizes = np.zeros((2, pair.rows, pair.cols), np.intc)
        self.regions, self.sizes = regions, sizes
        pair.diagnostics.update(regions=regions, region_size=sizes)

    def search(self, block: Block) -> None:
        block.probe(0, 0)  # It lies in every region.
        i = self.landings.first[block.row, block.col]
        if i < 0:
            block.probe_area(block.min_dx, block.min_dy, block.max_dx, block.max_dy)
        regions = 0
        while i >= 0:
            dx, dy = self.landings.dx[i], self.landings.dy[i]
            across, down = abs(dx) + self.offset, abs(dy) + self.offset
            block.probe_area(dx - across, dy - down, dx + across, dy + down)
            regions += 1
            i = self.landings.following[i]
        self.regions[block.row, block.col], self.sizes[block.row, block.col] = regions, block.visited


class ElasticDiamond(Search):
    """The inertia predictor, the neighbours and zero, then a diamond that stretches while that helps.

    The paper was not at hand, and only its name and its use of inertia are sure. Here the predictor is the
    vector of the previous block that lands with the largest overlap, and the search stops there if it costs
    under `threshold`. The elastic step tries the diagonals, then the points two away from the new best.
    """

    def __init__(self, threshold: int) -> None:
        self.threshold = threshold

    def prepare(self, pair: Pair) -> None:
        self.landings = Landings(pair, pair.previous_motion)

    def search(self, block: Block) -> None:
        dx = dy = largest = 0
        i = self.landings.first[block.row, block.col]
        while i >= 0:
            if self.landings.area[i] > largest:
                dx, dy, largest = self.landings.dx[i], self.landings.dy[i], self.landings.area[i]
            i = self.landings.following[i]
        if block.probe_nearest(dx, dy) < block.threshold(self.threshold):
            return
        block.probe(0, 0)
        probe_causal_neighbours(block)
        if not step_small_diamond(block):
            return
        while True:
            x, y = block.dx, block.dy
            for corner in range(4):
                block.probe(x + 2 * (corner % 2) - 1, y + 2 * (corner // 2) - 1)
            x, y = block.dx, block.dy
            small_diamond(block, x, y, 2)
            if block.best_is(x, y):
                break
        descend(block)
