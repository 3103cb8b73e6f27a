"""Methods that compute a vector, where the others search for one."""

import math

import numpy as np

from motiontool.core.block import Block
from motiontool.core.gradients import flow_step
from motiontool.core.pair import Pair
from motiontool.core.scan import Search
from motiontool.search.correlation import correlation_peaks
from motiontool.search.patterns import nearest


class PhaseCorrelation(Search):
    """The peak of the normalised cross-power spectrum of a window around the block.

    The window is `window` blocks wide and at least 16 pixels, with a Hann taper, and can show shifts of
    under half its side. The `peaks` highest positions are probed. Those choices are ours. The transforms count
    as extra points.
    """

    def __init__(self, window: int, peaks: int) -> None:
        self.window, self.count = window, peaks

    def prepare(self, pair: Pair) -> None:
        side = max(16, self.window * pair.size)
        self.peaks = correlation_peaks(pair, side, self.count).astype(np.intc)
        # Two tapers, three transforms of log2(n) passes each, the cross power, and a scan for each peak.
        passes = 2 + 3 * math.log2(side * side) + 2 + self.count
        pair.count(pair.rows * pair.cols * side * side * passes)

    def search(self, block: Block) -> None:
        for rank in range(self.peaks.shape[2]):
            block.probe_nearest(self.peaks[block.row, block.col, rank, 0], self.peaks[block.row, block.col, rank, 1])


class LeastSquaresFlow(Search):
    """Solves the optical flow equation over the block by least squares, and rounds to whole pixels.

    One solution, as in the thesis, sees only about a pixel of motion. So it is repeated about each new
    position until that stays, at most `iterations` times. Every position counts as a point, and the one with
    the lowest cost is kept.
    """

    def __init__(self, iterations: int) -> None:
        self.iterations = iterations

    def search(self, block: Block) -> None:
        dx, dy = block.centre_dx, block.centre_dy
        block.probe_centre()
        for _ in range(self.iterations):
            step_x, step_y = flow_step(block, dx, dy)
            next_dx = nearest(min(max(dx + step_x, block.min_dx), block.max_dx))
            next_dy = nearest(min(max(dy + step_y, block.min_dy), block.max_dy))
            if next_dx == dx and next_dy == dy:
                return
            dx, dy = next_dx, next_dy
            block.probe(dx, dy)
