"""Content adaptive true motion estimator. Section and equation numbers are the paper's."""

import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block
from motiontool.core.gradients import structure_tensors
from motiontool.core.pair import Pair
from motiontool.search import catme_analysis as analysis
from motiontool.search.epzs import Zonal
from motiontool.search.patterns import lowest_neighbour_cost, nearest


class Catme(Zonal):
    """Searches corners first, then edges, then flat blocks, each from the more reliable vectors around it.

    The classes come from the eigenvalues of each block's structure tensor, with two thresholds read off
    each frame's histogram. The B set is zero and the nearest more reliable block in each quadrant. Their
    mean, weighted by inverse distance, is the A predictor. A replaces EPZS's median and B all its other
    predictors; the stops and the refinement are EPZS's. The paper does not say whether EPZS's fixed points across
    the window remain, so `window` can add them.

    Our copy of the paper lacks its figures of the classes and the scan. Our choices, where the text is silent:
    the distance TH, the histograms' steps, central differences
    as gradients, and EPZS's strictest stop wherever one of the neighbours that set it is still to be searched.
    Equation 7 is read as the product of the two gradients. With `--qp`, the rate term's median
    uses those of the usual neighbours that have been searched by then.

    Diagnostics, for each block: `class` (0 corner, 1 edge, 2 flat), and `lambda1` and `lambda2` in ppm. For
    the frame: `min_th` in ppm and `dif_th` in percent.
    """

    def __init__(self, th: int, min_step: float, dif_step: float, window: bool) -> None:
        Zonal.__init__(self)
        self.th, self.min_step, self.dif_step, self.window = th, min_step, dif_step, window
        self.quadrants = analysis.quadrant_offsets(th)
        self.b_set = np.zeros((4, 2), np.intc)
        self.closeness = 1 / np.maximum(np.hypot(*np.indices((th + 1, th + 1))), 1)

    def prepare(self, pair: Pair) -> NDArray[np.intp]:
        self.lay_window(pair.search_range)
        larger, smaller = analysis.eigenvalues(structure_tensors(pair))
        classes, min_th, dif_th = analysis.classify(larger, smaller, self.min_step, self.dif_step)
        # A rim of the least reliable class spares the search for neighbours a test of the frame's edges.
        self.classes = np.pad(classes, self.th, constant_values=analysis.FLAT)
        pair.diagnostics.update({"class": classes}, lambda1=larger, lambda2=smaller, min_th=min_th, dif_th=dif_th)
        return np.argsort(classes.astype(np.uint8), axis=None, kind="stable")

    def probe_centre(self, block: Block) -> None:
        """Gathers the B set, and probes the A predictor (equations 15 and 16)."""
        self.b_count = 0
        sum_x = sum_y = weights = 0.0
        for quadrant in range(4):
            right, down = self.nearest_more_reliable(block, quadrant)
            if right != 0 or down != 0:
                dx, dy = block.neighbour(right, down)
                self.b_set[self.b_count, 0], self.b_set[self.b_count, 1] = dx, dy
                self.b_count += 1
                weight = self.closeness[abs(down), abs(right)]
                sum_x, sum_y, weights = sum_x + weight * dx, sum_y + weight * dy, weights + weight
        if self.b_count == 0:
            block.probe(0, 0)
        else:
            block.probe_nearest(nearest(sum_x / weights), nearest(sum_y / weights))

    def nearest_more_reliable(self, block: Block, quadrant: int) -> tuple[int, int]:
        """Its offset in blocks, or (0, 0) if there is none within TH."""
        row, col = block.row + self.th, block.col + self.th
        own = self.classes[row, col]
        for i in range(self.quadrants.shape[1] if own > 0 else 0):
            right, down = self.quadrants[quadrant, i, 0], self.quadrants[quadrant, i, 1]
            if self.classes[row + down, col + right] < own:
                return right, down
        return 0, 0

    def expected_cost(self, block: Block) -> int:
        """EPZS asks the left, upper and upper right blocks, which a later stage may still have to search."""
        if block.has_neighbour(-1, 0) and block.has_neighbour(0, -1) and block.has_neighbour(1, -1):
            return lowest_neighbour_cost(block)
        return 0

    def probe_predictors(self, block: Block, centre_is_poor: bool) -> None:
        block.consider(0, 0)
        for i in range(self.b_count):
            block.consider(self.b_set[i, 0], self.b_set[i, 1])
        block.probe_considered()
        if self.window and centre_is_poor:
            self.probe_window_predictors(block)
