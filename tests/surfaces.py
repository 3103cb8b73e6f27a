"""Runs a compiled search on a made-up cost surface.

A black block of one pixel costs exactly the reference's value at each position. At 16 bits, thresholds
for 256 pixels of 8 bits scale by exactly one, so the papers' figures apply as printed.
"""

import numpy as np

from motiontool.core.pair import MOTION, Pair
from motiontool.core.plane import Plane
from motiontool.core.scan import search_blocks
from motiontool.search.spec import parse_spec


def bowl(x, y, floor=5000, slope=10):
    return lambda dx, dy: floor + slope * ((dx - x) ** 2 + (dy - y) ** 2)


def pits(costs, elsewhere=9000):
    return lambda dx, dy: costs.get((dx, dy), elsewhere)


def walk(spec, surface, search_range=7, neighbours=None, previous=None):
    """The positions probed, in order, and the vector. Neighbours map (right, down) to (dx, dy, cost)."""
    spec = parse_spec(spec, {"range": search_range})
    steps = range(-search_range, search_range + 1)
    reference = np.array([[min(surface(dx, dy), 65535) for dx in steps] for dy in steps], np.uint16)

    def place(grid, results):
        for (right, down), (dx, dy, cost) in results.items():
            cell = grid[search_range + down, search_range + right]
            cell["dx"], cell["dy"], cell["cost"], cell["done"] = dx, dy, cost, 1
            cell["fine_dx"], cell["fine_dy"] = 8 * dx, 8 * dy
        return grid

    history = place(np.zeros(reference.shape, MOTION), previous) if previous else None
    planes = Plane(np.zeros_like(reference), 16), Plane(reference, 16)
    pair = Pair(*planes, spec.settings._replace(block=1), history)
    place(pair.motion, neighbours or {})
    for (right, down), (dx, dy, _) in (neighbours or {}).items():
        pair.grid.put(search_range + right, search_range + down, 8 * dx, 8 * dy, ref=-1)
    pair.traced = reference.size // 2
    search = spec.entry.create(spec.parameters)
    search.prepare(pair)
    search_blocks(search, pair, np.array([pair.traced], np.intp))
    result = pair.motion[search_range, search_range]
    return [(dx, dy) for dx, dy, _ in pair.trace], (result["dx"], result["dy"])


def around(x, y, offsets, step=1):
    return [(x + step * dx, y + step * dy) for dx, dy in offsets]


def distinct(*stages):
    return list(dict.fromkeys(point for stage in stages for point in stage))


ZERO = [(0, 0)]
SD = [(-1, 0), (0, -1), (1, 0), (0, 1)]
SQUARE = [(0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)]
LD = [(-2, 0), (-1, -1), (0, -2), (1, -1), (2, 0), (1, 1), (0, 2), (-1, 1)]
HEXAGON = [(-2, 0), (-1, -2), (-1, 2), (1, -2), (1, 2), (2, 0)]


def causal(left, up, up_right, cost=2000):
    return {(-1, 0): (*left, cost), (0, -1): (*up, cost), (1, -1): (*up_right, cost)}
