"""Searches that are sure to find the lowest cost in the window."""

from motiontool.core.block import Block


def full(block: Block) -> None:
    """Zero, then every position in raster order. No candidate is cut short."""
    block.probe(0, 0)
    block.probe_area(block.min_dx, block.min_dy, block.max_dx, block.max_dy)
