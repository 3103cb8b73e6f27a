from pathlib import Path

import numpy as np
import pytest

import motiontool
from helpers import lumas, refusal, run
from motiontool.synth.clip import SyntheticClip


def test_the_seed_decides_the_clip():
    first, again, other = (
        run("synth", "pan", "-o", "-", "--frames", 2, "--noise", 2, "--seed", seed).stdout_bytes for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_pan_moves_by_its_velocity_and_writes_that_flow():
    run(
        "synth",
        "pan",
        "-o",
        "pan_64x48.yuv",
        "-s",
        "64x48",
        "--frames",
        3,
        "--velocity",
        "3,2",
        "--flow",
        "truth",
    )
    first, second, _ = lumas("pan_64x48.yuv")
    assert np.array_equal(second[2:, 3:], first[:-2, :-3])
    data = Path("truth/000002.flo").read_bytes()
    assert data[:12] == b"PIEH@\0\0\0000\0\0\0"
    assert (np.frombuffer(data[12:], "<f4").reshape(48, 64, 2) == (-3, -2)).all()


@pytest.mark.parametrize("scene", ["zoom", "rotation", "objects"])
def test_full_search_finds_the_true_flow(scene):
    clip = SyntheticClip(scene, (176, 144), 3)
    vectors = motiontool.estimate(clip.frame(2), clip.frame(1), block=8).vectors
    truth = clip.flow(2)[4::8, 4::8]
    assert np.hypot(*truth.T).mean() > 1.5
    assert np.median(np.hypot(*(vectors - truth).T)) < 0.6


def test_a_cut_has_no_true_flow():
    clip = SyntheticClip("cut", (64, 64), 6)
    assert [bool(np.isnan(clip.flow(time)).all()) for time in range(1, 6)] == [
        False,
        False,
        True,
        False,
        False,
    ]


def test_bad_options_are_refused():
    assert "X,Y" in refusal("synth", "pan", "-o", "a.y4m", "--velocity", "fast")
    assert ".y4m" in refusal("synth", "pan", "-o", "a.avi")
