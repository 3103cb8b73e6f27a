import numpy as np
import pytest

import models
import motiontool
from helpers import DEMO, lumas, noise, refusal, rows_of, run
from motiontool.core import kernels

pytestmark = pytest.mark.compiled

HADAMARD = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, -1, 1], [1, -1, 1, -1]])


def satd(difference):
    padded = np.pad(difference, [(0, -side % 4) for side in difference.shape])
    tiles = padded.reshape(-1, 4, padded.shape[1] // 4, 4).swapaxes(1, 2)
    return np.abs(HADAMARD @ tiles @ HADAMARD).sum() / 2


def one_bit(picture, depth):
    samples = [models.patch(picture, x, y, *picture.shape[::-1]) for x in range(-8, 9, 4) for y in range(-8, 9, 4)]
    return picture >= np.mean(samples, axis=0)


def two_bit(picture, depth):
    bits = np.zeros(picture.shape, int)
    for y, x in np.ndindex(picture.shape):
        window = models.patch(picture, x // 8 * 8 - 16, y // 8 * 8 - 16, 40, 40) / 2 ** (depth - 8)
        offset = picture[y, x] / 2 ** (depth - 8) - window.mean()
        bits[y, x] = (offset >= 0) + 2 * (abs(offset) >= 15 + 0.0125 * window.var())
    return bits


COSTS = {
    "sad": lambda difference, depth: np.abs(difference).sum(),
    "mad": lambda difference, depth: np.abs(difference).mean(),
    "ssd": lambda difference, depth: (difference**2).sum(),
    "mse": lambda difference, depth: (difference**2).mean(),
    "satd": lambda difference, depth: satd(difference),
    "subsad": lambda difference, depth: np.abs(difference[::2, ::2]).sum(),
    "mpc": lambda difference, depth: (np.abs(difference) > 12 << (depth - 8)).sum(),
    "1bt": lambda difference, depth: np.count_nonzero(difference),
    "2bt": lambda difference, depth: np.count_nonzero(difference),
}


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("depth", [8, 10, 12, 16])
@pytest.mark.parametrize("is_extreme", [False, True])
def test_full_search_minimises_each_cost_as_defined(cost, depth, is_extreme):
    pictures = [noise(43, 75, seed, depth) for seed in (1, 2)]
    if is_extreme:
        pictures[0] = (pictures[0] & 1) * pictures[0].dtype.type(2**depth - 1)
        pictures[1] = 2**depth - 1 - pictures[0]
    transform = {"1bt": one_bit, "2bt": two_bit}.get(cost, lambda picture, depth: picture)
    current, reference = (transform(picture, depth) for picture in pictures)
    for block in (4, 8, 16, 32, 64):
        tables = []
        for level in kernels.available_levels():
            kernels.use_level(level)
            field = motiontool.estimate(*pictures, cost=cost, block=block, search_range=1, border="extend", depth=depth)
            tables.append(field.table().tobytes())
        assert len(set(tables)) == 1
        for x, y, w, h, dx, dy, reported in list(models.blocks(field))[:: 7 if block == 4 else 1]:
            costs = {
                vector: COSTS[cost](
                    models.patch(current, x, y, w, h) - models.patch(reference, x + vector[0], y + vector[1], w, h),
                    depth,
                )
                for vector in models.window(current.shape, x, y, w, h, 1, "extend")
            }
            assert reported == costs[dx, dy] == min(costs.values())


def test_a_subsampled_comparison_counts_a_quarter():
    assert motiontool.estimate(noise(48, 48), noise(48, 48, 1), cost="subsad").points[1, 1] == 225 / 4


@pytest.mark.parametrize("name", ["fs", "epzs"])
def test_the_rate_term_is_lambda_times_the_bits_against_the_median(name):
    reference, current = lumas(DEMO, frames=2)
    field = motiontool.estimate(current, reference, name, block=8, qp=28)
    weight = round(65536 * (0.85 * 2 ** (16 / 3)) ** 0.5)
    assert weight / 65536 == pytest.approx(5.85, abs=0.005)
    bits = models.vector_bits(field.vectors)
    for (x, y, w, h, dx, dy, cost), spent in zip(models.blocks(field), bits.ravel(), strict=True):
        assert cost == models.sad(current, reference, x, y, w, h, int(dx), int(dy)) + (weight * spent >> 16)
    assert bits.sum() < models.vector_bits(motiontool.estimate(current, reference, name, block=8).vectors).sum()


@pytest.mark.parametrize(("block", "below"), [(4, 32), (16, 512), (64, 8192)])
def test_thresholds_scale_with_the_blocks_area(block, below):
    reference = np.zeros((64, 64), np.uint8)
    current = np.full((64, 64), 2, np.uint8)
    assert current[:block, :block].sum() == below
    assert motiontool.estimate(current, reference, "arps:zmp=1", block=block, border="extend").points[0, 0] > 1
    current[0, 0] = 1
    assert motiontool.estimate(current, reference, "arps:zmp=1", block=block, border="extend").points[0, 0] == 1


def test_mean_costs_are_written_with_decimals():
    sums, means = (
        rows_of(run("estimate", DEMO, "--cost", cost, "--print", "vectors").stdout) for cost in ("sad", "mad")
    )
    assert [float(row["cost"]) for row in means] == pytest.approx([int(row["cost"]) / 256 for row in sums], abs=1e-6)


def test_senseless_combinations_are_refused_with_the_reason():
    assert "lower bound on their SAD only" in refusal("estimate", DEMO, "-a", "sea", "--cost", "satd")
    assert "counts pixels" in refusal("estimate", DEMO, "--cost", "1bt", "--qp", 28)


@pytest.mark.parametrize("depth", [8, 10])
@pytest.mark.parametrize(
    ("cost", "power", "share"), [("sad", 1, 1), ("ssd", 2, 1), ("satd", 1, 1), ("subsad", 1, 0.25)]
)
def test_lambda_suits_the_cost(cost, power, share, depth):
    """A perfect match at rest costs λ for each of its vector's two bits."""
    picture = noise(16, 16, depth=depth)
    weight = share * ((0.85 * 2 ** ((40 - 12) / 3)) ** 0.5 * 2 ** (depth - 8)) ** power
    assert motiontool.estimate(picture, picture, cost=cost, qp=40, depth=depth).cost[0, 0] == int(2 * weight)
