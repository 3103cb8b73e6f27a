"""Our own search for the motion that really happened. Vectors are in eighths of a pixel throughout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.plane import Plane
from motiontool.core.pyramid import Pyramid
from motiontool.core.scan import Search
from motiontool.search.truemotion_grids import UPPER_CELL, at_blocks, cell_means, enlarged, floods, is_one_way
from motiontool.subpel.matcher import Matcher

# The four nearest neighbours, then the diagonal ones.
RIGHT, DOWN = [-1, 1, 0, 0, -1, 1, -1, 1], [0, 0, -1, 1, -1, -1, 1, 1]
# A neighbour that differs by more than five pixels belongs to another object, and pulls no harder.
BREAK = 40
FAR_CELLS = 4
# A higher pyramid would lose small objects, so a wider range only widens the search on this level.
TOP_LEVEL = 3
NEAR = 4
# Among many far candidates one matches well by chance, so each doubling of the distance must cut the error to this.
FAR_SHARE = 0.8
HIDDEN_WEIGHT = 0.02
MARGIN = 17


class TrueMotion(Search):
    """Finds the whole field coarse to fine, trading each window's match against agreement with its neighbours.

    On each level of a pyramid, every cell first takes its best match near what its parent and neighbours have.
    Two more sweeps then pull it towards those neighbours that look alike and match well. The upper levels are
    searched in both directions. Where the two disagree, a cell counts as hidden and follows the background.

    It compares by SAD whatever `--cost` is, and finds fractions itself whatever `--subpel` is. Each
    block gets an equal share of the points. Use it with `-b 8 --precision 4 --border extend`.
    """

    def __init__(self, smoothness: float, contrast: float, overlap: int, trust: float, halvings: int) -> None:
        self.smoothness, self.contrast, self.overlap, self.trust = smoothness, contrast, overlap, trust
        self.halvings = halvings

    def prepare(self, pair: Pair) -> None:
        pyramid = Pyramid(pair, self.halvings + TOP_LEVEL - (pair.search_range >> self.halvings <= 4 * NEAR))
        compared, forward, backward, bottom = 0, None, None, min(self.halvings, pyramid.top)
        self.bottom, self.last_cell = bottom, max(pair.size >> bottom, UPPER_CELL)
        for level in range(pyramid.top, bottom - 1, -1):
            current, reference = pyramid.current[level], pyramid.reference[level]
            forward = self.begin_level(pair, level, current, reference, forward)
            finest = 1 if level == bottom and pair.settings.precision << bottom >= 8 else 2
            forward.sweep(0, False, 4 if level > bottom else 2, finest, True)
            forward.smooth(self.smoothness, finest)
            compared += forward.matcher.compared
            if level > bottom:
                # On the largest of these levels the way back serves only as a check, so it need not be exact.
                backward = self.begin_level(pair, level, reference, current, backward)
                backward.sweep(0, False, 4, 2 if level > bottom + 1 else 4, True)
                if level > bottom + 1:
                    backward.smooth(self.smoothness, 2)
                there, back = np.array(forward.vectors), np.array(backward.vectors)
                forward.fill(is_one_way(there, back))
                if level > bottom + 1:
                    backward.fill(is_one_way(back, there))
                compared += backward.matcher.compared
        assert forward is not None
        self.vectors = at_blocks(np.asarray(forward.vectors), self.last_cell << bottom, pair) << bottom
        self.unpaid = np.full((pair.rows, pair.cols), compared / (pair.width * pair.height))

    def begin_level(self, pair: Pair, level: int, current: Plane, reference: Plane, parent: "Level | None") -> "Level":
        cell, reach = UPPER_CELL if level > self.bottom else self.last_cell, -(-pair.search_range >> level)
        overlap = self.overlap if cell == UPPER_CELL else 0
        matcher = Matcher(current, reference.padded(min(reach + 1, MARGIN)), cell, overlap)
        pair.count(4 * current.width * current.height)  # Three half-pixel planes, and the cells' means.
        field = Level(matcher, cell_means(current, cell), reach, self.contrast, self.trust)
        if parent is None:
            for doubling in range(max((reach - 1) // NEAR, 0).bit_length() + 1):
                field.offer(matcher.best_everywhere(min(NEAR << doubling, reach)), FAR_SHARE**doubling)
        else:
            field.vectors = 2 * enlarged(np.asarray(parent.vectors), matcher.rows, matcher.cols, cell)
            if level == self.bottom:  # No check follows.
                field.is_hidden = enlarged(np.asarray(parent.is_hidden), matcher.rows, matcher.cols, cell)
        return field

    def search(self, block: Block) -> None:
        row, col = block.row, block.col
        block.propose(self.vectors[row, col, 0], self.vectors[row, col, 1], self.unpaid[row, col])
        self.unpaid[row, col] = 0  # The block's partitions come here too.


class Level:
    """The field on one level of the pyramid."""

    def __init__(self, matcher: Matcher, means: NDArray[Any], reach: int, contrast: float, trust: float) -> None:
        self.matcher, self.means, self.limit = matcher, means, 8 * reach
        self.contrast, self.trust = contrast, trust
        self.vectors, self.errors = np.zeros((*means.shape, 2), np.intc), np.zeros(means.shape)
        self.is_stale = np.ones(means.shape, np.uint8)
        self.is_hidden, self.is_known = np.zeros(means.shape, np.uint8), np.ones(means.shape, np.uint8)
        self.near_dx, self.near_dy, self.weights = [0] * 8, [0] * 8, [0.0] * 8

    def offer(self, found: NDArray[np.intc], share: float) -> None:
        """A cell takes the vector found for it if that clearly leaves less than this share of its error."""
        for row in range(self.matcher.rows):
            for col in range(self.matcher.cols):
                self.aim(col, row)
                self.dx, self.dy, self.neighbours = self.vectors[row, col, 0], self.vectors[row, col, 1], 0
                self.error = self.matcher.error(self.dx, self.dy)
                self.energy = share * self.error - 0.2
                self.consider(found[row, col, 0], found[row, col, 1])
                self.store()

    def smooth(self, smoothness: float, finest: int) -> None:
        self.sweep(smoothness, True, 2, finest, True)
        self.sweep(smoothness, False, 2, finest, False)

    def fill(self, is_hidden: NDArray[np.bool_]) -> None:
        """Gives each hidden cell the vector of a neighbour, from the rim of each hole inwards."""
        for is_known, cells in floods(np.asarray(self.vectors), is_hidden):
            self.is_hidden, self.is_known = is_hidden.astype(np.uint8), is_known.astype(np.uint8)
            self.flood(cells)

    def flood(self, cells: NDArray[np.intp]) -> None:
        for number in range(len(cells)):
            self.aim(cells[number] % self.matcher.cols, cells[number] // self.matcher.cols)
            self.gather_neighbours(1)
            self.energy = 1e30
            for i in range(self.candidates):
                self.consider(self.near_dx[i], self.near_dy[i])
            self.store()
            self.is_known[self.row, self.col] = 1

    def sweep(self, smoothness: float, is_backward: bool, widest: int, finest: int, visits_all: bool) -> None:
        """Gives each cell its vector of least energy. Unless `visits_all`, only where a neighbour has changed."""
        rows, cols = self.matcher.rows, self.matcher.cols
        for i in range(rows):
            for j in range(cols):
                row, col = rows - 1 - i if is_backward else i, cols - 1 - j if is_backward else j
                if (visits_all or self.is_stale[row, col]) and (smoothness > 0 or not self.is_hidden[row, col]):
                    self.aim(col, row)
                    self.gather_neighbours(smoothness)
                    self.try_known_vectors()
                    self.descend(widest, finest)
                    self.store()

    def aim(self, col: int, row: int) -> None:
        self.col, self.row, self.evidence = col, row, HIDDEN_WEIGHT if self.is_hidden[row, col] else 1
        self.matcher.aim(col, row)

    def has_cell(self, col: int, row: int) -> bool:
        return 0 <= col < self.matcher.cols and 0 <= row < self.matcher.rows

    def gather_neighbours(self, smoothness: float) -> None:
        """Their distinct vectors. A neighbour pulls less the more its brightness differs, and the worse it matches."""
        count, own_mean = 0, self.means[self.row, self.col]
        for i in range(8):
            col, row = self.col + RIGHT[i], self.row + DOWN[i]
            if self.has_cell(col, row) and self.is_known[row, col]:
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
            energy = pull + self.evidence * error
            if energy < self.energy:
                self.dx, self.dy, self.error, self.energy = dx, dy, error, energy

    def store(self) -> None:
        row, col = self.row, self.col
        self.errors[row, col], self.is_stale[row, col] = self.error, 0
        if self.dx != self.vectors[row, col, 0] or self.dy != self.vectors[row, col, 1]:
            self.vectors[row, col, 0], self.vectors[row, col, 1] = self.dx, self.dy
            for i in range(8):
                if self.has_cell(col + RIGHT[i], row + DOWN[i]):
                    self.is_stale[row + DOWN[i], col + RIGHT[i]] = 1
