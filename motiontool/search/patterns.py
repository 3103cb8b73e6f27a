"""The shapes that searches are built from. Each probes around (x, y) in a fixed order, which settles ties."""

from motiontool.core.block import Block


def small_diamond(block: Block, x: int, y: int, step: int) -> None:
    # . 2 .
    # 1 + 3
    # . 4 .
    block.probe(x - step, y)
    block.probe(x, y - step)
    block.probe(x + step, y)
    block.probe(x, y + step)


def square(block: Block, x: int, y: int, step: int) -> None:
    # 5 1 7
    # 3 + 4
    # 6 2 8
    block.probe(x, y - step)
    block.probe(x, y + step)
    block.probe(x - step, y)
    block.probe(x + step, y)
    block.probe(x - step, y - step)
    block.probe(x - step, y + step)
    block.probe(x + step, y - step)
    block.probe(x + step, y + step)


def large_diamond(block: Block, x: int, y: int) -> None:
    # . . 3 . .
    # . 2 . 4 .
    # 1 . + . 5
    # . 8 . 6 .
    # . . 7 . .
    block.probe(x - 2, y)
    block.probe(x - 1, y - 1)
    block.probe(x, y - 2)
    block.probe(x + 1, y - 1)
    block.probe(x + 2, y)
    block.probe(x + 1, y + 1)
    block.probe(x, y + 2)
    block.probe(x - 1, y + 1)


def hexagon(block: Block, x: int, y: int) -> None:
    # . 2 . 4 .
    # . . . . .
    # 1 . + . 6
    # . . . . .
    # . 3 . 5 .
    block.probe(x - 2, y)
    block.probe(x - 1, y - 2)
    block.probe(x - 1, y + 2)
    block.probe(x + 1, y - 2)
    block.probe(x + 1, y + 2)
    block.probe(x + 2, y)


# A step probes its pattern around the best candidate, and says whether that moved.


def step_small_diamond(block: Block) -> bool:
    x, y = block.dx, block.dy
    small_diamond(block, x, y, 1)
    return not block.best_is(x, y)


def step_square(block: Block, step: int) -> bool:
    x, y = block.dx, block.dy
    square(block, x, y, step)
    return not block.best_is(x, y)


def step_large_diamond(block: Block) -> bool:
    x, y = block.dx, block.dy
    large_diamond(block, x, y)
    return not block.best_is(x, y)


def step_hexagon(block: Block) -> bool:
    x, y = block.dx, block.dy
    hexagon(block, x, y)
    return not block.best_is(x, y)


def descend(block: Block) -> None:
    """Small diamonds until the centre wins."""
    while step_small_diamond(block):
        pass


def descend_diamonds(block: Block) -> None:
    """Large diamonds until the centre wins, then one small diamond."""
    while step_large_diamond(block):
        pass
    step_small_diamond(block)
