"""Figures of a run, worked out by hand."""

import numpy as np
import pytest

from helpers import noise, run_json, save, y4m_bytes


def test_a_cut_is_listed_by_its_first_frame():
    clip = save("a.y4m", y4m_bytes([noise(32, 32, seed) for seed in (0, 0, 0, 1, 1)]))
    assert run_json("estimate", clip, "-a", "cast")["cuts"] == [3]


def test_accuracy_by_hand():
    """The field is (1, 0). Half the pixels truly move by (2, 0), and half rest."""
    picture = noise(16, 48)
    clip = save("a.y4m", y4m_bytes([picture, np.hstack([picture[:, 1:], picture[:, -1:]])]))
    truth = np.zeros((16, 48, 2), "<f4")
    truth[:4, :, 0], truth[4:8, :, 0], truth[8:] = 2, 0, 1e10
    save("truth.flo", b"PIEH" + np.array([48, 16], "<i4").tobytes() + truth.tobytes())
    figures = run_json("accuracy", clip, clip, "--truth", "truth.flo", "--border", "extend")
    assert (figures["endpoint_error"], figures["outliers_percent"], figures["known_pixels"]) == (1, 0, 8 * 48)
    assert figures["angular_error"] == pytest.approx((np.degrees(np.arctan(2)) - 45 + 45) / 2)
