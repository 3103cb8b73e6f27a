"""`auto`, `truemotion` and the `accuracy` command."""

from pathlib import Path

import cv2
import imageio.v3 as iio
import numpy as np
import pytest

import motiontool
from helpers import lumas, noise, pan, real, refusal, run, run_json, save, third_party
from motiontool.synth.clip import SyntheticClip

TRUE_MOTION = ["-a", "truemotion", "-b", 8, "-r", 32, "--precision", 4]


def score(clip, spec, search_range=16):
    results = list(motiontool.analyze(clip, spec, search_range=search_range))
    return np.array([(result.psnr_y, result.points_per_block) for result in results]).T


def test_auto_is_near_full_search_for_a_handful_of_points():
    clip = lumas(real("carphone"), start=60)
    (full, _), (diamond, _), (psnr, points) = (score(clip, spec).mean(axis=1) for spec in ("fs", "ds", "auto"))
    assert full - psnr < min(0.06, (full - diamond) / 2)
    assert points < 7


def test_effort_trades_points_for_quality():
    clip = lumas(real("bikes"), frames=20)
    psnrs, points = np.array([score(clip, f"auto:effort={effort}").mean(axis=1) for effort in (0.4, 1, 3)]).T
    assert (np.diff(psnrs) > 0).all()
    assert (np.diff(points) > 0).all()


def test_auto_copes_with_the_first_pair_a_cut_and_fast_motion():
    clip = list(SyntheticClip("cut", (352, 288), 6, velocity=(23, -14), noise=1))
    for result in motiontool.analyze(clip, "auto", search_range=32, border="extend"):
        assert result.points_per_block < 0.02 * 65**2
        if result.frame != 3:
            truth = (-23, 14) if result.frame < 3 else (23, -14)
            assert (result.field.vectors[2:-2, 2:-2] == truth).all(axis=-1).mean() > 0.95


def test_a_glance_counts_a_quarter_of_a_point():
    picture = noise(64, 64)
    assert set(motiontool.estimate(picture, picture, "auto").points.flat) == {1.25}


def test_truemotion_fills_a_flat_area_from_its_surroundings():
    picture = next(iter(SyntheticClip("pan", (160, 160), 1))).y.copy()
    picture[60:100, 60:100] = 128
    reference, current = pan(2, picture, size=144)
    for spec, is_right in (("truemotion", True), ("fs", False)):
        assert (motiontool.estimate(current, reference, spec, block=8).vectors[1:, 1:] == (-3, -2)).all() == is_right


def test_truemotion_beats_full_search_on_a_synthetic_scene():
    run(
        "synth",
        "objects",
        "-o",
        "a.y4m",
        "-s",
        "cif",
        "--frames",
        3,
        "--noise",
        3,
        "--velocity",
        "6.25,-3.5",
        "--flow",
        "truth",
    )
    arguments = ["accuracy", "a.y4m", "./a.y4m", "--truth", "truth", *TRUE_MOTION, "--border", "extend"]
    ours, full = run_json(*arguments), run_json(*arguments, "-a", "fs")
    assert ours["frames"] == 2
    assert ours["endpoint_error"] < min(0.4, full["endpoint_error"] / 2)


def test_truemotion_beats_dis_on_middlebury():
    ours, theirs = [], []
    for name in ("Grove3", "RubberWhale", "Urban2", "Venus"):
        folder = third_party(f"flow/{name}")
        pictures = [folder / "frame10.png", folder / "frame11.png"]
        ours.append(run_json("accuracy", *pictures, "--truth", folder / "flow10.flo", *TRUE_MOTION)["endpoint_error"])
        greys = [cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in pictures]
        flow = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM).calc(*greys, None)
        errors = np.linalg.norm(flow - cv2.readOpticalFlow(str(folder / "flow10.flo")), axis=-1)
        theirs.append(errors[errors < 1e8].mean())
    assert np.mean(ours) < np.mean(theirs)


@pytest.fixture
def still():
    iio.imwrite("a.png", noise(16, 32))
    iio.imwrite("b.png", noise(16, 32))
    truth = np.zeros((16, 32, 2), np.float32)
    truth[:, :8], truth[:, 8:16], truth[:, 24:, 0] = (3, 4), (0, 1), 1e10
    cv2.writeOpticalFlow("truth.flo", truth)
    return ["accuracy", "a.png", "b.png", "--truth", "truth.flo"]


def test_the_figures_on_a_case_worked_by_hand(still):
    figures = run_json(*still)
    assert figures["endpoint_error"] == pytest.approx((5 + 1 + 0) / 3)
    assert figures["angular_error"] == pytest.approx((np.degrees(np.arctan(5)) + 45) / 3)
    assert figures["outliers_percent"] == pytest.approx(100 / 3)
    assert run_json(*still, "--crop", "8x8+8+0")["endpoint_error"] == 1
    assert "2.0000 pixels" in run(*still).stdout


def test_a_truth_that_does_not_fit_is_refused(still):
    assert "unknown at every pixel" in refusal(*still, "--crop", "8x8+24+0")
    save("truth.flo", Path("truth.flo").read_bytes()[:-1])
    assert "4108 bytes" in refusal(*still)
    cv2.writeOpticalFlow("truth.flo", np.zeros((32, 16, 2), np.float32))
    assert "is 16x32" in refusal(*still)
    assert "PIEH" in refusal(*still[:-1], "a.png")


def test_autos_effort_falls_with_the_range_as_the_manual_says():
    """In a picture this small, both windows hold every position. So only the effort can tell them apart."""
    clip = [luma[40:72, 60:92] for luma in lumas(real("carphone"), frames=12)]
    narrow = {effort: score(clip, f"auto:coarse=0:effort={effort}", 16) for effort in (0.6, 1)}
    assert narrow[0.6][1].mean() < narrow[1][1].mean()
    assert np.array_equal(score(clip, "auto:coarse=0", 32), narrow[0.6])
