"""The papers' searches against true baselines, with all their work counted."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import models
import motiontool
from helpers import DEMO, ROOT, lumas, noise, real, rows_of, run, smooth, third_party
from motiontool.search.trmf import graph_segments


def results(clip, spec, **options):
    return list(motiontool.analyze(clip, spec, search_range=15, **options))


@pytest.mark.parametrize("spec", ["cast", "cast:precision=2", "cast:guard=1", "cast:guard=1:precision=4"])
def test_cast_finds_motion_that_starts_after_a_still_stretch(spec):
    picture = smooth(96, 200) // 2
    clip = [picture[:, :128].copy() for _ in range(12)]
    for shift, frame in enumerate(clip[4:]):
        frame[32:80, 32:96] = picture[32:80, 32 + shift : 96 + shift]
    assert results(clip, spec)[-1].field.vectors[3, 3].tolist() == [1, 0]
    assert results(clip, "cast:slow=0.01")[-1].field.vectors[3, 3].tolist() == [0, 0]
    assert results(clip, spec)[3].field.diagnostics["skipped"].any() == (spec != "cast")


def test_cast_predicts_from_refined_vectors():
    picture = smooth(96, 400).astype(int) // 3
    clip = [((picture[:, n : n + 256 : 2] + picture[:, n + 1 : n + 257 : 2]) // 2).astype(np.uint8) for n in (0, 3, 6)]
    assert np.median(results(clip, "cast:precision=2")[1].field.diagnostics["predicted_dx"]) == 1.5


def test_what_a_zoom_brings_in_is_not_foreground():
    for result in results(lumas(third_party("clips/tennis_sif.mp4"), start=30, frames=8), "cast")[2:]:
        regions = result.field.diagnostics["region"]
        rim = np.r_[regions[0], regions[-1], regions[:, 0], regions[:, -1]]
        assert np.mean(rim == 1) < 0.15 and np.mean(regions[1:-1, 1:-1] == 0) > 0.6


def test_mvfast_without_its_stop_always_takes_a_diamond():
    picture = smooth(64, 64)
    assert [motiontool.estimate(picture, picture, spec).points[1, 1] for spec in ("mvfast", "mvfast:stop=0")] == [1, 5]


@pytest.mark.parametrize(("name", "places"), [("ibpme", 4), ("ifpme", 9)])
def test_the_autoregressive_searches_start_from_the_mean(name, places):
    first, second = results(lumas(real("bikes_640x272.y4m"), start=100, frames=3), f"{name}:radius=1")
    source, reference = (second if name == "ibpme" else first).field.vectors, first.current.y
    for row, col in np.ndindex(8, 20):
        row, col = row + 3, col + 5
        mean = source[row - 1 : row + 2, col - 1 : col + 2].reshape(9, 2)[:places].mean(0)
        x, y = (np.sign(mean) * np.floor(abs(mean) + 0.5)).astype(int)
        around = [(x + i, y + j) for i in (-1, 0, 1) for j in (-1, 0, 1) if max(abs(x + i), abs(y + j)) <= 15]
        costs = [models.sad(second.current.y, reference, 16 * col, 16 * row, 16, 16, *vector) for vector in around]
        assert second.field.cost[row, col] == min(costs)


def test_catmes_window_finds_a_jump_that_no_neighbour_has():
    picture = noise(96, 200)
    found = [
        motiontool.estimate(picture[:, 8:168], picture[:, :160], spec, search_range=16)
        for spec in ("catme", "catme:window=1")
    ]
    assert [field.vectors[2, 4].tolist() == [8, 0] for field in found] == [False, True]


@pytest.mark.parametrize("spec", ["trmf", "trmf:segment=0"])
def test_trmf_carries_a_features_motion_into_flat_blocks_and_never_tries_zero(spec):
    picture = np.full((96, 140), 90, np.uint8)
    picture[32:64, 32:64] = smooth(32, 32)
    last = results([picture[:, shift : shift + 128] for shift in (0, 2, 4)], spec)[-1].field
    assert (last.diagnostics["class"] == 2).mean() > 0.6
    assert (last.vectors[1:-1, 1:-2] == (2, 0)).all()
    assert np.median(last.points[1:-1, 1:-2]) == 13  # One diamond search, from a vector that all candidates share.


def test_graph_segmentation_joins_a_ramp_and_keeps_a_step():
    means = np.add.outer(np.zeros(4), [10, 12, 14, 16, 200, 201, 202, 203.0])
    segments = graph_segments(means, 30)
    assert len(np.unique(segments[:, :4])) == len(np.unique(segments[:, 4:])) == 1 < len(np.unique(segments))
    assert len(np.unique(graph_segments(means, 1e5))) == 1


def test_the_hierarchy_of_block_sizes_refines_its_larger_blocks():
    reference, current = lumas(real("bikes_640x272.y4m"), start=100, frames=2, crop="256x128+200+64")
    larger = motiontool.estimate(current, reference, "tss", block=32, border="extend")
    field = motiontool.estimate(current, reference, "hbs:levels=2:radius=1", border="extend")
    for row, col in np.ndindex(field.cost.shape):
        x, y = larger.vectors[row // 2, col // 2]
        around = [(x + i, y + j) for i in (-1, 0, 1) for j in (-1, 0, 1) if max(abs(x + i), abs(y + j)) <= 7]
        assert field.cost[row, col] == min(
            models.sad(current, reference, 16 * col, 16 * row, 16, 16, *v) for v in around
        )
        assert field.points[row, col] == larger.points[row // 2, col // 2] + len(around)


@pytest.mark.parametrize("depth", [8, 10])
def test_the_one_bit_transform_by_the_blocks_mean(depth):
    current, reference = noise(21, 30, 1, depth), noise(21, 30, 2, depth)
    field = motiontool.estimate(
        current, reference, cost="1bt-mean", block=8, search_range=2, border="extend", depth=depth
    )
    for _, x, y, w, h, _, _, cost, *_ in field.table().tolist():
        own = current[y : y + h, x : x + w]
        patches = [models.patch(reference, x + i, y + j, w, h) for i in range(-2, 3) for j in range(-2, 3)]
        assert cost == min(np.sum((own >= own.mean()) != (patch >= own.mean())) for patch in patches)


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("fs", 0),
        ("epzs:precision=4", 0),
        ("cast", 1),
        ("catme", 1),
        ("trmf", 2),
        ("hier", 2 * (1 + 1 / 4)),
        ("sea", 4 + 341 / 256),
        ("lk", 3),
        ("phase", 4 * (5 + 3 * math.log2(32 * 32))),
        ("truemotion", 2 * (1 + 1 / 4) + 4 + 2 * 4 * (1 / 4 + 1 / 16)),
        ("ds:cost=1bt", 4),
        ("ds:cost=1bt-mean", 1),
    ],
)
def test_work_outside_probes_is_counted_by_its_passes(spec, expected):
    picture = smooth(64, 96)
    (result,) = motiontool.analyze([picture, picture], spec)
    assert result.extra_points_per_block == pytest.approx(expected)


def test_the_report_plots_all_points():
    from motiontool.reports.comparison import comparison_sections

    comparison = motiontool.compare(DEMO, "ds,phase", frames=3)
    points = comparison_sections(comparison._jobs, comparison._rows)[0].plots[0].data.points
    assert [point.cost for point in points] == [
        row["points_per_block"] + row["extra_points_per_block"] for row in comparison.results
    ]


@pytest.mark.parametrize("paper", ["asr", "cast", "catme"])
def test_each_papers_experiment_runs_on_a_folder(paper):
    Path("clips").mkdir()
    shutil.copy(DEMO, "clips")
    command = ("rd", "--qp", "28,34") if paper == "catme" else ("compare", "--write", "none")
    run(*command, ROOT / "examples" / f"{paper}.toml", "clips", "--frames", 3, "-o", "out")
    assert any(
        row["algorithm"].startswith(paper)
        for row in rows_of(Path("out", "rd.csv" if paper == "catme" else "results.csv"))
    )
