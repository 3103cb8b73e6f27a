"""Unsymmetrical-cross multi-hexagon search, as in version 12.2 of the H.264 reference encoder."""

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.scan import Search
from motiontool.core.settings import DEFAULT_QP
from motiontool.search.patterns import probe_neighbour, small_diamond, step_hexagon, step_small_diamond


def truncated_predictor(block: Block) -> tuple[int, int]:
    dx, dy = block.fine_predictor()
    return int(dx / 8.0), int(dy / 8.0)


def cross(block: Block, x: int, y: int, width: int, height: int) -> None:
    """The odd offsets below `width` along the row, and below `height` along the column."""
    for offset in range(1, width, 2):
        block.probe(x + offset, y)
        block.probe(x - offset, y)
    for offset in range(1, height, 2):
        block.probe(x, y + offset)
        block.probe(x, y - offset)


def ring(block: Block, x: int, y: int, scale: int) -> None:
    # . . . . o . . . .
    # . . o . . . o . .
    # o . . . . . . . o
    # o . . . . . . . o
    # o . . . + . . . o    and the same below
    for side in range(-1, 2, 2):
        for row in range(-2, 3):
            block.probe(x + 4 * side * scale, y + side * row * scale)
        block.probe(x + 2 * side * scale, y + 3 * side * scale)
        block.probe(x, y + 4 * side * scale)
        block.probe(x - 2 * side * scale, y + 3 * side * scale)


def hexagons_then_diamonds(block: Block, rounds: int) -> None:
    for _ in range(rounds):
        if not step_hexagon(block):
            break
    for _ in range(rounds):
        if not step_small_diamond(block):
            break


class MultiHexagon(Search):
    """Predictors, a wide cross, a 5×5 square, rings of 16 points, then hexagons and small diamonds.

    It stops after the predictors or any ring if the cost is under a threshold set by the frame's width
    and the QP, which counts as 28 without `--qp`. The range shrinks where the neighbours move little.
    It keeps to JM 12.2's 16×16 blocks on the first reference, within a window centred on zero.
    """

    def __init__(self, dynamic_range: bool) -> None:
        self.dynamic_range = dynamic_range

    def prepare(self, pair: Pair) -> None:
        qp = DEFAULT_QP if pair.settings.qp is None else pair.settings.qp
        self.scale = (0.7 + 0.3 * (pair.width // 176)) * (1 - 0.9 * qp / 51)

    def search(self, block: Block) -> None:
        reach = self.reach(block)
        x, y = truncated_predictor(block)
        block.probe_nearest(x, y)
        x, y = block.dx, block.dy
        small_diamond(block, x, y, 1)
        if x != 0 or y != 0:
            block.probe(0, 0)
        if reach < block.search_range:
            block.narrow(x - reach, y - reach, x + reach, y + reach)
        if x != 0 or y != 0:
            step_small_diamond(block)
        if block.cost < block.threshold(750 * self.scale):
            return

        probe_neighbour(block, 0, 0)  # For a partition, its macroblock's vector.
        step_small_diamond(block)
        cross(block, block.dx, block.dy, reach, reach // 2)
        x, y = block.dx, block.dy
        block.probe_area(x - 2, y - 2, x + 2, y + 2)
        for scale in range(1, reach // 4 + 1):
            ring(block, x, y, scale)
            if block.cost < block.threshold(3000 * self.scale):
                return
        hexagons_then_diamonds(block, reach)

    def reach(self, block: Block) -> int:
        known = sum_x = sum_y = largest_x = largest_y = 0
        for right in range(-1, 2):
            down = 0 if right < 0 else -1
            if block.has_neighbour(right, down):
                if block.neighbour_cost(right, down) > block.threshold(2200 * self.scale):
                    return block.search_range
                dx, dy = block.fine_neighbour(right, down)
                dx, dy = abs(dx) // 2, abs(dy) // 2  # JM leaves these in quarter pixels.
                known, sum_x, sum_y = known + 1, sum_x + dx, sum_y + dy
                largest_x, largest_y = max(largest_x, dx), max(largest_y, dy)
        if known < 2 or not self.dynamic_range:
            return block.search_range
        return max(axis_reach(block.search_range, sum_x, largest_x), axis_reach(block.search_range, sum_y, largest_y))


def axis_reach(full: int, total: int, largest: int) -> int:
    least = (full + 4) >> 3 if total == 0 else (full + 2) >> 2 if total > 3 else (3 * full + 8) >> 4
    return min(full, max(least, 2 * largest))


def simplified_multi_hexagon(block: Block) -> None:
    """UMHexagonS with fixed thresholds, a symmetric cross, and no 5×5 square.

    It keeps to JM 12.2's 16×16 blocks, within a window centred on zero.
    """
    x, y = truncated_predictor(block)
    block.probe_nearest(x, y)
    x, y = block.dx, block.dy
    block.probe(0, 0)
    before = block.cost
    small_diamond(block, x, y, 1)
    if before < block.threshold(1000):
        return

    if block.cost > block.threshold(800):
        cross(block, block.dx, block.dy, block.search_range, block.search_range)
        step_hexagon(block)
        ring_x, ring_y = block.dx, block.dy
        for scale in range(1, block.search_range // 4 + 1):
            ring(block, ring_x, ring_y, scale)
    if x != 0 or y != 0:
        step_small_diamond(block)
    if block.cost < block.threshold(1000):
        step_small_diamond(block)
    else:
        hexagons_then_diamonds(block, block.search_range)
