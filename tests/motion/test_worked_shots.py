"""A shot's totals and words, from rows that are small enough to add up by hand."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from motiontool.core.frame import Frame
from motiontool.motion.description import Moment, Row
from motiontool.motion.shots import ShotList, timecode
from motiontool.reports.description import Digest, description_sections, shots_table

FPS, WIDTH = 10, 200


def rows_of_shot(*steps, first=0):
    rows = [Row(first, first / FPS)]
    for frame, step in enumerate(steps, first + 1):
        values = {"pan_x": 0.0, "pan_y": 0.0, "zoom": 1.0, "rotation": 0.0, "cut": 0} | step
        rows.append(Row(frame, frame / FPS, **values))
    return rows


def shots_of(rows):
    shots = ShotList(WIDTH, FPS)
    for row in rows:
        shots.add(row)
    return shots.shots


STEPS = (
    {"pan_x": 1.0, "pan_y": -4.0, "zoom": 1.1, "rotation": 3.0, "moving_percent": 10, "activity": 1},
    {"pan_x": 2.0, "pan_y": -1.0, "zoom": 1.2, "rotation": 5.0, "moving_percent": 30, "activity": 2},
)


def test_the_cameras_figures_are_totals_and_the_others_means():
    first, second = shots_of(rows_of_shot(*STEPS) + rows_of_shot({}, first=3))
    assert first[:7] == (1, 0, 2, 0, 0.3, "00:00:00.000", "00:00:00.300")
    assert (first.pan_x, first.pan_y, first.zoom, first.rotation) == pytest.approx((3, -5, 1.32, 8))
    assert (first.moving_percent, first.activity) == (20, 1.5)
    assert second[:5] == (2, 3, 4, 0.3, 0.5)
    assert shots_table([first]).rows[0][-2:] == ["20", "1.50"]


@pytest.mark.parametrize(
    ("seconds", "text"), [(3723.5, "01:02:03.500"), (59.9996, "00:01:00.000"), (36000.04, "10:00:00.040")]
)
def test_timecodes(seconds, text):
    assert timecode(seconds) == text


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([{"pan_x": 1.0}] * 20, "pans right"),
        ([{"pan_x": -12.0}] * 20, "pans left fast"),  # 0.6 widths a second.
        ([{"pan_x": -9.0}] * 20, "pans left"),
        ([{"pan_x": 0.2}] * 20, "still"),  # 0.01 widths a second.
        ([{"pan_y": 1.0}] * 20 + [{"zoom": 1.01}] * 20, "tilts down, zooms in"),
        ([{"zoom": 0.99}] * 20 + [{"pan_y": -1.0}] * 20, "zooms out, tilts up"),
        ([{"rotation": 0.5}] * 20, "rolls right"),
        ([{"pan_x": 4.0, "pan_y": 0.5}] * 20, "pans right"),
        ([{"pan_x": 1.0}, {"pan_x": -1.0}] * 10, "shakes"),
        ([{"pan_x": 1.0}] * 10 + [{"pan_x": -1.0}] * 10, "sways"),
        ([{"pan_x": 3.0}] * 20 + [{"pan_x": -3.0}] * 20, "pans right, pans left"),
    ],
)
def test_the_words_for_a_move(steps, words):
    assert shots_of(rows_of_shot(*steps))[0].camera == words


def test_the_curves_of_the_report():
    rows = rows_of_shot(*STEPS) + rows_of_shot({}, first=3)
    digest = Digest(SimpleNamespace(colour_range="FULL", fps=Fraction(FPS)))
    for row in rows:
        digest.add(Moment(Frame(np.zeros((16, 16), np.uint8)), row, None))
    curves, _ = description_sections("a", shots_of(rows), digest)
    assert curves.text == "a has 2 shots in 0.50 seconds."
    drawn = [values[1:4] for plot in curves.plots for curve in plot.data.curves for values in curve.ys]
    expected = [[1, 2], [-4, -1], [10, 20], [3, 5], [10, 30], [1, 2]]
    np.testing.assert_allclose(drawn, [[*pair, np.nan] for pair in expected])
    assert curves.plots[0].data.marks == [0.3]


def test_a_single_jolt_is_not_fast():
    # It is 0.75 widths a second, which the smoothing over three frames cuts to 0.27.
    assert shots_of(rows_of_shot(*[{"pan_x": 1.0}] * 30, {"pan_x": 15.0}))[0].camera == "pans right"


@pytest.mark.parametrize(("pan", "pairs", "words"), [(0.6, 2, "pans right"), (0.4, 3, "still"), (0.4, 5, "pans right")])
def test_a_short_shot_needs_twice_the_least_speed(pan, pairs, words):
    assert shots_of(rows_of_shot(*[{"pan_x": pan}] * pairs))[0].camera == words


def test_the_curves_of_a_long_clip_are_means():
    rows = rows_of_shot(*({"pan_x": float(frame)} for frame in range(1, 2000)), first=50)
    digest = Digest(SimpleNamespace(colour_range="FULL"))
    for row in rows:
        digest.add(Moment(Frame(np.zeros((16, 16), np.uint8)), row, None))
    pans = digest.means()[1]
    assert (len(pans), pans[1], pans[-1]) == (1000, 2.5, 1998.5)
    assert description_sections("a", shots_of(rows), digest)[0].text == "a has 1 shot in 200.00 seconds."
