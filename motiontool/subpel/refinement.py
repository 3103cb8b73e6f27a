"""From a block's whole-pixel winner to its final vector. Fine positions are in eighths of a pixel."""

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.scan import Refiner
from motiontool.subpel.interpolation import Interpolator


class Interpolating(Refiner):
    def __init__(self, pair: Pair, interpolator: Interpolator) -> None:
        self.finest, self.interpolator = 8 // pair.settings.precision, interpolator

    def measure(self, block: Block) -> None:
        self.interpolator.measure(block)


class Halving(Interpolating):
    """Hierarchical fractional-pel search: eight neighbours at each halving, in JM's order."""

    def refine(self, block: Block) -> None:
        if not block.is_part:
            self.interpolator.fetch_ahead(block.x, block.y, block.pair.size)
        step = 4
        while step >= self.finest:
            self.interpolator.probe_neighbours(block, step)
            step >>= 1


class Exhaustive(Interpolating):
    """Every position less than a pixel from the winner, in raster order."""

    def refine(self, block: Block) -> None:
        reach = 8 // self.finest - 1
        for row in range(-reach, reach + 1):
            for col in range(-reach, reach + 1):
                if col != 0 or row != 0:
                    self.interpolator.probe(block, 8 * block.dx + col * self.finest, 8 * block.dy + row * self.finest)


class Modelling(Refiner):
    """Fits a surface to the costs around the winner, and takes its lowest point on the sub-pixel grid.

    Reconstructed: the thesis's chapter was not at hand, so the forms and their numbers are our reading.
    Every model is a parabola in x whose three coefficients are parabolas in y. It keeps no state between
    blocks, so threads may share it.
    """

    def __init__(self, pair: Pair, model: int) -> None:
        self.finest, self.model = 8 // pair.settings.precision, model

    def refine(self, block: Block) -> None:
        if block.distortion_near(0, 0) == 0:
            return  # Nothing improves on a perfect match, though a lopsided fit would claim to.
        slope_x, bend_x = self.parabola(block, 0, True)
        slope_y, bend_y = self.parabola(block, 0, False)
        # Terms are named by their powers: xxy weighs x²y.
        xy = xxy = xyy = xxyy = 0.0
        if self.model != 3:
            upper_slope, upper_bend = self.parabola(block, -1, True)
            lower_slope, lower_bend = self.parabola(block, 1, True)
            xy, xyy = (lower_slope - upper_slope) / 2, (lower_slope + upper_slope) / 2 - slope_x
            xxy, xxyy = (lower_bend - upper_bend) / 2, (lower_bend + upper_bend) / 2 - bend_x
        if self.model == 2:
            # On a 3×3 grid, least squares gives each higher term's mean to the lower ones.
            fitted_x, fitted_y = bend_x + 2 * xxyy / 3, bend_y + 2 * xxyy / 3
            if fitted_x > 0 and 4 * fitted_x * fitted_y > xy * xy:
                slope_x, slope_y, bend_x, bend_y = slope_x + 2 * xyy / 3, slope_y + 2 * xxy / 3, fitted_x, fitted_y
            else:
                xy = 0  # A saddle or a ridge has no lowest point, so model 3 stands in.
            xxy = xyy = xxyy = 0

        # An axis on which the fit is flat or bends down keeps its whole pixel.
        reach_x = 8 // self.finest - 1 if bend_x > 0 else 0
        reach_y = 8 // self.finest - 1 if bend_y > 0 else 0
        best_dx, best_dy = block.fine_dx, block.fine_dy
        lowest = 1.0 * block.rate(best_dx, best_dy)
        for row in range(-reach_y, reach_y + 1):
            y = row * self.finest / 8.0
            level, slope, bend = (slope_y + bend_y * y) * y, slope_x + (xy + xyy * y) * y, bend_x + (xxy + xxyy * y) * y
            for col in range(-reach_x, reach_x + 1):
                x = col * self.finest / 8.0
                value = level + (slope + bend * x) * x
                if value < lowest:
                    dx, dy = 8 * block.dx + col * self.finest, 8 * block.dy + row * self.finest
                    value += block.rate(dx, dy)
                    if value < lowest and block.allows_fine(dx, dy):
                        best_dx, best_dy, lowest = dx, dy, value
        block.assume_fine(best_dx, best_dy)

    def parabola(self, block: Block, row: int, is_across: bool) -> tuple[float, float]:
        """The terms in t and t² through three neighbouring costs."""
        before = block.distortion_near(-1, row) if is_across else block.distortion_near(0, -1)
        after = block.distortion_near(1, row) if is_across else block.distortion_near(0, 1)
        return (after - before) / 2.0, (after + before) / 2.0 - block.distortion_near(0, row)


def make_refiner(pair: Pair, interpolator: Interpolator) -> Refiner | None:
    method = pair.settings.subpel
    if pair.settings.precision == 1:
        return None
    if method.startswith("model"):
        return Modelling(pair, int(method.removeprefix("model")))
    return Halving(pair, interpolator) if method == "hfps" else Exhaustive(pair, interpolator)
