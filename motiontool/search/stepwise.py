"""Searches that take a fixed number of shrinking steps."""

from motiontool.core.block import Block
from motiontool.search.patterns import neighbour_threshold, small_diamond, square, step_square


def first_step(block: Block) -> int:
    return (block.search_range + 1) // 2


def halving_squares(block: Block, step: int) -> None:
    while step > 0:
        step_square(block, step)
        step //= 2


def three_step(block: Block) -> None:
    """A square around the best candidate, whose step starts at half the range and halves down to 1.

    At range 7 that is three steps and 25 points. The first step rounds up, as in FFmpeg.
    """
    block.probe_centre()
    halving_squares(block, first_step(block))


def new_three_step(block: Block) -> None:
    """Three-step search with the eight nearest positions added to its first step.

    It stops if the centre wins, and after one more small square if one of those eight does.
    """
    step, x, y = first_step(block), block.centre_dx, block.centre_dy
    block.probe_centre()
    square(block, x, y, step)
    square(block, x, y, 1)
    if block.best_is(x, y):
        return
    if abs(block.dx - x) <= 1 and abs(block.dy - y) <= 1:
        step_square(block, 1)
    else:
        halving_squares(block, step // 2)


def simple_efficient(block: Block) -> None:
    """Three-step search that probes one quadrant a step, chosen by the slopes to the right and down.

    Barjatya's MATLAB code and scikit-video probe the upper left corner for the lower left quadrant,
    and the former counts the centre again at each step. This search does neither.
    """
    step = first_step(block)
    while step > 0:
        x, y = block.dx, block.dy
        centre = block.probe(x, y)
        falls_right = centre >= block.probe(x + step, y)
        falls_down = centre >= block.probe(x, y + step)
        if falls_right and falls_down:
            block.probe(x + step, y + step)
        elif falls_right:
            block.probe(x, y - step)
            block.probe(x + step, y - step)
        elif falls_down:
            block.probe(x - step, y)
            block.probe(x - step, y + step)
        else:
            block.probe(x, y - step)
            block.probe(x - step, y - step)
            block.probe(x - step, y)
        step //= 2


def four_step(block: Block) -> None:
    """Up to three squares of step 2, ending early when the centre wins, then one square of step 1.

    It reaches 7 pixels whatever the range. FFmpeg's `fss` has no such limit, and so differs.
    """
    block.probe_centre()
    for _ in range(3):
        if not step_square(block, 2):
            break
    step_square(block, 1)


def three_step_early(block: Block) -> None:
    """Three-step search that stops, after the centre or any step, once the best cost is low enough.

    The chapter that gives the thesis's adaptive threshold was not at hand. PMVFAST's stands in: the
    lowest cost of the left, upper and upper right blocks, held between 512 and 1024.
    """
    good_enough = neighbour_threshold(block)
    step = first_step(block)
    block.probe_centre()
    while step > 0 and block.cost > good_enough:
        step_square(block, step)
        step //= 2


def four_step_early(block: Block) -> None:
    """Four-step search with the same stand-in for the adaptive threshold as `tss-et`."""
    good_enough = neighbour_threshold(block)
    block.probe_centre()
    for _ in range(3):
        if block.cost <= good_enough or not step_square(block, 2):
            break
    if block.cost > good_enough:
        step_square(block, 1)


def logarithmic(block: Block) -> None:
    """A cross that follows the winner, and halves its arms when the centre wins. At 1, one square ends it.

    The first arm is half the largest power of two within the range, and at least 2. FFmpeg's `tdls` ends
    without the square, and so differs.
    """
    step = 2
    while 4 * step <= block.search_range:
        step *= 2
    block.probe_centre()
    while step > 1:
        x, y = block.dx, block.dy
        small_diamond(block, x, y, step)
        if block.best_is(x, y):
            step //= 2
    step_square(block, 1)
