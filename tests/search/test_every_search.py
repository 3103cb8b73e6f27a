"""What every registered search must do."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import models
import motiontool
from helpers import DEMO, lumas, noise
from motiontool.analysis import stages
from motiontool.core import kernels, walk
from motiontool.search.catalogue import BUILT_IN

pytestmark = [pytest.mark.compiled, pytest.mark.parametrize("name", [entry.name for entry in BUILT_IN])]


@st.composite
def cases(draw):
    width, height = draw(st.integers(1, 70)), draw(st.integers(1, 70))
    depth, seed = draw(st.sampled_from([8, 8, 10, 12, 16])), draw(st.integers(0, 999))
    kind = draw(st.sampled_from(["noise", "extremes", "moving"]))
    if kind == "moving":
        clip = [y[:height, :width].astype("u1" if depth == 8 else "u2") << (depth - 8) for y in lumas(DEMO, frames=3)]
    else:
        clip = [noise(height, width, seed + i, depth) for i in range(3)]
        if kind == "extremes":
            clip = [(frame & 1) * frame.dtype.type((1 << depth) - 1) for frame in clip]
    options = {
        "depth": depth,
        "block": draw(st.sampled_from([4, 5, 8, 9, 12, 16, 16, 24, 31, 32, 64, 128])),
        "search_range": draw(st.sampled_from([0, 1, 2, 5, 7, 16, 33])),
        "border": draw(st.sampled_from(["inside", "extend"])),
    }
    return clip, options


def fields(clip, name, **options):
    return [result.field for result in motiontool.analyze(clip, name, **options)]


def assert_same(first, second):
    for a, b in zip(first, second, strict=True):
        assert a.table().tobytes() == b.table().tobytes()


@settings(max_examples=25)
@given(cases())
def test_vectors_are_legal_and_costs_are_true_and_never_below_full_search(name, case):
    clip, options = case
    pairs = zip(clip[1:], clip, fields(clip, name, **options), fields(clip, "fs", **options), strict=False)
    for current, reference, field, full in pairs:
        assert (field.cost >= full.cost).all()
        assert (field.points >= 1).all()
        assert np.abs(field.vectors).max() <= options["search_range"]
        for x, y, w, h, dx, dy, cost in models.blocks(field):
            assert cost == models.sad(current, reference, x, y, w, h, int(dx), int(dy))
            if options["border"] == "inside":
                assert 0 <= x + dx <= field.width - w
                assert 0 <= y + dy <= field.height - h


@settings(max_examples=25)
@given(cases())
def test_simd_equals_portable(name, case):
    clip, options = case
    kernels.use_level("off")
    portable = fields(clip, name, **options)
    for level in kernels.available_levels()[1:]:
        kernels.use_level(level)
        assert_same(fields(clip, name, **options), portable)


@pytest.mark.parametrize("options", [{"cost": "satd"}, {"cost": "mse"}, {"cost": "2bt"}, {"qp": 30}], ids=str)
def test_other_costs_work_or_are_refused_with_the_reason(name, options):
    clip = lumas(DEMO, frames=3)
    if name in ("sea", "msea") and "cost" in options:
        with pytest.raises(motiontool.InputError, match="lower bound on their SAD only"):
            fields(clip, name, **options)
        return
    for result in motiontool.analyze(clip, name, **options):
        assert result.psnr_y > result.psnr_y_zero


@pytest.mark.parametrize("subpel", ["hfps", "model2"])
def test_every_motion_tool_at_once(name, subpel):
    clip = [y[:50, :70] for y in lumas(DEMO, frames=4)]
    options = {"precision": 4, "subpel": subpel, "refs": 2, "bipred": True, "partitions": True, "search_range": 3}
    results = list(motiontool.analyze(clip, name, **options))
    for result, plain in zip(results, motiontool.analyze(clip, name, search_range=3), strict=True):
        assert result.psnr_y > plain.psnr_y
    kernels.use_level("off")
    assert_same([result.field for result in results], fields(clip, name, **options))


def test_thresholds_follow_the_depth(name):
    clip = lumas(DEMO, frames=4)
    deep = fields([y.astype(np.uint16) << 4 for y in clip], name, depth=12)
    same = [(a.vectors == b.vectors).all(axis=-1) for a, b in zip(fields(clip, name), deep, strict=True)]
    assert np.mean(same) > 0.95


@pytest.mark.parametrize("options", [{}, {"qp": 28, "precision": 4, "border": "extend"}, {"centre": "predictor"}])
@pytest.mark.parametrize("least_pixels", [0, 10**9], ids=["frames side by side", "rows side by side"])
def test_threads_change_nothing(name, monkeypatch, options, least_pixels):
    monkeypatch.setattr(walk, "LEAST_SECONDS_A_THREAD", 1e-9)
    monkeypatch.setattr(stages, "LEAST_PIXELS", least_pixels)
    clip = lumas(DEMO, frames=5)
    assert_same(fields(clip, name, block=8, threads=5, **options), fields(clip, name, block=8, **options))


def test_flat_frames_give_zero_vectors_for_every_block(name):
    for field in fields([np.full((144, 176), 90, np.uint8)] * 3, name):
        assert field.vectors.shape == (9, 11, 2)
        assert not field.vectors.any()


def test_identical_frames_are_predicted_exactly_with_their_remainder_strips(name):
    picture = noise(24, 40)
    assert np.array_equal(motiontool.compensate(picture, motiontool.estimate(picture, picture, name)), picture)


def test_compensation_helps_on_a_moving_clip(name):
    results = list(motiontool.analyze(lumas(DEMO), name))
    assert np.mean([result.psnr_y - result.psnr_y_zero for result in results]) > 2


@pytest.mark.parametrize(
    ("shape", "block", "search_range"),
    [((1, 1), 64, 1024), ((3, 300), 4, 40), ((131, 5), 64, 256), ((140, 150), 128, 9)],
)
@pytest.mark.parametrize("border", ["inside", "extend"])
def test_extreme_options(name, shape, block, search_range, border):
    clip = [noise(*shape, seed, 16) for seed in range(3)]
    for field in fields(clip, name, block=block, search_range=search_range, border=border, qp=51):
        assert np.abs(field.vectors).max() <= search_range
