"""Searches that walk a pattern downhill from zero."""

from motiontool.core.block import Block
from motiontool.search.patterns import descend_diamonds, step_hexagon, step_small_diamond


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
