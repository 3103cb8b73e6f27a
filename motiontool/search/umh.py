# cython: cdivision=True
"""Unsymmetrical-cross multi-hexagon search, as in version 12.2 of the H.264 reference encoder."""

from motiontool.core.block import Block, Pattern
from motiontool.core.pair import Pair
from motiontool.core.scan import Search
from motiontool.core.settings import DEFAULT_QP
from motiontool.search.patterns import small_diamond, step_hexagon, step_small_diamond

# JM's tables, for 16×16, 16×8, 8×16, 8×8, 8×4, 4×8 and 4×4.
AREAS = [256, 128, 128, 64, 32, 32, 16]
IN_MACROBLOCK = [1, 2, 2, 4, 8, 8, 16]
MEDIAN_STOPS = [750, 350, 350, 170, 80, 80, 40]
RING_STOPS = [3000, 1500, 1500, 800, 400, 400, 200]
RANGE_LIMITS = [2200, 1000, 1000, 500, 250, 250, 120]
HEXAGON_ALPHAS = [0.01, 0.01, 0.01, 0.02, 0.03, 0.03, 0.04]
DIAMOND_ALPHAS = [0.06, 0.07, 0.07, 0.08, 0.12, 0.11, 0.15]
SIMPLIFIED_SHIFTS = [0, 1, 1, 2, 3, 3, 1]
MACROBLOCK, SMALLEST = 0, 6
# H.264's quantiser for a DC coefficient, by QP modulo 6.
QUANTISERS = (13107, 11916, 10082, 9362, 8192, 7282)
GO_ON, TO_HEXAGONS, TO_DIAMONDS = range(3)

# . . . . 7 . . . .
# . . 6 . . . 8 . .
# 5 . . . . . . . 9
# 4 . . . . . . . 10
# 3 . . . + . . . 11    and so on, round to 16
RING = Pattern(
    *((-4, 2), (-4, 1), (-4, 0), (-4, -1), (-4, -2), (-2, -3), (0, -4), (2, -3)),
    *((4, -2), (4, -1), (4, 0), (4, 1), (4, 2), (2, 3), (0, 4), (-2, 3)),
)
FIVE_BY_FIVE = Pattern(*[(dx, dy) for dy in range(-2, 3) for dx in range(-2, 3) if dx or dy])


def shape_of(block: Block) -> int:
    """Its place in JM's tables. A square of another size counts as the nearest."""
    if block.nominal_width == block.nominal_height:
        return 3 if 6 <= block.nominal_width < 12 else SMALLEST if 4 <= block.nominal_width < 6 else MACROBLOCK
    return (1 if block.nominal_width + block.nominal_height == 24 else 4) + (block.nominal_width < block.nominal_height)


def limit(block: Block, shape: int, sad: float) -> int:
    """A threshold that JM states for this block's shape."""
    return block.threshold(sad * IN_MACROBLOCK[shape])


def probe_parent(block: Block) -> None:
    if block.nominal_width * block.nominal_height < block.pair.size * block.pair.size:
        block.probe(int(block.parent_dx / 8.0), int(block.parent_dy / 8.0))


def truncated_predictor(block: Block) -> tuple[int, int]:
    dx, dy = block.fine_predictor()
    return int(dx / 8.0), int(dy / 8.0)


def cross(block: Block, x: int, y: int, width: int, height: int) -> None:
    """The odd offsets below `width` along the row, and below `height` along the column."""
    for offset in range(1, width, 2):
        block.consider(x + offset, y)
        block.consider(x - offset, y)
    for offset in range(1, height, 2):
        block.consider(x, y + offset)
        block.consider(x, y - offset)
    block.probe_considered()


def ring(block: Block, x: int, y: int, scale: int) -> None:
    block.probe_pattern(RING, x, y, scale)


def hexagons(block: Block, rounds: int) -> None:
    for _ in range(rounds):
        if not step_hexagon(block):
            break


def diamonds(block: Block, rounds: int) -> None:
    for _ in range(rounds):
        if not step_small_diamond(block):
            break


class MultiHexagon(Search):
    """Predictors, a wide cross, a 5×5 square, rings of 16 points, then hexagons and small diamonds.

    It stops after the predictors or any ring if the cost is under a threshold set by the frame's width
    and the QP, which counts as 28 without `--qp`. The range shrinks where the neighbours move little.
    A partition also tries its parent's vector, and skips ahead once it costs about half of what that did.
    4×4 blocks always skip the cross, the square and the rings.

    It follows JM 12.2 on the first reference, and treats every other as a first. A partition's range comes
    from the neighbours of its macroblock. Give `--centre predictor` for JM's window.
    """

    def __init__(self, dynamic_range: bool) -> None:
        self.dynamic_range = dynamic_range
        self.forget()

    def forget(self) -> None:
        self.col = -1
        self.scaled_for = [0 for _ in AREAS]
        self.median_stops = [0 for _ in AREAS]
        self.ring_stops = [0 for _ in AREAS]
        self.range_limits = [0 for _ in AREAS]
        self.allowances = [0.0 for _ in AREAS]

    def for_thread(self) -> "MultiHexagon":
        copy = MultiHexagon(self.dynamic_range)
        copy.scale, copy.tolerance = self.scale, self.tolerance
        return copy

    def prepare(self, pair: Pair) -> None:
        self.forget()
        qp = DEFAULT_QP if pair.settings.qp is None else pair.settings.qp
        width_factor = 0.7 + 0.3 * (pair.width // 176)
        self.scale = width_factor * (1 - 0.9 * qp / 51)
        # The largest coefficient that the quantiser drops sets how far a cost may exceed its prediction.
        step = 1 << 15 + qp // 6
        self.tolerance = ((step - step // 6) // QUANTISERS[qp % 6] / (2 * 5.61) * width_factor) ** 0.5

    def search(self, block: Block) -> None:
        shape = shape_of(block)
        if self.scaled_for[shape] != block.values_per_probe:
            self.scale_limits(block, shape)
        reach = self.reach(block, shape)
        x, y = truncated_predictor(block)
        block.probe_nearest(x, y)
        x, y = block.dx, block.dy
        self.diamond(block)
        if x != 0 or y != 0:
            block.probe(0, 0)
        if reach < block.search_range:
            block.narrow(x - reach, y - reach, x + reach, y + reach)
        if x != 0 or y != 0:
            self.new_diamond(block)
        if block.cost < self.median_stops[shape]:
            return

        probe_parent(block)
        self.new_diamond(block)
        shortcut = self.shortcut(block, shape)
        if shape != SMALLEST and shortcut == GO_ON:
            cross(block, block.dx, block.dy, reach, reach // 2)
            shortcut = self.shortcut(block, shape)
        x, y = block.dx, block.dy
        if shape != SMALLEST and shortcut == GO_ON:
            block.probe_pattern(FIVE_BY_FIVE, x, y, 1)
            shortcut = self.shortcut(block, shape)
        if shape != SMALLEST and shortcut == GO_ON:
            for scale in range(1, reach // 4 + 1):
                ring(block, x, y, scale)
                if block.cost < self.ring_stops[shape]:
                    return
        if shortcut != TO_DIAMONDS:
            hexagons(block, reach)
        if not block.best_is(self.diamond_dx, self.diamond_dy):
            diamonds(block, reach)

    def scale_limits(self, block: Block, shape: int) -> None:
        """They hold for every block of this shape, unless the picture's edge cuts it."""
        self.scaled_for[shape] = block.values_per_probe
        self.median_stops[shape] = limit(block, shape, MEDIAN_STOPS[shape] * self.scale)
        self.ring_stops[shape] = limit(block, shape, RING_STOPS[shape] * self.scale)
        self.range_limits[shape] = limit(block, shape, RANGE_LIMITS[shape] * self.scale)
        root = limit(block, shape, AREAS[shape] * self.tolerance)
        self.allowances[shape] = 1.0 * root * root  # JM's Bsize.

    def diamond(self, block: Block) -> None:
        self.diamond_dx, self.diamond_dy = block.dx, block.dy
        step_small_diamond(block)

    def new_diamond(self, block: Block) -> None:
        """Around the same centre as the last, it would hold only repeats."""
        if not block.best_is(self.diamond_dx, self.diamond_dy):
            self.diamond(block)

    def shortcut(self, block: Block, shape: int) -> int:
        """JM's early termination, by the cost that the parent predicts."""
        predicted = block.parent_cost // 2
        if predicted == 0:
            return GO_ON
        excess = block.cost - predicted - self.allowances[shape] / predicted
        if excess < -DIAMOND_ALPHAS[shape] * predicted:
            return TO_DIAMONDS
        return TO_HEXAGONS if excess < -HEXAGON_ALPHAS[shape] * predicted else GO_ON

    def reach(self, block: Block, shape: int) -> int:
        if block.col != self.col or block.row != self.row:
            self.survey_neighbours(block)
        if block.share_of(self.highest_cost) > self.range_limits[shape]:
            return block.search_range
        return self.dynamic_reach

    def survey_neighbours(self, block: Block) -> None:
        """What the left, upper and upper right macroblocks say holds for all the parts of this one."""
        self.col, self.row = block.col, block.row
        self.highest_cost = known = sum_x = sum_y = largest_x = largest_y = 0
        for right in range(-1, 2):
            down = 0 if right < 0 else -1
            if block.has_neighbour(right, down):
                self.highest_cost = max(self.highest_cost, block.whole_neighbour_cost(right, down))
                dx, dy = block.fine_neighbour(right, down)
                dx, dy = abs(dx) // 2, abs(dy) // 2  # JM leaves these in quarter pixels.
                known += 1
                sum_x, sum_y = sum_x + dx, sum_y + dy
                largest_x, largest_y = max(largest_x, dx), max(largest_y, dy)
        full = self.dynamic_reach = block.search_range
        if known >= 2 and self.dynamic_range:
            self.dynamic_reach = max(axis_reach(full, sum_x, largest_x), axis_reach(full, sum_y, largest_y))


def axis_reach(full: int, total: int, largest: int) -> int:
    least = (full + 4) >> 3 if total == 0 else (full + 2) >> 2 if total > 3 else (3 * full + 8) >> 4
    return min(full, max(least, 2 * largest))


def simplified_multi_hexagon(block: Block) -> None:
    """UMHexagonS with fixed thresholds, a symmetric cross, and no 5×5 square.

    Blocks below 16×16 take the cross and the rings only at a far higher cost, and a partition also tries its
    parent's vector. It follows JM 12.2, whose thresholds for 4×4 are those of 16×8. Give `--centre predictor`
    for JM's window.
    """
    shape = shape_of(block)
    shift = SIMPLIFIED_SHIFTS[shape]
    x, y = truncated_predictor(block)
    block.probe_nearest(x, y)
    x, y = block.dx, block.dy
    block.probe(0, 0)
    before = block.cost
    small_diamond(block, x, y, 1)
    if before < limit(block, shape, 1000 >> shift):
        return

    if block.cost > limit(block, shape, 800 if shape == MACROBLOCK else 7000 >> shift):
        cross(block, block.dx, block.dy, block.search_range, block.search_range)
        step_hexagon(block)
        ring_x, ring_y = block.dx, block.dy
        for scale in range(1, block.search_range // 4 + 1):
            ring(block, ring_x, ring_y, scale)
    probe_parent(block)
    if x != 0 or y != 0:
        step_small_diamond(block)
    if block.cost < limit(block, shape, 1000 >> shift):
        step_small_diamond(block)
    else:
        hexagons(block, block.search_range)
        diamonds(block, block.search_range)
