"""The steps that searches are built from. A pattern is probed in a fixed order, which settles ties."""

from motiontool.core.block import Block, Pattern
from motiontool.search import offsets

SMALL_DIAMOND, SQUARE = Pattern(*offsets.SMALL_DIAMOND), Pattern(*offsets.SQUARE)
LARGE_DIAMOND, HEXAGON = Pattern(*offsets.LARGE_DIAMOND), Pattern(*offsets.HEXAGON)


def small_diamond(block: Block, x: int, y: int, step: int) -> None:
    block.probe_pattern(SMALL_DIAMOND, x, y, step)


def square(block: Block, x: int, y: int, step: int) -> None:
    block.probe_pattern(SQUARE, x, y, step)


def large_diamond(block: Block, x: int, y: int) -> None:
    block.probe_pattern(LARGE_DIAMOND, x, y, 1)


# A step probes its pattern around the best candidate, and says whether that moved.


def step_small_diamond(block: Block) -> bool:
    return block.probe_pattern(SMALL_DIAMOND, block.dx, block.dy, 1)


def step_square(block: Block, step: int) -> bool:
    return block.probe_pattern(SQUARE, block.dx, block.dy, step)


def step_large_diamond(block: Block) -> bool:
    return block.probe_pattern(LARGE_DIAMOND, block.dx, block.dy, 1)


def step_hexagon(block: Block) -> bool:
    return block.probe_pattern(HEXAGON, block.dx, block.dy, 1)


def descend(block: Block) -> None:
    """Small diamonds until the centre wins."""
    while step_small_diamond(block):
        pass


def descend_diamonds(block: Block) -> None:
    """Large diamonds until the centre wins, then one small diamond."""
    while step_large_diamond(block):
        pass
    step_small_diamond(block)


def probe_neighbour(block: Block, right: int, down: int) -> None:
    """The vector of a block of this frame, if it has been searched."""
    if block.has_neighbour(right, down):
        dx, dy = block.neighbour(right, down)
        block.probe(dx, dy)


def probe_causal_neighbours(block: Block) -> None:
    """The vectors of the left, upper and upper right blocks."""
    probe_neighbour(block, -1, 0)
    probe_neighbour(block, 0, -1)
    probe_neighbour(block, 1, -1)


def lowest_neighbour_cost(block: Block) -> int:
    """Of the left, upper and upper right blocks; more than any real cost where there is none."""
    left, up = block.whole_neighbour_cost(-1, 0), block.whole_neighbour_cost(0, -1)
    return block.share_of(min(left, up, block.whole_neighbour_cost(1, -1)))


def neighbour_threshold(block: Block) -> int:
    """PMVFAST's first threshold: the neighbours' lowest cost, held between 512 and 1024."""
    if block.col == 0 and block.row == 0:
        return block.threshold(512)
    return min(max(lowest_neighbour_cost(block), block.threshold(512)), block.threshold(1024))


def nearest(value: float) -> int:
    """Halves round away from zero, so that no direction is favoured."""
    return int(value + (0.5 if value >= 0 else -0.5))
