"""Full search and compensation at every block size, against NumPy."""

import numpy as np
import pytest

import models
import motiontool
from helpers import noise
from motiontool import Frame
from motiontool.core import kernels
from motiontool.core.plane import Plane

pytestmark = pytest.mark.compiled

REACH = 4


def model(current, reference, block):
    """The vectors and costs, with edges repeated. Zero keeps a tie, and then the first in raster order."""
    height, width = current.shape
    vectors = [(0, 0), *models.window(current.shape, 0, 0, 0, 0, REACH, "extend")]
    errors = np.abs([current - models.patch(reference, dx, dy, width, height) for dx, dy in vectors])
    costs = np.add.reduceat(np.add.reduceat(errors, range(0, height, block), 1), range(0, width, block), 2)
    return np.array(vectors)[costs.argmin(axis=0)], costs.min(axis=0)


@pytest.mark.parametrize("block", range(4, 129))
def test_full_search_and_its_prediction(block):
    height, width, depth = (block + 7) | 1, (block + 20) | 1, (8, 8, 8, 10, 16)[block % 5] if block % 8 else 8
    for bits in {8, depth, 10 if block % 8 == 0 else 8}:
        planes = [
            noise(height, width, 0, bits),
            *(noise(height // 2 + 1, width // 2 + 1, seed, bits) for seed in (1, 2)),
        ]
        reference, current = Frame(*planes, depth=bits), noise(height, width, 3, bits)
        vectors, costs = model(current, reference.y, block)
        for level in kernels.available_levels():
            kernels.use_level(level)
            field = motiontool.estimate(
                current, reference.y, block=block, search_range=REACH, border="extend", depth=bits
            )
            assert (field.vectors.tolist(), field.cost.tolist()) == (vectors.tolist(), costs.tolist())
            prediction = motiontool.compensate(reference, field)
            for x, y, w, h, dx, dy, _ in models.blocks(field):
                assert np.array_equal(
                    prediction.y[y : y + h, x : x + w], models.patch(planes[0], x + int(dx), y + int(dy), w, h)
                )
                # A chroma sample belongs to the block of its top left pixel.
                left, top, right, bottom = (-(-value // 2) for value in (x, y, x + w, y + h))
                expected = models.chroma_block(
                    planes[2], left, top, right - left, bottom - top, 4 * int(dx), 4 * int(dy)
                )
                assert np.array_equal(prediction.v[top:bottom, left:right], expected)


@pytest.mark.parametrize("depth", [8, 10])
def test_a_halved_plane_is_padded_with_its_own_edges(depth):
    picture = noise(37, 71).astype(np.uint8 if depth == 8 else np.uint16) << depth - 8
    means = (picture[:36, :70].reshape(18, 2, 35, 2).sum((1, 3), dtype=int) + 2) // 4
    assert np.array_equal(Plane(picture, depth).halved(5).with_margin, np.pad(means, 5, "edge"))
