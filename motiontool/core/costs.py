"""The matching costs, and how λ and the papers' thresholds translate to each."""

import math
from typing import Literal, NamedTuple

Kernel = Literal["sad", "ssd", "satd", "subsad", "mismatches"]


class Cost(NamedTuple):
    """`per_pixel` costs search as their sum does, and are divided by the block's area only when reported."""

    kernel: Kernel
    per_pixel: bool = False
    bit_planes: bool = False
    by_block_mean: bool = False


COSTS = {
    "sad": Cost("sad"),
    "mad": Cost("sad", per_pixel=True),
    "ssd": Cost("ssd"),
    "mse": Cost("ssd", per_pixel=True),
    "satd": Cost("satd"),
    "subsad": Cost("subsad"),
    "mpc": Cost("mismatches"),
    "1bt": Cost("mismatches", bit_planes=True),
    "1bt-mean": Cost("mismatches", bit_planes=True, by_block_mean=True),
    "2bt": Cost("mismatches", bit_planes=True),
}


def rate_weight(qp: int | None, cost: str, depth: int) -> int:
    """λ in units of 1/65536, as in the H.264 reference encoder."""
    if qp is None:
        return 0
    weight = math.sqrt(0.85 * 2 ** ((qp - 12) / 3)) * (1 << (depth - 8))
    kernel = COSTS[cost].kernel
    return round(65536 * (weight**2 if kernel == "ssd" else weight / 4 if kernel == "subsad" else weight))
