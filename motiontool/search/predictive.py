"""Searches that start from what the neighbouring blocks found."""

import numpy as np

from motiontool.core.block import Block
from motiontool.core.scan import Search
from motiontool.search.patterns import (
    descend,
    descend_diamonds,
    lowest_neighbour_cost,
    nearest,
    neighbour_threshold,
    probe_causal_neighbours,
    small_diamond,
    step_small_diamond,
)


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


def predictive_diamond(block: Block) -> None:
    """Diamond search from the median predictor. Built from a summary; the paper was not at hand."""
    dx, dy = block.predictor()
    block.probe_nearest(dx, dy)
    descend_diamonds(block)


def neighbour_length(block: Block, right: int, down: int) -> int:
    dx, dy = block.neighbour(right, down)
    return abs(dx) + abs(dy)


class FieldAdaptive(Search):
    """Keeps zero if it costs under 512. Otherwise the neighbours' longest vector picks the pattern.

    Up to length 1: small diamonds from zero. Length 2: diamond search. Longer: small diamonds from the
    best of zero and the neighbours. Built from a summary; the paper was not at hand.
    """

    def __init__(self, stop: bool) -> None:
        self.stop_below = 512 if stop else 0

    def search(self, block: Block) -> None:
        if block.probe(0, 0) < block.threshold(self.stop_below):
            return
        activity = max(neighbour_length(block, -1, 0), neighbour_length(block, 0, -1), neighbour_length(block, 1, -1))
        if activity == 2:
            descend_diamonds(block)
            return
        if activity > 2:
            probe_causal_neighbours(block)
        descend(block)


def neighbour_is(block: Block, right: int, down: int, dx: int, dy: int) -> bool:
    x, y = block.neighbour(right, down)
    return block.has_neighbour(right, down) and x == dx and y == dy


def neighbours_are(block: Block, dx: int, dy: int) -> bool:
    return (
        neighbour_is(block, -1, 0, dx, dy) and neighbour_is(block, 0, -1, dx, dy) and neighbour_is(block, 1, -1, dx, dy)
    )


def beats_its_history(block: Block) -> bool:
    dx, dy = block.previous(0, 0)
    return block.has_previous(0, 0) and block.best_is(dx, dy) and block.cost < block.previous_cost(0, 0)


class PredictiveFieldAdaptive(Search):
    """The median, then zero, the co-located vector and the neighbours, then diamonds, with a stop after each.

    It follows the early Xvid encoder. The large diamond is used only where the median is zero and the
    neighbours both cost much and disagree. The size of the bonus for zero is not from a checked source.
    """

    def __init__(self, zero_bonus: int) -> None:
        self.zero_bonus = zero_bonus

    def search(self, block: Block) -> None:
        median_dx, median_dy = block.predictor()
        if block.probe_nearest(median_dx, median_dy) < block.threshold(256) or beats_its_history(block):
            return

        old_dx, old_dy = block.previous(0, 0)
        block.probe(0, 0)
        block.probe(old_dx, old_dy)
        probe_causal_neighbours(block)
        if block.best_is(0, 0) and (median_dx != 0 or median_dy != 0):
            block.choose(0, 0, block.threshold(self.zero_bonus))
        if block.cost <= neighbour_threshold(block) or beats_its_history(block):
            return

        # The second threshold, the neighbours' cost plus 256, reaches 1536 when that cost reaches 1280.
        is_costly = (block.col > 0 or block.row > 0) and lowest_neighbour_cost(block) >= block.threshold(1280)
        if median_dx == 0 and median_dy == 0 and is_costly and not neighbours_are(block, 0, 0):
            descend_diamonds(block)
        elif block.has_previous(0, 0) and neighbours_are(block, old_dx, old_dy):
            step_small_diamond(block)
        else:
            descend(block)


class InterBlock(Search):
    """A small full search around a two-dimensional autoregressive prediction from this frame's neighbours.

    The paper's coefficients were not at hand, so the left, upper left, upper and upper right blocks weigh
    the same. The search stays within the window of `--range`.
    """

    def __init__(self, radius: int) -> None:
        self.radius = radius

    def search(self, block: Block) -> None:
        count = sum_x = sum_y = 0
        for place in range(4):
            right, down = place % 3 - 1, place // 3 - 1
            dx, dy = block.neighbour(right, down)
            count, sum_x, sum_y = count + block.has_neighbour(right, down), sum_x + dx, sum_y + dy
        self.search_around_mean(block, sum_x, sum_y, count)

    def search_around_mean(self, block: Block, sum_x: int, sum_y: int, count: int) -> None:
        block.probe_nearest(nearest(1.0 * sum_x / max(count, 1)), nearest(1.0 * sum_y / max(count, 1)))
        block.probe_area(block.dx - self.radius, block.dy - self.radius, block.dx + self.radius, block.dy + self.radius)


class InterFrame(InterBlock):
    """A small full search around a two-dimensional autoregressive prediction from the previous field.

    The paper's coefficients were not at hand, so the co-located block and its eight neighbours weigh the
    same. The search stays within the window of `--range`.
    """

    def search(self, block: Block) -> None:
        count = sum_x = sum_y = 0
        for place in range(9):
            right, down = place % 3 - 1, place // 3 - 1
            dx, dy = block.previous(right, down)
            count, sum_x, sum_y = count + block.has_previous(right, down), sum_x + dx, sum_y + dy
        self.search_around_mean(block, sum_x, sum_y, count)


class Recursive(Search):
    """Seven candidates and no refinement: the field converges over blocks and frames.

    The candidates are the upper left and upper right vectors, each of those plus an update from a cycle
    of nine, the previous field's vectors two blocks down on either side, and zero. The last three kinds
    pay 0.4%, 0.8% and 1.6% of the largest SAD, times `penalty`. It was designed for `-b 8`. Built from a
    summary; the paper was not at hand.
    """

    def __init__(self, penalty: float) -> None:
        self.penalty = penalty * 0.004 * 255 * 256
        self.updates = np.array([(0, 0), (0, 1), (0, -1), (0, 2), (0, -2), (1, 0), (-1, 0), (3, 0), (-3, 0)], np.intc)
        self.turn = 0

    def search(self, block: Block) -> None:
        self.lowest = -1
        for side in range(-1, 2, 2):
            dx, dy = block.neighbour(side, -1)
            self.consider(block, dx, dy, 0)
        for side in range(-1, 2, 2):
            dx, dy = block.neighbour(side, -1)
            self.turn = (self.turn + 1) % 9
            self.consider(block, dx + self.updates[self.turn, 0], dy + self.updates[self.turn, 1], 1)
        for side in range(-2, 3, 4):
            if block.has_previous(side, 2):
                dx, dy = block.previous(side, 2)
                self.consider(block, dx, dy, 2)
        self.consider(block, 0, 0, 4)
        block.choose(self.dx, self.dy, 0)

    def consider(self, block: Block, dx: int, dy: int, penalties: int) -> None:
        score = block.probe(dx, dy) + block.threshold(penalties * self.penalty)
        if self.lowest < 0 or score < self.lowest:
            self.dx, self.dy, self.lowest = dx, dy, score
