"""A clip's depth changes no search's quality."""

import functools

import numpy as np
import pytest

import motiontool
from helpers import lumas, real
from motiontool.core.costs import COSTS
from motiontool.search.catalogue import BUILT_IN


@functools.cache
def clip(depth):
    frames = lumas(real("carphone"), start=50, frames=5)
    return frames if depth == 8 else [y.astype(np.uint16) << depth - 8 for y in frames]


@pytest.mark.parametrize("entry", BUILT_IN, ids=lambda entry: entry.name)
@pytest.mark.slow
def test_every_cost_and_rate_term_is_alike_at_8_10_and_16_bits(entry):
    for cost, kind in COSTS.items():
        if kind.per_pixel or (entry.sad_only and cost != "sad"):
            continue
        for qp in (None,) if kind.power == 0 else (None, 28):
            means = [
                np.mean([r.psnr_y for r in motiontool.analyze(clip(depth), entry.name, depth=depth, cost=cost, qp=qp)])
                for depth in (8, 10, 16)
            ]
            assert np.ptp(means) < 0.1, (cost, qp, means)
