"""Test zone search, as in version 16.0 of the HEVC reference encoder."""

from motiontool.core.block import Block
from motiontool.search.patterns import small_diamond

RASTER_STRIDE = 5


def diamond_ring(block: Block, x: int, y: int, radius: int) -> None:
    """Points with |dx| + |dy| = radius, in raster order: 4 at radius 1, 8 up to radius 8, then 16."""
    if radius == 1:
        small_diamond(block, x, y, 1)
        return
    spacing = radius // 2 if radius <= 8 else radius // 4
    dy = -radius
    while dy <= radius:
        block.probe(x - radius + abs(dy), y + dy)
        block.probe(x + radius - abs(dy), y + dy)
        dy += spacing


def rings(block: Block, patience: int) -> int:
    """Rings of doubling radius around the best. Returns the winner's distance, which is 0 once it is settled."""
    x, y = block.dx, block.dy
    distance = idle = 0
    radius = 1
    while radius <= block.search_range and idle < patience:
        before = block.cost
        diamond_ring(block, x, y, radius)
        idle += 1
        if block.cost < before:
            distance = radius if radius > 8 else max(abs(block.dx - x), abs(block.dy - y))
            idle = 0
        radius *= 2
    if distance != 1:
        return distance

    # The rings left two of the winner's neighbours untested.
    best_x, best_y = block.dx, block.dy
    step_x, step_y = best_x - x, best_y - y
    if step_x != 0 and step_y != 0:
        block.probe(best_x + step_x, best_y)
        block.probe(best_x, best_y + step_y)
    else:
        block.probe(best_x + step_x - abs(step_y), best_y + step_y - abs(step_x))
        block.probe(best_x + step_x + abs(step_y), best_y + step_y + abs(step_x))
    return 0 if block.best_is(best_x, best_y) else 2


def test_zone(block: Block) -> None:
    """Diamond rings of doubling radius around the better of the median and zero.

    The first round gives up after three rings without a gain. A winner more than 5 away brings a scan of
    the window with stride 5. All rings then repeat around the best until it stays. The start is H.264's
    median, where HM has HEVC's predictor. Give `--centre predictor` for HM's window.
    """
    dx, dy = block.predictor()
    block.probe_nearest(dx, dy)
    block.probe(0, 0)
    distance = rings(block, 3)
    if distance > RASTER_STRIDE:
        for row in range((block.max_dy - block.min_dy) // RASTER_STRIDE + 1):
            for col in range((block.max_dx - block.min_dx) // RASTER_STRIDE + 1):
                block.probe(block.min_dx + RASTER_STRIDE * col, block.min_dy + RASTER_STRIDE * row)
    while distance > 0:
        distance = rings(block, block.search_range)
