"""Our own search for the motion that really happened. Vectors are in eighths of a pixel throughout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.pyramid import Pyramid
from motiontool.core.scan import Search
from motiontool.search.truemotion_grids import cell_means, enlarged_field
from motiontool.subpel.matcher import Matcher

# The four nearest neighbours, then the diagonal ones.
RIGHT, DOWN = [-1, 1, 0, 0, -1, 1, -1, 1], [0, 0, -1, 1, -1, -1, 1, 1]
# A neighbour that differs by more than five pixels belongs to another object, and pulls no harder.
BREAK = 40
FAR_CELLS = 4


class TrueMotion(Search):
    """Finds the whole field coarse to fine, trading each window's match against agreement with its neighbours.

    On each level of a pyramid, every cell first takes its best match near what its parent and neighbours have.
    Two more sweeps then pull it towards those neighbours that look alike and match well. It compares
    by SAD whatever `--cost` is, and finds fractions itself whatever `--subpel` is. Each
    block gets an equal share of the points. Use it with `-b 8 --precision 4 --border extend`.
    """

    def __init__(self, smoothness: float, contrast: float, overlap: int, trust: float) -> None:
        self.smoothness, self.contrast, self.overlap, self.trust = smoothness, contrast, overlap, trust

    def prepare(self, pair: Pair) -> None:
        # The top level is searched in full, so it should have about four pixels of range.
        pyramid = Pyramid(pair, max(2, (pair.settings.range - 1).bit_length() - 2))
        compared, vectors, parent_cell = 0, np.zeros((1, 1, 2), np.intc), 1
        for level in range(pyramid.top, -1, -1):
            cell, reach = 4 if level else pair.size, -(-pair.search_range >> level)
            current, reference = pyramid.current[level], pyramid.reference[level]
            matcher = Matcher(current, reference.padded(reach + 1), cell, self.overlap if cell == 4 else 0)
            pair.count(4 * current.width * current.height)  # Three half-pixel planes, and the cells' means.
            vectors = enlarged_field(vectors, parent_cell, matcher.rows, matcher.cols, cell)
            field = Level(matcher, vectors, cell_means(current, cell), reach, self.contrast, self.trust)
            if level == pyramid.top:
                field.search_in_full()
            finest = 1 if level == 0 and pair.settings.precision == 8 else 2
            field.sweep(0, False, 4 if level else 2, finest, True)
            field.sweep(self.smoothness, True, 2, finest, True)
            field.sweep(self.smoothness, False, 2, finest, False)
            compared, parent_cell = compared + matcher.compared, cell
        self.vectors = vectors
        self.unpaid = np.full((pair.rows, pair.cols), compared / (pair.width * pair.height))

    def search(self, block: Block) -> None:
        row, col = block.row, block.col
        block.propose(self.vectors[row, col, 0], self.vectors[row, col, 1], self.unpaid[row, col])
        self.unpaid[row, col] = 0  # The block's partitions come here too.


class Level:
    """The field on one level of the pyramid. It improves `vectors` in place."""

    def __init__(
        self, matcher: Matcher, vectors: NDArray[Any], means: NDArray[Any], reach: int, contrast: float, trust: float
    ) -> None:
        self.matcher, self.vectors, self.means, self.limit = matcher, vectors, means, 8 * reach
        self.contrast, self.trust = contrast, trust
        self.errors = np.zeros(means.shape)
        self.is_stale = np.ones(means.shape, np.uint8)
        self.near_dx, self.near_dy, self.weights = [0] * 8, [0] * 8, [0.0] * 8

    def search_in_full(self) -> None:
        reach = self.limit // 8
        for row in range(self.matcher.rows):
            for col in range(self.matcher.cols):
                # A slight pull towards zero settles the cells that have no texture.
                self.col, self.row, self.neighbours, self.energy = col, row, 1, 1e30
                self.near_dx[0], self.near_dy[0], self.weights[0] = 0, 0, 0.01
                self.matcher.aim(col, row)
                self.consider(0, 0)
                for dy in range(-reach, reach + 1):
                    for dx in range(-reach, reach + 1):
                        self.consider(8 * dx, 8 * dy)
                self.vectors[row, col, 0], self.vectors[row, col, 1] = self.dx, self.dy

    def sweep(self, smoothness: float, is_backward: bool, widest: int, finest: int, visits_all: bool) -> None:
        """Gives each cell its vector of least energy. Unless `visits_all`, only where a neighbour has changed."""
        rows, cols = self.matcher.rows, self.matcher.cols
        for i in range(rows):
            for j in range(cols):
                self.row, self.col = rows - 1 - i if is_backward else i, cols - 1 - j if is_backward else j
                if visits_all or self.is_stale[self.row, self.col]:
                    self.matcher.aim(self.col, self.row)
                    self.gather_neighbours(smoothness)
                    self.try_known_vectors()
                    self.descend(widest, finest)
                    self.store()

    def has_cell(self, col: int, row: int) -> bool:
        return 0 <= col < self.matcher.cols and 0 <= row < self.matcher.rows

    def gather_neighbours(self, smoothness: float) -> None:
        """Their distinct vectors. A neighbour pulls less the more its brightness differs, and the worse it matches."""
        count, own_mean = 0, self.means[self.row, self.col]
        for i in range(8):
            col, row = self.col + RIGHT[i], self.row + DOWN[i]
            if self.has_cell(col, row):
                dx, dy, slot = self.vectors[row, col, 0], self.vectors[row, col, 1], 0
                self.near_dx[count], self.near_dy[count], self.weights[count] = dx, dy, 0
                while self.near_dx[slot] != dx or self.near_dy[slot] != dy:
                    slot += 1
                count = max(count, slot + 1)
                if smoothness > 0:
                    unlikeness = 1 + self.contrast * abs(self.means[row, col] - own_mean)
                    doubt = 1 + self.trust * self.errors[row, col]
                    self.weights[slot] += smoothness * (0.125 if i < 4 else 0.09) / (unlikeness * doubt)
        self.candidates, self.neighbours = count, count if smoothness > 0 else 0

    def try_known_vectors(self) -> None:
        dx, dy = self.vectors[self.row, self.col, 0], self.vectors[self.row, self.col, 1]
        dx, dy, self.energy = min(max(dx, -self.limit), self.limit), min(max(dy, -self.limit), self.limit), 1e30
        self.consider(dx, dy)
        for i in range(self.candidates):
            if self.near_dx[i] != dx or self.near_dy[i] != dy:
                self.consider(self.near_dx[i], self.near_dy[i])
        # A cell further off brings back the background that a coarser level lost between two objects.
        for i in range(4):
            col, row = self.col + FAR_CELLS * RIGHT[i], self.row + FAR_CELLS * DOWN[i]
            if self.has_cell(col, row):
                dx, dy = self.vectors[row, col, 0], self.vectors[row, col, 1]
                if abs(dx - self.dx) + abs(dy - self.dy) > 8:
                    self.consider(dx, dy)

    def descend(self, step: int, finest: int) -> None:
        while step >= finest:
            for _ in range(4):
                dx, dy = self.dx, self.dy
                # On each axis, the second direction is tried only if the first fails.
                self.consider(dx - step, dy)
                if self.dx == dx:
                    self.consider(dx + step, dy)
                self.consider(self.dx, dy - step)
                if self.dy == dy:
                    self.consider(self.dx, dy + step)
                if dx == self.dx and dy == self.dy:
                    break
            step //= 2

    def consider(self, dx: int, dy: int) -> None:
        if abs(dx) > self.limit or abs(dy) > self.limit:
            return
        pull = 0.0
        for i in range(self.neighbours):
            distance = abs(dx - self.near_dx[i]) + abs(dy - self.near_dy[i])
            pull += self.weights[i] * min(distance, BREAK)
        # Often the pull alone rules a vector out, and no pixel need be compared.
        if pull < self.energy:
            error = self.matcher.error(dx, dy)
            if pull + error < self.energy:
                self.dx, self.dy, self.error, self.energy = dx, dy, error, pull + error

    def store(self) -> None:
        row, col = self.row, self.col
        self.errors[row, col], self.is_stale[row, col] = self.error, 0
        if self.dx != self.vectors[row, col, 0] or self.dy != self.vectors[row, col, 1]:
            self.vectors[row, col, 0], self.vectors[row, col, 1] = self.dx, self.dy
            for i in range(8):
                if self.has_cell(col + RIGHT[i], row + DOWN[i]):
                    self.is_stale[row + DOWN[i], col + RIGHT[i]] = 1
