# cython: cdivision=True
"""Our own search for prediction: close to full search's quality, for a handful of points."""

import numpy as np
from cython.cimports.libc.math import sqrt  # type: ignore[import-untyped]

from motiontool.core.block import Block
from motiontool.core.gradients import edge_of
from motiontool.core.pair import Pair
from motiontool.core.pyramid import Pyramid
from motiontool.core.scan import Search
from motiontool.core.shortlist import Shortlist
from motiontool.search.patterns import descend

OLD_VECTORS = 3
LEAST_AREA_TO_GLANCE = 32

# The stakes above which each step is taken. These and the next were chosen on the tuning set.
DESCENT_STAKE = 0.25
DIAGONAL_STAKE = 0.6
MEMORY_STAKE = 0.6
EDGE_STAKE = 0.8
QUARTER_SIZE_STAKE = 1.0
HALF_SIZE_STAKE = 3.0
PARTITION_STAKE = 0.5

# A coarse search that gains nothing raises its own stakes by a step, up to a limit. One that gains lowers them.
WARINESS_STEP = 0.005
MOST_WARINESS = 4.0
BREAK_EVEN_GAIN = 0.005  # As a stake, at ranges up to USUAL_RANGE. A wider window has to earn more.
USUAL_RANGE = 16
# A wider window takes longer to pad and to search coarsely. To make up for that, the effort falls as far as this share.
WIDE_EFFORT = 0.6

# The edge walk is for stakes above this many times the roundness of the block's structure.
ROUNDNESS_STAKE = 7.0
# A finalist's glance may cost more than the best's by a share that grows with the stake, up to a limit.
MARGIN_PER_STAKE = 0.5
WIDEST_MARGIN = 0.4


class Auto(Search):
    """Glances at candidates on a quarter of their pixels, and looks further the more a block has to gain.

    A block's stake is its best cost so far over the frame's root mean square cost, since the costliest
    blocks decide the PSNR. Rising stakes bring in the neighbours, a descent, older vectors, a walk along the
    block's edge and a coarse search. Only the best few are probed in full.

    The coarse search backs off while it keeps failing. A partition also starts from its parent's vector.
    A 4×4 block, and any partition in a further reference, only descends from that or from its predictor.
    """

    def __init__(self, effort: float, memory: bool, edges: bool, coarse: bool) -> None:
        self.full_effort = effort
        self.uses_memory, self.uses_edges, self.uses_coarse = memory, edges, coarse
        self.squares = self.blocks = self.unit = 0.0
        self.is_new = True
        self.wariness = 1.0

    def prepare(self, pair: Pair) -> None:
        if self.is_new:
            self.shortlist, self.pyramid, self.is_new = Shortlist(pair.search_range), Pyramid(pair, 2), False
            self.old = np.zeros((pair.rows, pair.cols, OLD_VECTORS, 2), np.intc)
        else:
            self.pyramid = Pyramid(pair, 2, self.pyramid)
            # The last frame counts as half a frame, so that after a cut the scale soon follows the new costs.
            weight = pair.rows * pair.cols / 2
            self.squares, self.blocks = self.squares * weight / max(self.blocks, 1), weight
        width = max(pair.search_range / USUAL_RANGE, 1)
        window_area = width**2
        self.coarse_price = window_area**2
        self.effort = self.full_effort * max(1 / width, WIDE_EFFORT)
        self.is_further = pair.settings.refs > 1 and abs(pair.settings.distance) > 1
        self.half = self.pyramid.current[min(self.pyramid.top, 1)]

    def search(self, block: Block) -> None:
        area = block.width * block.height
        is_partition = block.has_neighbour(0, 0)  # Its macroblock has been searched.
        if block.col % 8 == 0 or self.blocks < 64:  # The scale changes slowly, and a root is slow to take.
            self.scale = sqrt(self.squares / max(self.blocks, 1)) / self.effort
        self.unit = area * self.scale

        if not is_partition:
            self.sift(block, False)
            per_pixel = 1.0 * self.shortlist.cost / area
            self.squares += per_pixel * per_pixel
            self.blocks += 1
            self.remember(block)
            return

        if area >= LEAST_AREA_TO_GLANCE and not self.is_further:
            self.sift(block, True)
        # A glance at so few pixels often misleads, so these two are always probed in full.
        dx, dy = block.parent()
        block.probe_nearest(dx, dy)
        dx, dy = block.predictor()
        block.probe_nearest(dx, dy)
        if block.cost > PARTITION_STAKE * self.unit:
            descend(block)

    def sift(self, block: Block, is_partition: bool) -> None:
        """Glances as far as the stake warrants, and probes the best few."""
        dx, dy = block.predictor()
        self.shortlist.begin(block, dx, dy)
        if is_partition:
            dx, dy = block.parent()
            self.shortlist.offer(dx, dy)
        self.shortlist.offer_neighbours(block)
        self.shortlist.glance(block)
        if self.uses_memory and self.is_worth(MEMORY_STAKE):
            self.shortlist.offer_later_neighbours(block)
            for age in range(OLD_VECTORS):
                self.shortlist.offer(self.old[block.row, block.col, age, 0], self.old[block.row, block.col, age, 1])
        if self.is_worth(DESCENT_STAKE):
            self.descend(block, self.shortlist.dx, self.shortlist.dy, self.shortlist.cost)
        if self.uses_coarse and self.is_worth(QUARTER_SIZE_STAKE * self.wariness):
            before = self.shortlist.cost
            self.search_coarsely(block)
            self.learn(before - self.shortlist.cost)
        if self.uses_edges and self.is_worth(EDGE_STAKE):
            self.walk_along_edge(block)
        self.probe_finalists(block)

    def learn(self, gain: int) -> None:
        """From what a coarse search has gained."""
        earnings = gain / (self.unit + 1) / BREAK_EVEN_GAIN
        self.wariness += WARINESS_STEP * (self.coarse_price - earnings)
        self.wariness = min(max(self.wariness, 1.0), MOST_WARINESS)

    def is_worth(self, stake: float) -> bool:
        return self.shortlist.cost > stake * self.unit

    def descend(self, block: Block, x: int, y: int, lowest: int) -> None:
        """Downhill, and at higher stakes along the diagonals too, where narrow valleys run."""
        while True:
            if self.is_worth(DIAGONAL_STAKE):
                self.shortlist.offer_square(x, y)
            else:
                self.shortlist.offer_cross(x, y)
            cost = self.shortlist.glance(block)
            if cost >= lowest:
                return
            x, y, lowest = self.shortlist.latest_dx, self.shortlist.latest_dy, cost

    def search_coarsely(self, block: Block) -> None:
        level = 1 if self.is_worth(HALF_SIZE_STAKE * self.wariness) else 2
        dx, dy = self.pyramid.best_near(
            block, level, block.centre_dx >> level, block.centre_dy >> level, block.search_range
        )
        dx, dy = dx * (1 << level), dy * (1 << level)
        if abs(dx - self.shortlist.dx) > 1 or abs(dy - self.shortlist.dy) > 1:
            self.shortlist.offer(dx, dy)
            self.descend(block, dx, dy, self.shortlist.glance(block))

    def walk_along_edge(self, block: Block) -> None:
        """An edge matches all along itself, and best where it falls on the pixels in the same way."""
        along_x, along_y, roundness = edge_of(
            self.half, block.x >> 1, block.y >> 1, block.width >> 1, block.height >> 1
        )
        block.extra += (block.width >> 1) * (block.height >> 1)
        if self.is_worth(ROUNDNESS_STAKE * roundness):
            before = self.shortlist.cost
            self.shortlist.offer_line(along_x, along_y)
            if self.shortlist.glance(block) < before:
                self.descend(block, self.shortlist.dx, self.shortlist.dy, self.shortlist.cost)

    def probe_finalists(self, block: Block) -> None:
        """A glance can mislead, so a winner that it did not favour gets its neighbours looked at too."""
        if not self.is_worth(DESCENT_STAKE):
            block.probe(self.shortlist.dx, self.shortlist.dy)
            return
        margin = 1 + min(MARGIN_PER_STAKE * self.shortlist.cost / (self.unit + 1), WIDEST_MARGIN)
        x, y = self.shortlist.dx, self.shortlist.dy
        self.shortlist.probe_finalists(block, margin)
        while not block.best_is(x, y):
            x, y = block.dx, block.dy
            self.shortlist.offer_cross(x, y)
            self.shortlist.glance(block)
            self.shortlist.probe_finalists(block, margin)

    def remember(self, block: Block) -> None:
        """Keeps the vectors that a descent would not find again, the latest first."""
        dx, dy = block.previous(0, 0)
        if abs(dx - block.dx) > 1 or abs(dy - block.dy) > 1:
            row, col = block.row, block.col
            for age in range(OLD_VECTORS - 1, 0, -1):
                self.old[row, col, age, 0], self.old[row, col, age, 1] = (
                    self.old[row, col, age - 1, 0],
                    self.old[row, col, age - 1, 1],
                )
            self.old[row, col, 0, 0], self.old[row, col, 0, 1] = dx, dy
