# cython: cdivision=True
"""The whole-pixel searches of the x264 encoder."""

import numpy as np

from motiontool.core.block import Block, Pattern
from motiontool.core.costs import COSTS, rate_weight
from motiontool.core.pair import Pair
from motiontool.core.scan import Search
from motiontool.search import offsets

METHODS = ("dia", "hex", "umh")
DIA, HEX, UMH = range(3)
OVERHANG = 18  # How far outside the picture a macroblock may start or walk on, in pixels.
LONGEST_DIFFERENCE = 1 << 14  # Between a vector and its predictor, in quarter pixels.

# The order of a pattern settles ties.
DIAMOND = Pattern((0, -1), (0, 1), (-1, 0), (1, 0))
HEXAGON = Pattern((-2, 0), (-1, 2), (1, 2), (2, 0), (1, -2), (-1, -2))
SQUARE = Pattern(*offsets.SQUARE)
LARGE_DIAMOND = Pattern((0, -2), (-1, -1), (1, -1), (-2, 0), (2, 0), (-1, 1), (1, 1), (0, 2))
KNIGHTS_MOVES = Pattern((-1, -2), (1, -2), (-2, -1), (2, -1), (-2, 1), (2, 1), (-1, 2), (1, 2))
CORNERS = Pattern((-2, -2), (-2, 2), (2, -2), (2, 2))
RING = Pattern(
    *((0, -4), (0, 4), (-2, -3), (2, -3), (-4, -2), (4, -2), (-4, -1), (4, -1)),
    *((-4, 0), (4, 0), (-4, 1), (4, 1), (-4, 2), (4, 2), (-2, 3), (2, 3)),
)

# umh's thresholds, for 16×16.
EXCELLENT, GOOD = 500, 2000
# Its range is scaled by so many quarters. The row goes by how far the candidates spread, and the column by the cost.
RANGE_QUARTERS = [[3, 3, 4, 4], [3, 4, 4, 4], [4, 4, 4, 5], [4, 4, 5, 6]]
SPREAD_LIMITS = [10, 20, 40]
COST_LIMITS = [1000, 2000, 4000]


class X264(Search):
    """The median and its neighbours' vectors, then a diamond, a hexagon or an uneven multi-hexagon search.

    It compares candidates by x264's own rate term, which is a smooth logarithm, and takes none without `--qp`. The
    median starts without its rate. `merange` limits the steps and is no window, so x264 itself may end further off than
    the range allows here. Give `--centre predictor`, or a larger range, to let it.

    For whole blocks, the three methods give libx264's vectors at `subme=0`. Where x264 starts a partition from other
    partitions, this one starts from the macroblock's vector and the parent's.
    """

    def __init__(self, method: str, merange: int) -> None:
        self.method = METHODS.index(method)
        self.merange = merange
        self.weight = -1.0
        self.cost = 0

    def for_thread(self) -> "X264":
        copy = X264(METHODS[self.method], self.merange)
        copy.rates = self.rates
        return copy

    def prepare(self, pair: Pair) -> None:
        weight, qp = 0.0, pair.settings.qp
        if qp is not None:
            weight = max(round(2 ** ((qp - 12) / 6.0)), 1)
            weight *= 1.0 * pair.rate_weight / rate_weight(qp, COSTS["sad"], 8)  # For other costs and depths.
        if weight != self.weight:
            bits = 2 * np.log2(np.arange(LONGEST_DIFFERENCE + 1) + 1) + 1.718
            bits[0] = 0.718
            self.weight = weight
            self.rates = (weight * bits + 0.5).astype(np.longlong)

    def search(self, block: Block) -> None:
        reach = self.merange if self.merange else block.search_range
        self.start(block)
        if self.method == DIA:
            self.diamonds(block, reach)
        elif self.method == HEX:
            self.hexagons(block, reach)
        else:
            self.multi_hexagon(block, reach)
        block.choose(self.dx, self.dy, 0)

    # Comparing

    def check(self, block: Block, dx: int, dy: int) -> bool:
        """Says whether the position has become the best."""
        if not block.allows(dx, dy):
            return False
        cost = block.probe(dx, dy) - block.rate(8 * dx, 8 * dy)
        cost += self.rates[abs(4 * dx - self.predicted_dx)] + self.rates[abs(4 * dy - self.predicted_dy)]
        if cost >= self.cost:
            return False
        self.dx, self.dy = dx, dy
        self.cost = cost
        return True

    def check_pattern(self, block: Block, pattern: Pattern, x: int, y: int) -> int:
        """Returns the number of the point that has become the best, or -1."""
        winner = -1
        for number in range(pattern.count()):
            right, down = pattern.offset(number)
            if self.check(block, x + right, y + down):
                winner = number
        return winner

    def is_within_limits(self, dx: int, dy: int) -> bool:
        return self.min_dx <= dx <= self.max_dx and self.min_dy <= dy <= self.max_dy

    # The start. Its vectors are in quarter pixels.

    def start(self, block: Block) -> None:
        size = block.pair.size
        self.min_dx = max(block.min_dx, -size * block.col - OVERHANG)
        self.max_dx = min(block.max_dx, size * (block.pair.cols - 1 - block.col) + OVERHANG)
        self.min_dy = max(block.min_dy, -size * block.row - OVERHANG)
        self.max_dy = min(block.max_dy, size * (block.pair.rows - 1 - block.row) + OVERHANG)

        dx, dy = block.fine_predictor()
        self.predicted_dx, self.predicted_dy = dx >> 1, dy >> 1
        dx, dy = self.nearest(block, (dx + 4) >> 3, (dy + 4) >> 3)
        self.dx = self.median_dx = dx
        self.dy = self.median_dy = dy
        self.cost = block.probe(dx, dy) - block.rate(8 * dx, 8 * dy)

        self.spread = self.gaps = 0
        if block.has_neighbour(0, 0):  # Its macroblock has been searched, so this is a partition.
            self.last_dx, self.last_dy = self.predicted_dx, self.predicted_dy
            self.try_neighbour(block, 0, 0)
            self.try_candidate(block, block.parent_dx >> 1, block.parent_dy >> 1)
        else:
            self.gaps = -1  # The first candidate has none before it.
            self.try_neighbour(block, -1, 0)
            self.try_neighbour(block, 0, -1)
            self.try_neighbour(block, -1, -1)
            self.try_neighbour(block, 1, -1)
            self.try_previous(block, 0, 0)
            self.try_previous(block, 1, 0)
            self.try_previous(block, 0, 1)
        if self.median_dx != 0 or self.median_dy != 0:
            self.check(block, 0, 0)

    def try_neighbour(self, block: Block, right: int, down: int) -> None:
        dx, dy = block.fine_neighbour(right, down)
        self.try_candidate(block, dx >> 1, dy >> 1)

    def try_previous(self, block: Block, right: int, down: int) -> None:
        if block.has_previous(right, down):
            dx, dy = block.previous(right, down)
            self.try_candidate(block, 4 * dx, 4 * dy)

    def try_candidate(self, block: Block, quarter_dx: int, quarter_dy: int) -> None:
        if self.gaps >= 0:
            self.spread += abs(quarter_dx - self.last_dx) + abs(quarter_dy - self.last_dy)
        self.gaps += 1
        self.last_dx, self.last_dy = quarter_dx, quarter_dy

        dx, dy = (quarter_dx + 2) >> 2, (quarter_dy + 2) >> 2
        if (dx != 0 or dy != 0) and (dx != self.median_dx or dy != self.median_dy):
            dx, dy = self.nearest(block, dx, dy)
            self.check(block, dx, dy)

    def nearest(self, block: Block, dx: int, dy: int) -> tuple[int, int]:
        """Within x264's limits, and above all within the window."""
        dx, dy = min(max(dx, self.min_dx), self.max_dx), min(max(dy, self.min_dy), self.max_dy)
        return min(max(dx, block.min_dx), block.max_dx), min(max(dy, block.min_dy), block.max_dy)

    # The three methods

    def diamonds(self, block: Block, reach: int) -> None:
        for _ in range(reach):
            if self.check_pattern(block, DIAMOND, self.dx, self.dy) < 0 or not self.is_within_limits(self.dx, self.dy):
                return

    def hexagons(self, block: Block, reach: int) -> None:
        """After the first hexagon, only the three points ahead are new."""
        heading = self.check_pattern(block, HEXAGON, self.dx, self.dy)
        for _ in range(reach // 2 - 1):
            if heading < 0 or not self.is_within_limits(self.dx, self.dy):
                break
            x, y = self.dx, self.dy
            first, heading = heading + 5, -1
            for number in range(first, first + 3):
                right, down = HEXAGON.offset(number % 6)
                if self.check(block, x + right, y + down):
                    heading = number % 6
        self.check_pattern(block, SQUARE, self.dx, self.dy)

    def multi_hexagon(self, block: Block, reach: int) -> None:
        start_cost = self.cost
        self.check_pattern(block, DIAMOND, self.median_dx, self.median_dy)
        if self.median_dx != 0 or self.median_dy != 0:
            self.check_pattern(block, DIAMOND, 0, 0)
        if block.has_neighbour(0, 0) and block.nominal_width == block.nominal_height == 4:
            self.hexagons(block, reach)
            return

        near_cost = self.cost
        if (self.dx != 0 or self.dy != 0) and (self.dx != self.median_dx or self.dy != self.median_dy):
            self.check_pattern(block, DIAMOND, self.dx, self.dy)
        x, y = self.dx, self.dy
        cross_start = 3 if self.cost == near_cost else 1

        if self.cost == near_cost and self.cost < block.threshold(GOOD):
            self.check_pattern(block, LARGE_DIAMOND, x, y)
            if self.cost == start_cost and self.cost < block.threshold(EXCELLENT):
                return
            if self.cost == near_cost:
                short_reach = reach // 2 | 1
                self.cross(block, x, y, 3, short_reach, short_reach)
                self.check_pattern(block, KNIGHTS_MOVES, x, y)
                if self.cost == near_cost:
                    return
                cross_start = short_reach + 2

        reach = self.scaled_reach(block, reach)
        self.cross(block, x, y, cross_start, reach, reach // 2)
        self.check_pattern(block, CORNERS, x, y)
        self.rings(block, max(reach // 4, 1))
        if self.is_within_limits(self.dx, self.dy):
            self.hexagons(block, reach)

    def scaled_reach(self, block: Block, reach: int) -> int:
        row = column = 0
        for i in range(3):
            row += self.spread >= SPREAD_LIMITS[i] * self.gaps
            column += self.cost >= block.threshold(COST_LIMITS[i])
        return reach * RANGE_QUARTERS[row][column] // 4

    def cross(self, block: Block, x: int, y: int, start: int, width: int, height: int) -> None:
        for offset in range(start, width, 2):
            if x + offset <= self.max_dx:
                self.check(block, x + offset, y)
            if x - offset >= self.min_dx:
                self.check(block, x - offset, y)
        for offset in range(start, height, 2):
            if y + offset <= self.max_dy:
                self.check(block, x, y + offset)
            if y - offset >= self.min_dy:
                self.check(block, x, y - offset)

    def rings(self, block: Block, count: int) -> None:
        x, y = self.dx, self.dy
        for scale in range(1, count + 1):
            for number in range(RING.count()):
                right, down = RING.offset(number)
                if self.is_within_limits(x + scale * right, y + scale * down):
                    self.check(block, x + scale * right, y + scale * down)
