"""CATME (Huska and Kulla) as a plug-in. It finds the vectors of the built-in `catme`.

motiontool render clip.y4m --plugin examples/catme.py -a my-catme --view classes -o classes.png
"""

import math

import numpy as np
from reliability import FLAT, classes_of

import motiontool
from motiontool import Block, patterns

EXTENDED_DIAMOND = patterns.LARGE_DIAMOND + patterns.SMALL_DIAMOND


@motiontool.register_search("my-catme", title="Content adaptive true motion estimator", compiled=True)
class Catme:
    """Searches corners, then edges, then flat blocks, each from the more reliable vectors around it."""

    def __init__(self, th: int = 4) -> None:
        self.th = th
        self.second = (0, 0, -1)  # The second best predictor and its cost, which is -1 while there is none.
        quadrant = sorted(((-x, -y) for x in range(1, th + 1) for y in range(th + 1)), key=lambda at: math.hypot(*at))
        turn = np.array([[0, 1], [-1, 0]])
        self.quadrants = np.array([quadrant @ np.linalg.matrix_power(turn, turns) for turns in range(4)])

    def prepare(self, pair: motiontool.Pair) -> np.ndarray:
        classes = pair.diagnostics["class"] = classes_of(pair)
        pair.count(pair.current.size)
        self.classes = np.pad(classes, self.th, constant_values=FLAT)
        return np.argsort(classes, axis=None, kind="stable")

    def search(self, block: Block) -> None:
        guides = self.more_reliable_neighbours(block)
        sum_x = sum_y = total = 0.0
        for right, down in guides:
            dx, dy = block.neighbour(right, down)
            weight = 1 / np.hypot(right, down)
            sum_x, sum_y, total = sum_x + weight * dx, sum_y + weight * dy, total + weight
        # The A predictor, and then the B set.
        if block.probe_nearest(rounded(sum_x, total), rounded(sum_y, total)) <= block.threshold(256):
            return
        centre, self.second = (block.dx, block.dy), (0, 0, -1)
        self.consider(block, 0, 0)
        for right, down in guides:
            dx, dy = block.neighbour(right, down)
            self.consider(block, dx, dy)
        self.refine_as_epzs(block, centre)

    def more_reliable_neighbours(self, block: Block) -> list[tuple[int, int]]:
        """The nearest in each quadrant."""
        row, col = block.row + self.th, block.col + self.th
        found = []
        for quadrant in self.quadrants:
            for right, down in quadrant:
                if self.classes[row + down, col + right] < self.classes[row, col]:
                    found.append((right, down))
                    break
        return found

    def consider(self, block: Block, dx: int, dy: int) -> None:
        if block.allows(dx, dy) and not block.best_is(dx, dy):
            best = (block.dx, block.dy, block.cost)
            cost = block.probe(dx, dy)
            if cost < best[2]:
                self.second = best
            elif not 0 <= self.second[2] <= cost:
                self.second = (dx, dy, cost)

    def refine_as_epzs(self, block: Block, centre: tuple[int, int]) -> None:
        expected = 0
        if block.has_neighbour(-1, 0) and block.has_neighbour(0, -1) and block.has_neighbour(1, -1):
            expected = min(block.neighbour_cost(-1, 0), block.neighbour_cost(0, -1), block.neighbour_cost(1, -1))
        expected = min(max(expected, block.threshold(256)), block.threshold(1536))
        enough = (9 * expected + 2 * block.threshold(256)) // 8
        if block.cost <= enough:
            return
        if block.cost >= enough + block.threshold(384):
            walk(block, EXTENDED_DIAMOND, block.dx, block.dy)
        elif block.best_is(0, 0) or is_near(block, centre):
            walk(block, patterns.SMALL_DIAMOND, block.dx, block.dy)
        else:
            walk(block, patterns.SQUARE, block.dx, block.dy)

        x, y, cost = self.second
        if cost < 0 or block.cost <= enough:
            return
        if not (block.best_is(0, 0) or block.best_is(centre[0], centre[1])):
            walk(block, EXTENDED_DIAMOND, x, y)
        elif is_near(block, centre):
            walk(block, patterns.SMALL_DIAMOND, x, y)
        else:
            walk(block, patterns.SQUARE, x, y)


def walk(block: Block, pattern: tuple[tuple[int, int], ...], x: int, y: int) -> None:
    while block.probe_pattern(pattern, x, y):
        x, y = block.dx, block.dy


def is_near(block: Block, centre: tuple[int, int]) -> bool:
    return max(abs(block.dx - centre[0]), abs(block.dy - centre[1])) <= 1


def rounded(weighted_sum: float, weights: float) -> int:
    """The mean, with halves away from zero."""
    return int(weighted_sum / weights + math.copysign(0.5, weighted_sum)) if weights else 0
