"""Each figure and verdict of a report, on numbers that are small enough to work out by hand."""

import math
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from helpers import pan_clip, run, save
from motiontool.experiments.compare import Result, means_of
from motiontool.experiments.curves import RateCurves
from motiontool.reports.comparison import comparison_sections
from motiontool.reports.content import Point, pareto_front
from motiontool.reports.latex import latex
from motiontool.reports.markup import plain
from motiontool.reports.rate_distortion import rd_sections
from motiontool.reports.rd_tables import gaps, lead_table, paper_table, points_table
from motiontool.reports.tables import comparison_table, paper_comparison
from motiontool.reports.text_table import TextTable, figure
from motiontool.search.spec import parse_spec

# For each search: its rates as a multiple of the anchor's, its whole-pixel points, and its seconds.
SEARCHES = {"fs": (1, 190, 2), "ds": (1.1, 10, 0.5), "epzs": (0.98, 40, 1)}
# Twice the rate gives 3 dB, so 10% more rate is worth 3 log2(1.1) = 0.413 dB.
CURVE = {37: (100, 30), 32: (200, 33), 27: (400, 36)}


def rd_job(clip, search, qp, moment):
    factor, points, seconds = SEARCHES[search]
    kbps, psnr = CURVE[qp]
    if (clip, search) == ("b", "ds"):
        factor = 1.3
    summary = {
        "files": [],
        "level": "1.0",
        "kbps": kbps * factor,
        "psnr": [psnr, psnr + 3 * (search == "ds"), psnr - 3 * (search == "ds")],
        "points_per_block": points,
        "subpel_points_per_block": 8,
        "extra_points_per_block": 2,
        "search_seconds": seconds,
        "encode_seconds": 9,
        "compiled": True,
        "stamp": {"processor": "Z80", "machine": "m", "started": moment, "ended": moment + 1},
    }
    spec = parse_spec(search, {"qp": qp})
    return SimpleNamespace(clip=SimpleNamespace(label=clip), spec=spec, summary=summary, folder=Path())


def curves_of(clips, bitrate=None):
    keys = [(clip, search, qp) for clip in clips for search in SEARCHES for qp in CURVE]
    plan = SimpleNamespace(specs=list(map(parse_spec, SEARCHES)))
    return RateCurves(plan, [rd_job(*key, moment) for moment, key in enumerate(keys)], bitrate)


def test_the_headline_of_rd_says_who_needs_more_bits():
    headline = rd_sections(curves_of("a"))[0].text
    assert headline == "For the same luma PSNR as fs, epzs needs 2.00% fewer bits and ds needs 10.00% more bits."
    assert "fs on average, epzs needs 2.00% fewer bits and ds needs 20.00% more" in rd_sections(curves_of("ab"))[0].text


def test_the_leading_table_of_rd():
    table = lead_table(curves_of("ab"))
    # ds has 3 dB more in U, which is worth half the rate, and 3 dB less in V. It spends 20 of 200 points.
    assert table.rows[0] == ["a", "ds", "10.00", "-45.00", "120.00", "90.0", "75.0", "-0.413"]
    assert table.rows[1] == ["a", "epzs", "-2.00", "-2.00", "-2.00", "75.0", "50.0", "0.087"]
    assert table.rows[4][:5] == ["Mean", "ds", "20.00", "-40.00", "140.00"]
    assert table.note == "Against fs. Timed on Z80."


def test_the_rows_for_each_qp():
    row = points_table(curves_of("a").curves["a", "ds"]).rows[0]
    assert row == ["a", "ds", "37", "110.00", "30.000", "33.000", "27.000", "10.00", "0.500"]


def test_the_best_figures_of_rd_are_bold():
    table = paper_table(curves_of("a", bitrate=200))
    best = {item.title: [name for name in table.searches if item.is_best("a", name)] for item in table.measures}
    assert best == {"Y": ["epzs"], "U": ["ds"], "V": ["epzs"], "Points": ["ds"], "Time": ["ds"], "PSNR": ["epzs"]}
    assert r"\textbf{$-$2.00}" in latex(table)
    assert r"\textbf{10.00}" not in latex(table)


@pytest.mark.parametrize(("bitrate", "advice"), [(50, "higher"), (900, "lower")])
def test_a_rate_outside_the_curve_tells_which_way_to_go(bitrate, advice):
    told = f"fs on a spans 100.0 to 400.0 kbit/s, so it has no PSNR at {bitrate}. Add a {advice} QP."
    assert gaps(curves_of("a", bitrate))[0] == told
    assert not gaps(curves_of("a", 200))


def test_the_plots_of_rd():
    overview, clip = rd_sections(curves_of("a"))
    by_points, by_time = ([point[1:3] for point in plot.data.points] for plot in overview.plots)
    np.testing.assert_allclose(by_points, [(100, 0), (10, 10), (25, -2)], atol=1e-9)
    np.testing.assert_allclose(by_time, [(100, 0), (25, 10), (50, -2)], atol=1e-9)
    differences, curves = (plot.data.curves[1] for plot in clip.plots)
    np.testing.assert_allclose(differences.ys[0], 10)
    assert (differences.x[0], differences.x[-1]) == (30, 36)
    np.testing.assert_allclose([curves.x, *curves.ys], [[110, 220, 440], [30, 33, 36]])


def result(clip, search, psnr, points, frames=2, **others):
    figures = dict.fromkeys(Result._fields) | {"perfect_frames": 0, "compiled": 1, "mv_bits": 7, "search_seconds": 0.01}
    figures |= dict.fromkeys(("psnr_y_mean", "psnr_y_pooled", "psnr_y_capped"), psnr)
    return Result(
        **figures | {"sequence": clip, "algorithm": search, "frames": frames, "points_per_block": points} | others
    )


def compare_job(search, *rows):
    lines = ["frame,psnr_y,points_per_block,extra_points_per_block", *rows]
    folder = save(f"{search}/frames.csv", "\n".join(lines)).parent
    return SimpleNamespace(
        clip=SimpleNamespace(label="a"), spec=SimpleNamespace(label=search), summary=True, folder=folder
    )


def test_the_loss_of_each_frame_is_how_far_it_lies_below_the_anchor():
    jobs = [compare_job("fs", "1,30,200,0", "2,32,200,"), compare_job("ds", "1,29.5,10,1", "2,32.25,12,2")]
    _, clip = comparison_sections(jobs, [result("a", "fs", 31, 200), result("a", "ds", 30.875, 11)])
    anchor, other = clip.plots[0].data.curves
    assert np.array_equal(anchor.ys, [[30, 32], [0, 0], [200, 200]])
    assert np.array_equal([other.x, *other.ys], [[1, 2], [29.5, 32.25], [0.5, -0.25], [11, 14]])


def test_the_headline_of_a_comparison():
    results = [
        result("a", "ds", 30, 15),
        result("a", "fs", 31, 200),
        result("a", "near", 30.95, 28, extra_points_per_block=2),
        result("a", "nearer", 30.98, 90),
        result("a", "beaten", 29, 50),
    ]
    overview, _ = comparison_sections([compare_job("ds", "1,30,1,0")], results)
    assert overview.text == (
        "On a, fs predicts best, at 31.00 dB with 200.0 points per block. near is 0.05 dB below that with 30.0 points "
        "per block. The cheapest, ds, is 1.00 dB below that with 15.0 points per block. "
        "These counts include the extra points."
    )
    by_points, by_time = (plot.data.points[1][1:3] for plot in overview.plots)
    assert (by_points, by_time) == ((200, -1), (5, -1))


def test_the_pareto_front():
    points = [Point("a", 1, 5), Point("b", 2, 5), Point("c", 3, 1), Point("twin", 3, 1), Point("d", 3, 2)]
    assert [point.label for point in pareto_front(points[::-1])] == ["a", "twin", "c"]


def test_every_clip_weighs_the_same_in_a_mean():
    short = result("a", "ds", 30, 10, frames=2, search_seconds=0.002, search_seconds_spread=0.001)
    long = result("b", "ds", 40, 20, frames=8, search_seconds=0.024, search_seconds_spread=0.012, perfect_frames=3)
    (mean,) = means_of([short, long, result("a", "fs", 1, 1)])
    assert (mean.psnr_y_mean, mean.points_per_block, mean.frames, mean.perfect_frames) == (35, 15, 10, 3)
    table = comparison_table([mean])
    cells = dict(zip(table.header, table.rows[0], strict=True))
    assert (cells["ms per frame"], cells["Spread, ms"]) == ("2.00", "1.00")
    assert means_of([short, long._replace(psnr_y_mean=math.inf)])[0].psnr_y_mean == 30


def test_the_best_figures_of_a_comparison_are_bold():
    good = result("a", "fs", 31, 200, search_seconds=1, psnr_y_interpolated=25, subpel_points_per_block=16)
    cheap = result("a", "ds", 30, 10, psnr_y_interpolated=24, subpel_points_per_block=8, extra_points_per_block=1)
    table = paper_comparison([good._replace(extra_points_per_block=2), cheap])
    winners = [[name for name in table.searches if measure.is_best("a", name)] for measure in table.measures]
    assert winners == [["fs"], ["fs"], ["ds"], ["ds"], ["ds"], ["ds"]]


def test_the_anchor_shows_only_its_psnr_and_each_clip_its_own_rows():
    curves = curves_of("ab", bitrate=200)
    assert lead_table(curves).rows[0] == ["a", "fs", *[""] * 6, "33.000"]
    assert {row[0] for row in rd_sections(curves)[2].tables[0].rows} == {"b"}


def test_a_column_or_a_note_that_one_search_needs_is_there():
    special = result("a", "mine", 30, 10, extra_points_per_block=2, psnr_y_interpolated=25, compiled=0)
    table = comparison_table([result("a", "fs", 31, 200), special])
    assert {"Extra points", "Interpolated, dB"} <= set(table.header)
    assert "Not compiled" in table.note


def test_plain_text_lines_up_and_has_no_negative_zero():
    table = TextTable(["Search", "dB"], [["fs", figure(-0.001, 2)], ["a longer one", figure(12.5, 2)]], 1)
    assert plain(table).splitlines() == ["Search           dB", "fs             0.00", "a longer one  12.50"]


def test_a_long_clip_is_plotted_at_every_second_frame():
    job = compare_job("fs", *(f"{frame},30,1,0" for frame in range(1, 1501)))
    _, clip = comparison_sections([job], [result("a", "fs", 30, 1, frames=1500), result("a", "ds", 30, 1, frames=900)])
    assert clip.plots[0].data.curves[0].x[:2].tolist() == [2, 4]


@pytest.mark.slow
def test_a_report_tells_shared_settings_from_a_searchs_own():
    pan_clip()
    run("compare", "s.y4m", "-a", "ds,ds:range=3", "-b", 8, "-o", "out", "--write", "report")
    page = Path("out/report.html").read_text()
    shared = re.search("All searches ran with ([^<]*)", page)[1]
    assert ("block=8" in shared, "range" in shared, ">range=3<" in page, ">range=7<" in page) == (
        True,
        False,
        True,
        True,
    )
