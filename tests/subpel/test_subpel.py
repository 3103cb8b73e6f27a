import dataclasses

import numpy as np
import pytest

import models
import motiontool
from helpers import DEMO, lumas, noise, real, refusal
from motiontool.core import kernels
from motiontool.synth.clip import SyntheticClip

pytestmark = pytest.mark.compiled

FILTERS = ["h264", "avs", "bilinear"]
METHODS = ["hfps", "full", "model1", "model2", "model3"]


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("depth", [8, 10, 16])
@pytest.mark.parametrize("block", [4, 16, 32])
@pytest.mark.slow
def test_filters_equal_the_standards_at_every_position(name, depth, block):
    """Black and white noise overshoots both ends, and the vectors reach over every border."""
    picture = noise(2 * block + 3, 2 * block + block // 2 + 1, 0, depth)
    picture[::2] = (picture[::2] & 1) * (2**depth - 1)
    field = motiontool.estimate(picture, picture, block=block, precision=8, filter=name, depth=depth)
    wholes = np.random.default_rng(0).integers(-block - 6, block + 6, (8, 8, *field.vectors.shape))
    for fraction in np.ndindex(8, 8):
        moved = dataclasses.replace(field, vectors=wholes[fraction] // (1 + sum(fraction)) + np.array(fraction) / 8)
        expected = np.zeros_like(picture)
        for x, y, w, h, dx, dy, _ in models.blocks(moved):
            expected[y : y + h, x : x + w] = models.luma_block(name, picture, x, y, w, h, dx, dy, depth)
        for level in kernels.available_levels():
            kernels.use_level(level)
            assert np.array_equal(motiontool.compensate(picture, moved), expected)


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("subpel", METHODS)
@pytest.mark.parametrize(
    ("precision", "border", "depth"), [(2, "inside", 8), (4, "extend", 8), (8, "inside", 10), (8, "extend", 8)]
)
def test_vectors_are_legal_and_costs_true(name, subpel, precision, border, depth):
    reference, current = (y[:75, :90].astype("u1" if depth == 8 else "u2") << depth - 8 for y in lumas(DEMO, frames=2))
    options = {"filter": name, "subpel": subpel, "precision": precision, "border": border, "depth": depth}
    field = motiontool.estimate(current, reference, "ds", search_range=3, threads=2, **options)
    assert (field.vectors % 1).any()
    assert not (field.vectors * precision % 1).any()
    assert np.abs(field.vectors).max() <= 3
    for x, y, w, h, dx, dy, cost in models.blocks(field):
        predicted = models.luma_block(name, reference, x, y, w, h, dx, dy, depth)
        assert cost == np.abs(current[y : y + h, x : x + w] - predicted).sum()
        assert border == "extend" or (0 <= x + dx <= 90 - w and 0 <= y + dy <= 75 - h)


@pytest.mark.parametrize("velocity", [(1.25, -0.5), (-2.75, 0.25), (0.5, 1.75), (0, -0.25)])
@pytest.mark.parametrize("subpel", METHODS)
@pytest.mark.slow
def test_known_quarter_pixel_shifts_are_recovered(velocity, subpel):
    reference, current = SyntheticClip("pan", (128, 96), 2, velocity=velocity)
    errors = np.abs(motiontool.estimate(current, reference, precision=4, subpel=subpel).vectors[1:-1, 1:-1] + velocity)
    if subpel.startswith("model"):
        assert np.mean(errors.max(axis=-1) <= 0.25) > 0.9
    else:
        assert np.mean(errors.max(axis=-1) == 0) > 0.9


@pytest.mark.parametrize(("precision", "halving", "full"), [(2, 8, 8), (4, 16, 48), (8, 24, 224)])
def test_fractional_points_are_counted_apart_and_full_is_the_bound(precision, halving, full):
    reference, current = lumas(DEMO, frames=2)
    whole = motiontool.estimate(current, reference, "ds", search_range=16, border="extend")
    first, second = (
        motiontool.estimate(
            current, reference, "ds", search_range=16, border="extend", precision=precision, subpel=name
        )
        for name in ("hfps", "full")
    )
    assert (set(first.subpel_points.flat), set(second.subpel_points.flat)) == ({halving}, {full})
    assert np.array_equal(first.points, whole.points)
    assert (second.cost <= first.cost).all()
    assert (first.cost <= whole.cost).all()


TERMS = {
    "model1": [(a, b) for a in range(3) for b in range(3)],
    "model2": [(0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1)],
    "model3": [(0, 0), (1, 0), (0, 1), (2, 0), (0, 2)],
}


def fitted(costs, model):
    points = [(x, y) for x, y in costs if model != "model3" or x * y == 0]
    basis = [[x**a * y**b for a, b in TERMS[model]] for x, y in points]
    return dict(
        zip(TERMS[model], np.linalg.lstsq(basis, [costs[point] for point in points], rcond=None)[0], strict=True)
    )


@pytest.mark.parametrize("model", TERMS)
def test_models_take_the_lowest_point_of_their_least_squares_fit(model):
    reference, current = lumas(real("carphone"), start=10, frames=2)
    options = {"block": 8, "search_range": 32, "border": "extend"}
    whole = motiontool.estimate(current, reference, "hexbs", **options)
    field = motiontool.estimate(current, reference, "hexbs", precision=8, subpel=model, **options)
    saddles = 0
    for (x, y, w, h, dx, dy, _), ours in zip(
        models.blocks(whole), (field.vectors - whole.vectors).reshape(-1, 2), strict=True
    ):
        costs = {
            (i, j): models.sad(current, reference, x, y, w, h, int(dx) + i, int(dy) + j)
            for i in (-1, 0, 1)
            for j in (-1, 0, 1)
        }
        fit = fitted(costs, model)
        if model == "model2" and not (fit[2, 0] > 0 and 4 * fit[2, 0] * fit[0, 2] > fit[1, 1] ** 2):
            fit, saddles = fitted(costs, "model3"), saddles + 1
        axes = [np.arange(-7, 8) / 8 * (bend > 1e-9 and costs[0, 0] > 0) for bend in (fit[2, 0], fit[0, 2])]
        values = sum(weight * axes[0] ** a * axes[1][:, None] ** b for (a, b), weight in fit.items())
        assert sum(weight * ours[0] ** a * ours[1] ** b for (a, b), weight in fit.items()) == pytest.approx(
            values.min()
        )
    assert saddles or model != "model2"
    assert not field.subpel_points.any()
    # Where it stays at zero, the hexagon search leaves the four corners of the 3×3 to be computed.
    assert set(field.points[~whole.vectors.any(axis=-1) & (whole.cost > 0)]) == {11 if model == "model3" else 15}


@pytest.mark.parametrize("model", TERMS)
def test_models_leave_flat_and_perfect_blocks_and_the_windows_edge_alone(model):
    picture = noise(48, 48)
    for current, reference in ((picture, picture), (np.full_like(picture, 9), np.full_like(picture, 7))):
        assert not motiontool.estimate(current, reference, precision=8, subpel=model).vectors.any()
    reference, current = SyntheticClip("pan", (96, 96), 2, velocity=(2.5, 0.5))
    vectors = motiontool.estimate(current, reference, precision=4, subpel=model, search_range=2).vectors[1:-1, 1:-1]
    assert (vectors[..., 0] == -2).all()
    assert (vectors[..., 1] % 1).mean() > 0.2


@pytest.mark.parametrize("subpel", ["hfps", "model1"])
@pytest.mark.parametrize("precision", [2, 8])
def test_the_rate_term_prices_the_fractional_vector(subpel, precision):
    reference, current = lumas(DEMO, frames=2)
    field = motiontool.estimate(current, reference, "ds", precision=precision, subpel=subpel, qp=12)
    errors = np.abs(current.astype(int) - motiontool.compensate(reference, field)).reshape(9, 16, 11, 16).sum((1, 3))
    bits = models.vector_bits(field.vectors, max(precision, 4))
    assert np.array_equal(field.cost, errors + (round(65536 * 0.85**0.5) * bits >> 16))
    assert field.bits == bits.sum()


def test_bit_planes_cannot_be_interpolated():
    assert "cannot be interpolated" in refusal("estimate", DEMO, "--cost", "1bt", "--precision", 2)
