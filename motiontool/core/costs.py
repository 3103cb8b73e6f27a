"""The matching costs. Each entry says how λ and the papers' thresholds translate to it."""

import math
from functools import cache
from typing import Literal, NamedTuple

Kernel = Literal["sad", "ssd", "satd", "subsad", "mismatches", "crossings"]


class Cost(NamedTuple):
    """A cost grows with the `power` of the sample errors, or has power 0 if it counts pixels.

    Where the errors are Laplacian with mean size e, each value compared adds `growth` times e to that power. Bit planes
    add `growth` times e. Without a growth, it adds the chance that an error exceeds the tolerance.

    A `subsampled` one compares every second sample on both axes. `per_pixel` costs search as their sum does, and are
    divided by the block's area only when reported.
    """

    kernel: Kernel
    power: Literal[0, 1, 2]
    growth: float | None
    subsampled: bool = False
    per_pixel: bool = False
    bit_planes: bool = False


BIT_PLANE_GROWTH = 1 / 32  # Our own rough choice.

COSTS = {
    "sad": Cost("sad", power=1, growth=1),
    "mad": Cost("sad", power=1, growth=1, per_pixel=True),
    "ssd": Cost("ssd", power=2, growth=2),
    "mse": Cost("ssd", power=2, growth=2, per_pixel=True),
    "satd": Cost("satd", power=1, growth=2),
    "subsad": Cost("subsad", power=1, growth=1, subsampled=True),
    "mpc": Cost("mismatches", power=0, growth=None),
    "1bt": Cost("mismatches", power=0, growth=BIT_PLANE_GROWTH, bit_planes=True),
    "1bt-mean": Cost("crossings", power=0, growth=BIT_PLANE_GROWTH, bit_planes=True),
    "2bt": Cost("mismatches", power=0, growth=BIT_PLANE_GROWTH, bit_planes=True),
}
WEIGHT_UNIT = 1 << 16


@cache
def rate_weight(qp: int | None, cost: Cost, depth: int) -> int:
    """λ in units of 1 / WEIGHT_UNIT, as in the H.264 reference encoder."""
    if qp is None:
        return 0
    for_sad = math.sqrt(0.85 * 2 ** ((qp - 12) / 3)) * (1 << (depth - 8))
    share = 1 / 4 if cost.subsampled else 1
    return round(WEIGHT_UNIT * share * for_sad**cost.power)
