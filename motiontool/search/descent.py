"""Searches that walk a pattern downhill from zero."""

from motiontool.core.block import Block
from motiontool.search.patterns import descend_diamonds, small_diamond, step_hexagon, step_small_diamond, step_square


def diamond(block: Block) -> None:
    """Large diamonds until the centre wins, then one small diamond. At least 13 points."""
    block.probe(0, 0)
    descend_diamonds(block)


def hexagon_based(block: Block) -> None:
    """Hexagons until the centre wins, then one small diamond. At least 11 points."""
    block.probe(0, 0)
    while step_hexagon(block):
        pass
    step_small_diamond(block)


def gradient_descent(block: Block) -> None:
    """Squares of step 1 until the centre wins. Built from a summary; the paper was not at hand."""
    block.probe(0, 0)
    while step_square(block, 1):
        pass


def cross_diamond(block: Block) -> None:
    """A cross of nine points, then the two diagonal points on the winner's side, then diamond search.

    It stops after the cross if zero wins, and after the diagonals if a winner next to zero survives them.
    Built from a summary; the paper was not at hand.
    """
    block.probe(0, 0)
    small_diamond(block, 0, 0, 1)
    small_diamond(block, 0, 0, 2)
    x, y = block.dx, block.dy
    if x == 0 and y == 0:
        return
    side = 1 if x + y > 0 else -1
    if y == 0:
        block.probe(side, -1)
        block.probe(side, 1)
    else:
        block.probe(-1, side)
        block.probe(1, side)
    if abs(x + y) > 1 or not block.best_is(x, y):
        descend_diamonds(block)
