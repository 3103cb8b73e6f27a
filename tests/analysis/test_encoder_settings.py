"""The rate term over a whole window, shared sums, --subpel-cost and --preset."""

from pathlib import Path

import numpy as np
import pytest

import models
import motiontool
from helpers import DEMO, lumas, noise, refusal, run, run_json
from motiontool.core import kernels, walk

pytestmark = pytest.mark.compiled

JM = ["--partitions", "--refs", 4, "--precision", 4, "--subpel-cost", "satd", "--centre", "predictor"]
JM += ["--border", "extend", "-r", 16]
HADAMARD = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, -1, 1], [1, -1, 1, -1]])


def satd(difference):
    tiles = difference.reshape(-1, 4, difference.shape[1] // 4, 4).swapaxes(1, 2)
    return np.abs(HADAMARD @ tiles @ HADAMARD).sum() // 2


def tables(clip, spec, **options):
    return [result.field.table().tobytes() for result in motiontool.analyze(clip, spec, **options)]


@pytest.mark.parametrize("centre", ["zero", "predictor"])
@pytest.mark.parametrize(
    ("depth", "qp", "border"), [(8, 28, "inside"), (8, 0, "extend"), (10, 40, "extend"), (12, 51, "inside")]
)
def test_full_search_of_parts_equals_probing_each_position(depth, qp, border, centre):
    @motiontool.register_search("each")
    def each(block):
        if centre == "zero":
            block.probe(0, 0)  # A window that follows the predictor has its centre probed already.
        for dy in range(block.min_dy, block.max_dy + 1):
            for dx in range(block.min_dx, block.max_dx + 1):
                block.probe(dx, dy)

    moving = [y[40:78, 60:118] for y in lumas(DEMO, frames=2)]
    clip = [*moving, moving[1] // 64 * 64, moving[0] // 64 * 64, noise(38, 58) // 128 * 255]
    if depth > 8:
        clip = [y.astype(np.uint16) << depth - 8 for y in clip]
    options = {"depth": depth, "qp": qp, "border": border, "centre": centre, "partitions": True, "search_range": 8}
    expected = tables(clip, "each", **options)
    for level in kernels.available_levels():
        kernels.use_level(level)
        assert tables(clip, "fs", **options) == expected


@pytest.mark.parametrize("name", ["fs", "epzs", "umh", "cast"])
def test_threads_change_no_decision(name, monkeypatch):
    monkeypatch.setattr(walk, "LEAST_SECONDS_A_THREAD", 1e-9)
    clip = lumas(DEMO, frames=4)
    options = {"preset": "jm", "refs": 2, "bipred": True, "search_range": 5}
    assert tables(clip, name, threads=4, **options) == tables(clip, name, **options)


def test_more_blocks_than_there_are_stamps_each_get_their_own_costs():
    current, reference = noise(1040, 1040, 1), noise(1040, 1040, 2)
    field = motiontool.estimate(current, reference, "ds", block=4)
    errors = np.abs(current.astype(int) - motiontool.compensate(reference, field))
    assert field.cost.size > 2**16
    assert np.array_equal(field.cost, errors.reshape(260, 4, 260, 4).sum(axis=(1, 3)))


@pytest.mark.parametrize("subpel", ["hfps", "full", "model1"])
def test_the_final_vector_is_priced_by_the_subpel_cost(subpel):
    reference, current = lumas(DEMO, frames=2)
    field = motiontool.estimate(current, reference, "ds", precision=4, subpel=subpel, subpel_cost="satd")
    errors = current.astype(int) - motiontool.compensate(reference, field)
    for x, y, w, h, _, _, cost in models.blocks(field):
        assert cost == satd(errors[y : y + h, x : x + w])


def test_the_subpel_cost_leaves_whole_pixels_to_the_cost_and_measures_their_winner_again():
    reference, current = lumas(DEMO, frames=2)
    plain = motiontool.estimate(current, reference, "ds", precision=4)
    mixed = motiontool.estimate(current, reference, "ds", precision=4, subpel_cost="satd")
    assert np.array_equal(mixed.points, plain.points)
    assert (plain.subpel_points[4, 5], mixed.subpel_points[4, 5]) == (16, 17)


def test_the_subpel_cost_chooses_the_reference():
    """An error of 3 everywhere has SAD 768 and SATD 384. A spike of 9 in each tile has SAD 144 and SATD 1152."""
    current = np.full((16, 16), 100, np.uint8)
    spiked = current.copy()
    spiked[::4, ::4] += 9
    references = {-1: spiked, -2: current + 3}
    assert motiontool.estimate(current, references).table()[["ref", "cost"]].tolist() == [(-1, 144)]
    assert motiontool.estimate(current, references, subpel_cost="satd").table()[["ref", "cost"]].tolist() == [(-2, 384)]


def test_the_rate_term_takes_the_subpel_costs_lambda():
    picture = noise(16, 16)
    field = motiontool.estimate(picture, picture, cost="ssd", subpel_cost="sad", precision=2, qp=40)
    assert field.cost[0, 0] == int(2 * (0.85 * 2 ** ((40 - 12) / 3)) ** 0.5)


def test_a_subpel_cost_with_nothing_to_decide_changes_nothing():
    clip = lumas(DEMO, frames=2)
    assert tables(clip, "ds", subpel_cost="satd") == tables(clip, "ds")
    assert tables(clip, "ds", subpel_cost="sad", precision=4) == tables(clip, "ds", precision=4)


def test_bit_planes_take_no_subpel_cost():
    assert "needs the samples" in refusal("estimate", DEMO, "--cost", "1bt", "--refs", 2, "--subpel-cost", "sad")


def test_the_preset_stands_for_its_options_and_gives_way_to_any_that_are_given():
    def settings(*arguments):
        return run_json("estimate", DEMO, "--frames", 2, *arguments)["settings"] | {"algorithm": None}

    spelled = settings("-a", "epzs", *JM)
    assert settings("-a", "epzs", "--preset", "jm") == settings("-a", "epzs:preset=jm") == spelled
    assert settings("-a", "epzs:preset=jm", "-r", 3) == spelled | {"range": 3}
    assert settings("-a", "epzs:refs=1", "--preset", "jm") == spelled | {"refs": 1}


def test_a_preset_can_be_compared_and_reported():
    results = run_json("compare", DEMO, "--frames", 3, "-a", "ds,ds:preset=jm", "-o", "out", "--jobs", 1)["results"]
    assert results[1]["psnr_y_mean"] > results[0]["psnr_y_mean"] + 1


def test_a_block_that_the_edge_has_cut_is_not_priced_as_a_half():
    run("synth", "objects", "-s", "96x72", "--frames", 4, "--noise", 4, "-o", "clip.y4m")
    searched = run_json("estimate", "clip.y4m", "-o", "out")["mv_bits"]
    fields = [result.field for result in motiontool.analyze(lumas("clip.y4m"))]
    assert searched == np.mean([models.vector_bits(field.vectors).sum() for field in fields])
    assert run_json("estimate", "clip.y4m", "--vectors", "out/vectors.csv")["mv_bits"] == searched
    assert round(searched) == 287


@pytest.mark.parametrize("size", ["96x72", "88x64", "84x70", "104x56"])
@pytest.mark.parametrize(
    "options", [[], ["-b", 8], ["--partitions", "--bipred", "--qp", 10], ["--preset", "jm"]], ids=str
)
def test_vectors_that_are_read_back_cost_the_same_bits_at_any_size(size, options):
    run("synth", "objects", "-s", size, "--frames", 4, "--noise", 4, "-o", "clip.y4m")
    searched = run_json("estimate", "clip.y4m", "-a", "epzs", *options, "-o", "out")
    read = run_json("estimate", "clip.y4m", "--vectors", "out/vectors.csv")
    assert (read["mv_bits"], read["psnr_y_mean"]) == (searched["mv_bits"], searched["psnr_y_mean"])


@pytest.mark.parametrize("options", [[], ["-b", 12], ["--partitions", "--precision", 4]], ids=str)
def test_the_psnr_is_the_same_whether_or_not_the_prediction_is_written(options):
    for write in ("frames", "frames,compensated"):
        run("estimate", DEMO, "-a", "ds", "--crop", "170x140", *options, "--write", write, "-o", write)
    assert Path("frames/frames.csv").read_text() == Path("frames,compensated/frames.csv").read_text()


def test_autos_coarse_search_backs_off_where_it_keeps_failing_and_returns_for_a_jump():
    rng = np.random.default_rng(1)
    picture = lumas(DEMO, frames=1)[0]
    grain = np.where(np.arange(176) < 48, 12, 1)
    clip = [np.clip(picture + grain * rng.normal(size=picture.shape), 0, 255).astype(np.uint8) for _ in range(12)]
    clip.append(np.roll(picture, 27, axis=1))
    *still, jump = motiontool.analyze(clip, "auto", search_range=32, border="extend")
    *without, _ = motiontool.analyze(clip, "auto:coarse=0", search_range=32, border="extend")
    assert still[-1].points_per_block < without[-1].points_per_block + 1
    assert np.median(jump.field.vectors[..., 0]) == -27


def test_auto_loses_less_than_epzs_with_partitions():
    clip = lumas(DEMO, frames=5)
    auto, epzs = (
        sum(result.field.cost.sum() for result in motiontool.analyze(clip, name, partitions=True, search_range=16))
        for name in ("auto", "epzs")
    )
    assert auto <= epzs
