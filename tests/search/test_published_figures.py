"""Caltrain, against an independent full search and the plots of Barjatya (2004)."""

import pytest

from helpers import rows_of, run, third_party


def caltrain(*options):
    clip = third_party("clips/caltrain_512x400_mono.y4m")
    rows = rows_of(run("estimate", clip, "--distance", 2, "--print", "frames", *options).stdout)
    assert len(rows) == 31
    points = sum(float(row["points_per_block"]) for row in rows) / 31
    return float(rows[0]["psnr_y"]), float(rows[-1]["psnr_y"]), points


def test_full_search():
    assert caltrain() == pytest.approx((29.7994, 27.7117, 210.2825), abs=5e-5)
    assert caltrain("--crop", "352x400")[:2] == pytest.approx((29.5160, 26.7352), abs=5e-5)


@pytest.mark.parametrize(
    ("name", "first", "last", "points"),
    [
        ("tss", 27.1, 25.5, 23.7),
        ("4ss", 29.4, 26.4, 19.6),
        ("ds", 29.4, 26.4, 18.3),
        ("arps", 29.0, 26.4, 10.0),
    ],
)
def test_fast_searches(name, first, last, points):
    measured = caltrain("-a", name, "--crop", "352x400")
    assert measured[:2] == pytest.approx((first, last), abs=0.3)
    assert measured[2] == pytest.approx(points, rel=0.1)


@pytest.mark.parametrize(("name", "first", "last"), [("ntss", 28.7, 26.3), ("ses", 26.9, 25.0)])
def test_quality_of_searches_whose_points_the_plots_count_otherwise(name, first, last):
    assert caltrain("-a", name, "--crop", "352x400")[:2] == pytest.approx((first, last), abs=0.3)
