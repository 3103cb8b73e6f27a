"""Enhanced predictive zonal search, as in version 12.2 of the H.264 reference encoder."""

import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block, Pattern
from motiontool.core.pair import Pair
from motiontool.core.scan import Search
from motiontool.search.patterns import large_diamond, lowest_neighbour_cost, small_diamond, square

SMALL_DIAMOND, SQUARE, EXTENDED_DIAMOND, LARGE_DIAMOND = range(4)
NEAR_PREDICTORS, ALL_PREDICTORS = range(2)
PATTERNS = ("small", "square", "extended", "large")


def window_pattern(search_range: int, is_first_block: bool) -> Pattern:
    """Squares at the range and at its halves down to about 4, and more points where no neighbour helps."""
    halvings = -2
    while 2 << 2 * (halvings + 2) <= search_range * search_range:
        halvings += 1  # Ends at log2 of the range, rounded, less two.
    offsets = []
    for halving in range(halvings, -1, -1):
        side = search_range >> halving
        far = (3 * side + 1) >> 1
        points = [(side, 0), (side, side)]
        if is_first_block:
            points += [(far, 0), (far, side), (side, far)]
        for x, y in points:
            offsets += [(x, y), (-y, x), (-x, -y), (y, -x)]
    return Pattern(*offsets)


class Zonal(Search):
    """EPZS's stops and refinement. A subclass gives the centre and the predictors."""

    def __init__(self, pattern: str = "extended", dual: bool = True) -> None:
        self.pattern, self.dual = PATTERNS.index(pattern), dual
        self.search_range = -1

    def prepare(self, pair: Pair) -> NDArray[np.intp] | None:
        self.lay_window(pair.search_range)
        return None

    def lay_window(self, search_range: int) -> None:
        if search_range != self.search_range:
            self.search_range = search_range
            self.window_points = window_pattern(search_range, False)
            self.first_window_points = window_pattern(search_range, True)

    def probe_centre(self, block: Block) -> None:
        dx, dy = block.predictor()
        block.probe_nearest(dx, dy)

    def expected_cost(self, block: Block) -> int:
        return lowest_neighbour_cost(block)

    def probe_predictors(self, block: Block, centre_is_poor: bool) -> None:
        """Probes them in such a way that the block knows the second best."""

    def search(self, block: Block) -> None:
        self.probe_centre(block)
        if block.cost <= block.threshold(256):
            return
        self.centre_dx, self.centre_dy = block.dx, block.dy

        expected = min(max(self.expected_cost(block), block.threshold(256)), block.threshold(1536))
        good_enough = (9 * expected + 2 * block.threshold(256)) >> 3
        self.probe_predictors(block, block.cost > good_enough)
        if block.cost <= good_enough:
            return

        if block.cost >= good_enough + block.threshold(384):
            self.refine(block, block.dx, block.dy, self.pattern)
        elif block.best_is(0, 0) or self.is_near_centre(block):
            self.refine(block, block.dx, block.dy, SMALL_DIAMOND)
        else:
            self.refine(block, block.dx, block.dy, SQUARE)

        if self.dual and block.has_second() and block.cost > good_enough:
            if block.best_is(0, 0) or block.best_is(self.centre_dx, self.centre_dy):
                pattern = SMALL_DIAMOND if self.is_near_centre(block) else SQUARE
            else:
                pattern = EXTENDED_DIAMOND
            self.refine(block, block.second_dx, block.second_dy, pattern)

    def is_near_centre(self, block: Block) -> bool:
        return abs(block.dx - self.centre_dx) <= 1 and abs(block.dy - self.centre_dy) <= 1

    def refine(self, block: Block, x: int, y: int, pattern: int) -> None:
        """Starts at (x, y), and moves only to points that beat the overall best."""
        while True:
            before = block.cost
            if pattern == SMALL_DIAMOND or self.pattern == SMALL_DIAMOND:
                small_diamond(block, x, y, 1)
            elif pattern == SQUARE:
                square(block, x, y, 1)
            else:
                large_diamond(block, x, y)
                if pattern == EXTENDED_DIAMOND:
                    small_diamond(block, x, y, 1)
            if block.cost == before:
                return
            x, y = block.dx, block.dy

    def probe_window_predictors(self, block: Block) -> None:
        if block.col == 0 and block.row == 0:
            block.probe_predictors(self.first_window_points, self.centre_dx, self.centre_dy)
        else:
            block.probe_predictors(self.window_points, self.centre_dx, self.centre_dy)


class Epzs(Zonal):
    """The median, then sets of predictors, then a pattern from the best and from the second best.

    Each stage ends the search if the cost is under a threshold that follows the neighbours' costs. It
    keeps to JM 12.2's P frames with one reference. Give `--centre predictor` for JM's window. Spatial memory
    adds candidates only with sub-pixel vectors.
    """

    def __init__(self, temporal: bool, spatial_memory: bool, window: bool, dual: bool, pattern: str) -> None:
        Zonal.__init__(self, pattern, dual)
        self.temporal, self.spatial_memory, self.window = temporal, spatial_memory, window

    def for_thread(self) -> "Epzs":
        copy = Epzs(self.temporal, self.spatial_memory, self.window, self.dual, PATTERNS[self.pattern])
        copy.lay_window(self.search_range)
        return copy

    def probe_predictors(self, block: Block, centre_is_poor: bool) -> None:
        predictor_set = ALL_PREDICTORS if centre_is_poor else NEAR_PREDICTORS
        if not block.has_set(predictor_set):
            self.consider_predictors(block, centre_is_poor)
        block.probe_set(predictor_set)
        if self.window and centre_is_poor:
            self.probe_window_predictors(block)
        if block.has_neighbour(0, 0):  # A partition also tries its macroblock's vector.
            dx, dy = block.neighbour(0, 0)
            if not block.best_is(dx, dy):
                block.consider(dx, dy)
                block.probe_considered()

    def consider_predictors(self, block: Block, centre_is_poor: bool) -> None:
        block.consider(0, 0)
        self.spatial(block, -1, 0, 3, 0)
        self.spatial(block, 0, -1, 0, 3)
        self.spatial(block, 1, -1, -3, 0)
        self.spatial(block, -1, -1, 0, -3)
        if self.spatial_memory:
            self.remembered(block, -1, 0)
            self.remembered(block, 0, -1)
            self.remembered(block, 1, -1)
        if self.temporal:
            self.earlier(block, 0, 0)
            if centre_is_poor:
                for down in range(-1, 2):
                    self.earlier(block, -1, down)
                    self.earlier(block, 0, down)
                    self.earlier(block, 1, down)

    def spatial(self, block: Block, right: int, down: int, missing_dx: int, missing_dy: int) -> None:
        if block.has_neighbour(right, down):
            dx, dy = block.fine_neighbour(right, down)
            block.consider((dx + 4) >> 3, (dy + 4) >> 3)
        else:
            block.consider(missing_dx, missing_dy)

    def remembered(self, block: Block, right: int, down: int) -> None:
        dx, dy = block.neighbour(right, down)
        block.consider(dx, dy)

    def earlier(self, block: Block, right: int, down: int) -> None:
        dx, dy = block.previous(right, down)
        block.consider(dx, dy)
