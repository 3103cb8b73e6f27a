"""Content adaptive search technique. Section and equation numbers are the paper's."""

import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block
from motiontool.core.field import block_areas
from motiontool.core.pair import Pair
from motiontool.core.scan import Search
from motiontool.search import cast_analysis as analysis
from motiontool.search.inertia import Landings
from motiontool.search.patterns import nearest, probe_causal_neighbours

BACKGROUND, UNCOVERED = analysis.BACKGROUND, analysis.UNCOVERED
FAR = 1 << 20


class Cast(Search):
    """Predicts the field by inertia, splits it into regions, and fits each block's search to its region.

    The regions are background, foreground and uncovered. Their velocity and complexity set the predictors,
    the first step and the radius of the search. Slow, uniform background takes its predicted vector without
    a search; its cost is still computed, and counts as one point. A frame that differs from its reference by
    more than `cut_threshold` is a cut: its blocks get zero vectors, and the prediction starts afresh.

    The prediction uses the refined vectors where there are any, as the paper's half-pixel encoder does. A skipped
    block is still refined, which lets it pick up motion that starts. With whole pixels nothing would, and a field of
    zeros would stay so for ever. So `slow` is unlimited with sub-pixel vectors, and otherwise 0, which skips nothing.

    `guard` is our own variant, which makes the skip safe at any precision. It skips only a block that costs at most
    1.25 times its predicted cost, and that prediction may not rise while the block stays skipped. It also stops
    after the predictors if the cost is under 512.

    Our choices, where the paper is silent: both thresholds; the robust fit, which is trimmed least squares; and no
    radius for uncovered blocks. Those are all blocks on the first pair and after a cut, and any that the
    background's motion brings in from outside the picture.

    Diagnostics, for each block: `region` (0 background, 1 foreground, 2 uncovered), `predicted_dx`,
    `predicted_dy`, `predicted_cost` and `skipped`. For the frame: `cut`, `pixel_difference`, `a1` to `a6` with
    x and y in pixels, and the `_velocity` and `_complexity` of `background` and `foreground`.
    """

    def __init__(self, cut_threshold: float, slow: float | None, skip_limit: int | None, guard: bool) -> None:
        self.cut_threshold, self.slow, self.guard = cut_threshold, slow, guard
        self.skip_limit = -1 if skip_limit is None else skip_limit
        self.is_cut, self.skipped, self.cost = False, np.zeros((1, 1), np.intc), np.zeros((1, 1))

    def prepare(self, pair: Pair) -> None:
        follows_cut = self.is_cut
        difference = pair.current_plane.absolute_error(pair.reference_plane) / (
            pair.width * pair.height << pair.depth - 8
        )
        self.is_cut = difference > self.cut_threshold  # Equation 7.
        pair.count(pair.width * pair.height)

        previous = None if follows_cut or self.is_cut else pair.previous_motion
        areas = block_areas(pair.width, pair.height, pair.size)
        if self.guard and previous is not None:
            previous = previous.copy()
            previous["cost"] = np.minimum(previous["cost"], self.cost_ceilings(areas))
        dx, dy, cost, overlap = Landings(pair, previous, True).weighted_means()  # Equations 1 and 2.
        dx, dy = dx / 8, dy / 8
        regions, affine = analysis.extract_regions(dx, dy, 2 * overlap >= areas, pair.size)
        background = analysis.region_motion(dx[regions == BACKGROUND], dy[regions == BACKGROUND])
        foreground = analysis.region_motion(dx[regions == analysis.FOREGROUND], dy[regions == analysis.FOREGROUND])
        skipped = np.zeros((pair.rows, pair.cols), np.intc)

        self.dx, self.dy, self.cost, self.regions, self.skipped = dx, dy, cost, regions, skipped
        is_skip_safe = self.guard or pair.settings.precision > 1
        self.background_is_slow = is_skip_safe if self.slow is None else background.velocity < self.slow
        radii = analysis.tight_radius(background.complexity), analysis.tight_radius(foreground.complexity), None
        self.radii = np.array([radius or 4 * pair.search_range for radius in radii], np.intc)
        self.factors = np.array([analysis.surface_factor(m.velocity) for m in (background, foreground, background)])
        pair.diagnostics.update(
            {"cut": self.is_cut, "pixel_difference": difference},
            **{f"a{number}": value for number, value in enumerate(affine.tolist(), 1)},
            background_velocity=background.velocity,
            background_complexity=background.complexity,
            foreground_velocity=foreground.velocity,
            foreground_complexity=foreground.complexity,
            region=regions,
            predicted_dx=dx,
            predicted_dy=dy,
            predicted_cost=cost * areas,
            skipped=skipped,
        )

    def cost_ceilings(self, areas: NDArray[np.int64]) -> NDArray[np.float64]:
        """For the guard: what each block that was skipped in the last pair had been predicted to cost."""
        return np.where(self.skipped, np.round(np.asarray(self.cost) * areas), np.inf)

    def search(self, block: Block) -> None:
        if self.is_cut:
            block.probe(0, 0)  # An encoder would code the frame without motion.
        elif not self.choose_start(block):
            self.skipped[block.row, block.col] = 1
        elif not (self.guard and block.cost < block.threshold(512)):
            self.expand(block)

    def choose_start(self, block: Block) -> bool:
        """Section 2.3.3. Says whether a search is to follow."""
        region = self.regions[block.row, block.col]
        if region == UNCOVERED:
            probe_causal_neighbours(block)
            self.probe_predicted(block, 0, 1)
            self.probe_predicted(block, 1, 0)
            return True

        self.probe_predicted(block, 0, 0)
        # The region of support: those of the left, upper and upper right blocks that exist.
        count = in_region = sum_x = sum_y = 0
        low_x = low_y = FAR
        high_x = high_y = -FAR
        for right in range(-1, 2):
            down = 0 if right < 0 else -1
            if block.has_neighbour(right, down):
                dx, dy = block.neighbour(right, down)
                count, sum_x, sum_y = count + 1, sum_x + dx, sum_y + dy
                low_x, high_x, low_y, high_y = min(low_x, dx), max(high_x, dx), min(low_y, dy), max(high_y, dy)
                if self.regions[block.row + down, block.col + right] == region:
                    in_region += 1
        if count == 0 or in_region < count:
            probe_causal_neighbours(block)
            return True

        mean_x, mean_y = nearest(1.0 * sum_x / count), nearest(1.0 * sum_y / count)
        activity = max(high_x - low_x, high_y - low_y)
        if block.best_is(mean_x, mean_y):
            if self.skip_limit >= 0 and block.cost > block.threshold(self.skip_limit):
                return True
            if self.guard and block.cost > 1.25 * self.lowest_cost(block):
                return True
            return not (region == BACKGROUND and activity == 0 and self.background_is_slow)
        if activity < 5:
            block.probe(mean_x, mean_y)
        else:
            probe_causal_neighbours(block)
        return True

    def lowest_cost(self, block: Block) -> float:
        """The paper's PSAD."""
        return float(self.cost[block.row, block.col] * block.width * block.height)

    def probe_predicted(self, block: Block, right: int, down: int) -> None:
        row, col = min(block.row + down, self.dx.shape[0] - 1), min(block.col + right, self.dx.shape[1] - 1)
        block.probe_nearest(nearest(self.dx[row, col]), nearest(self.dy[row, col]))

    def expand(self, block: Block) -> None:
        """Section 2.3.4: a cross finds the slope, and doubling steps run down it."""
        region = self.regions[block.row, block.col]
        area = block.dx, block.dy, self.radii[region]
        # Equations 8 and 11: a start that seems four or more pixels off gets the wider cross.
        lowest = self.lowest_cost(block)
        step = 2 if lowest > 0 and (block.cost - lowest) ** 2 * self.factors[region] >= 4 * lowest**2 else 1
        while True:
            x, y = block.dx, block.dy
            probe_tight(block, area, x + step, y)
            probe_tight(block, area, x, y - step)
            probe_tight(block, area, x - step, y)
            probe_tight(block, area, x, y + step)
            if not block.best_is(x, y):
                while probe_tight(block, area, 2 * block.dx - x, 2 * block.dy - y):
                    pass
            elif step == 2:
                step = 1
            else:
                return


def probe_tight(block: Block, area: tuple[int, int, int], dx: int, dy: int) -> bool:
    """Keeps to the diamond of section 2.3.2, given as its centre and radius, and says whether the point won."""
    before = block.cost
    return abs(dx - area[0]) + abs(dy - area[1]) <= area[2] and block.probe(dx, dy) < before
