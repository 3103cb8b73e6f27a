"""Searches that walk a pattern downhill from the window's centre."""

from motiontool.core.block import Block
from motiontool.search.patterns import descend_diamonds, small_diamond, step_hexagon, step_small_diamond, step_square


def diamond(block: Block) -> None:
    """Large diamonds until the centre wins, then one small diamond. At least 13 points."""
    block.probe_centre()
    descend_diamonds(block)


def hexagon_based(block: Block) -> None:
    """Hexagons until the centre wins, then one small diamond. At least 11 points."""
    block.probe_centre()
    while step_hexagon(block):
        pass
    step_small_diamond(block)


def gradient_descent(block: Block) -> None:
    """Squares of step 1 until the centre wins. Built from a summary; the paper was not at hand."""
    block.probe_centre()
    while step_square(block, 1):
        pass


def cross_diamond(block: Block) -> None:
    """A cross of nine points, then the two diagonal points on the winner's side, then diamond search.

    It stops after the cross if the centre wins, and after the diagonals if a winner next to it survives them.
    Built from a summary; the paper was not at hand.
    """
    block.probe_centre()
    x, y = block.dx, block.dy
    small_diamond(block, x, y, 1)
    small_diamond(block, x, y, 2)
    right, down = block.dx - x, block.dy - y
    if right == 0 and down == 0:
        return
    side = 1 if right + down > 0 else -1
    if down == 0:
        block.probe(x + side, y - 1)
        block.probe(x + side, y + 1)
    else:
        block.probe(x - 1, y + side)
        block.probe(x + 1, y + side)
    if abs(right + down) > 1 or not block.best_is(x + right, y + down):
        descend_diamonds(block)
