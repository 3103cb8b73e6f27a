"""Tables and exit codes that people will rely on."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import DEMO, lumas, noise, refusal, rows_of, run, run_json, save, y4m_bytes
from motiontool.analysis.run import run_estimate
from motiontool.experiments.batch import Job
from motiontool.experiments.compare import Result, means_of, results_of, write_tables
from motiontool.experiments.plan import Clip, Plan
from motiontool.io.clips.sequence import open_sequence
from motiontool.io.results.folder import ResultFolder
from motiontool.reports.tables import comparison_table
from motiontool.search.spec import parse_spec

BARE = ["--write", "none"]


@pytest.fixture
def sprite():
    """It moves over a flat ground, and the last frame is noisy."""
    clip = np.full((5, 48, 64), 100, np.uint8)
    for number, frame in enumerate(clip):
        frame[20:28, 20 + number : 28 + number] = 100 + noise(8, 8) // 32
    clip[-1] += noise(48, 64) // 4
    return save("sprite.y4m", y4m_bytes(list(clip)))


@pytest.mark.slow
def test_perfect_frames_count_for_a_search_and_not_against_it(sprite):
    printed = run("compare", sprite, "-a", "fs:range=0,fs", "-o", "out").stdout
    still, full = rows_of(Path("out/results.csv"))
    frames = [float(row["psnr_y"]) for row in rows_of(Path("out/frames.csv"))]
    assert frames[4:7] == [math.inf] * 3
    assert (still["perfect_frames"], full["perfect_frames"], float(full["psnr_y_mean"])) == ("0", "3", frames[7])
    ceiling = 10 * math.log10(255**2 * 48 * 64 / 0.5)
    assert float(full["psnr_loss"]) == pytest.approx(np.mean(frames[:4]) - (3 * ceiling + frames[7]) / 4, abs=1e-5)
    assert float(full["psnr_loss"]) < 0 < float(still["psnr_y_mean"]) - float(full["psnr_y_mean"])
    assert "Perfect frames" in printed
    assert "leaves out perfect frames" in Path("out/report.html").read_text()


def test_check_passes_more_perfect_frames_and_fails_fewer(sprite):
    for folder, reach in (("still", 0), ("full", 7)):
        run("compare", sprite, "-a", "fs", "-r", reach, "-o", folder, *BARE)
    run("check", "still", "full", "--max-points-rise", "inf")
    run("check", "full", "still", code=1)
    Path("still/summary.json").unlink()
    run("check", "still", "full", "--max-points-rise", "inf")


def stored_run(name, errors):
    """A comparison's folder for a clip in which so many pixels of each frame change by one."""
    clip = [np.zeros(256, np.uint8)]
    for count in errors:
        clip.append(clip[-1] + (np.arange(256) < count).astype(np.uint8))
    spec = parse_spec("fs:range=0")
    with open_sequence(save("clip.y4m", y4m_bytes([frame.reshape(16, 16) for frame in clip]))) as sequence:
        summary = run_estimate(sequence, spec, folder=Path(f"{name}-job"), write=("frames", "checksums"))
    job = Job(Clip("clip", {}, sequence, 0), spec, folder=Path(f"{name}-job"), summary=summary)
    with ResultFolder(Path(name), "compare", ()) as folder:
        write_tables(folder, [job], results_of([job], Plan([], [spec], (), [])))
        header = {"format": 1, "tool": "motiontool", "command": "compare", "sequences": {"clip": summary["input"]}}
        folder.commit(header | {"files": folder.files})
    return job


@settings(max_examples=40)
@given(st.lists(st.tuples(*[st.sampled_from([0, 0, 1, 2, 100, 101, 256])] * 2).map(sorted), min_size=1, max_size=6))
def test_no_worse_never_loses_and_worse_always_fails(frames):
    better, worse = zip(*frames, strict=True)
    jobs = stored_run("worse", worse), stored_run("better", better)
    jobs[1].spec = parse_spec("ds")
    loss = results_of(list(jobs), Plan([], [jobs[0].spec], (), []))[1].psnr_loss
    assert loss < 0 if better != worse else loss == 0
    run("check", "worse", "better", "--max-psnr-drop", 0)
    is_beyond = any(more > fewer * 10 ** (0.05 / 10) for fewer, more in frames)
    run("check", "better", "worse", "--max-psnr-drop", 0.05, code=int(is_beyond))


def test_check_trusts_only_the_runs_own_files():
    run("estimate", DEMO, "-a", "ds", "-o", "old")
    run("estimate", DEMO, "-a", "hexbs", "-o", "new", "--write", "frames,checksums")
    shutil.copy("old/vectors.csv", "new")
    assert "vectors differ" in run("check", "old", "new", "--exact", "--max-psnr-drop", 9, code=1).stdout
    run("estimate", DEMO, "-a", "hexbs", "-o", "bare", "--write", "checksums")
    shutil.copy("old/frames.csv", "bare")
    assert "of its own" in refusal("check", "old", "bare")


@pytest.mark.parametrize(("command", "options"), [("estimate", []), ("compare", BARE)])
def test_check_gates_sub_pixel_points(command, options):
    for method in ("hfps", "full"):
        run(command, DEMO, "-a", "fs", "--precision", 4, "--subpel", method, "-o", method, *options)
    assert "sub-pixel points per block rose" in run("check", "hfps", "full", "--max-psnr-drop", 9, code=1).stdout


def test_a_quiet_check_still_warns_of_another_clip():
    for folder, offset in (("old", 0), ("new", 1)):
        clip = save(f"{folder}-clips/a.y4m", y4m_bytes([y // 2 + np.uint8(offset) for y in lumas(DEMO, frames=3)]))
        run("estimate", clip, "-o", folder)
    assert run("check", "old", "new", "-q").stdout.startswith("WARNING a, fs: the input differs")
    assert not run("check", "old", "old", "-q").output


def test_check_takes_rd_folders():
    released, stored = Path(__file__).parent.parent / "released/format1", Path("stored")
    arguments = ["rd", released / "clip.y4m", "-a", "fs,ds", "--qp", "24,30,36", "--write", "streams"]
    run(*arguments, "-o", stored / "rd")
    run(*arguments, "-o", "same")
    assert "Passed: 2 runs, 6 QPs" in run("check", stored / "rd", "same", "--exact", "--max-bd-rate-rise", 0).stdout
    lines = [line.split(",") for line in Path("same/rd.csv").read_text().splitlines()]
    for cells in lines[1:]:
        cells[3] = str(1.02 * float(cells[3]))
    save("same/rd.csv", "\n".join(map(",".join, lines)))
    assert "BD-rate against the baseline is +2.000%" in run("check", stored / "rd", "same", code=1).stdout
    run("check", stored / "rd", "same", "--max-bd-rate-rise", 2.01)
    run("check", "same", stored / "rd")
    save("one/rd.csv", "\n".join(map(",".join, lines[:2])))
    save("other/rd.csv", "\n".join((stored / "rd/rd.csv").read_text().splitlines()[:2]))
    assert "QP 24: the bit rate rose by 2.00%" in run("check", "other", "one", code=1).stdout
    assert "QP 30: missing" in run("check", "same", "one", code=1).stdout
    assert "two of a kind" in refusal("check", "same", released / "compare")


@pytest.mark.parametrize("values", [["-b", 8, "-b", 16], ["-b", "8, 16"]])
def test_a_repeated_search_option_is_a_sweep(values):
    summary = run_json("compare", DEMO, "--frames", 2, "-a", "ds,tss:b=4", *values)
    blocks = {label: spec["block"] for label, spec in summary["algorithms"].items()}
    assert blocks == {"ds:block=8": 8, "ds:block=16": 16, "tss:b=4": 4}


def test_any_other_repeated_option_draws_a_warning():
    assert "--block is given 2 times" in run("estimate", DEMO, "-b", 8, "-b", 16, "-q").stderr


def test_every_sequence_weighs_the_same_in_the_mean():
    def row(sequence, algorithm, frames, value, seconds):
        figures = dict.fromkeys(Result._fields[3:], value) | {"search_seconds": seconds, "perfect_frames": 0}
        return Result(sequence, algorithm, frames, **figures)

    means = means_of([row("a", "ds", 10, 30, 0.01), row("b", "ds", 90, 40, 0.27), row("a", "lacks b", 10, 1, 1)])
    table = comparison_table(means)
    assert [dict(zip(table.header, cells, strict=True))["ms per frame"] for cells in table.rows] == ["2.00"]
    assert (means[0].psnr_y_mean, means[0].points_per_block) == (35, 35)


@pytest.mark.parametrize("command", ["compensate", "render"])
def test_vectors_used_on_another_clip_or_crop_draw_a_warning(command):
    def warning(clip, *options):
        vectors = ["out/vectors.csv", "-o", "b.y4m"]
        return run(command, clip, *["--vectors"] * (command == "render"), *vectors, *options, "-q").stderr

    clip = lumas(DEMO, frames=3)
    run("estimate", save("a.y4m", y4m_bytes(clip)), "--crop", "64x64", "-o", "out")
    assert not warning(save("copy.y4m", y4m_bytes(clip)), "--crop", "64x64")
    assert "with --crop 64x64+0+0, but is used with --crop 64x64+16+0" in warning("a.y4m", "--crop", "64x64+16+0")
    assert "other pictures" in warning(save("a.y4m", y4m_bytes([clip[0], clip[2], clip[1]])), "--crop", "64x64")
    summary = json.loads(Path("out/summary.json").read_text())
    del summary["input"]["checksum"]
    save("out/summary.json", json.dumps(summary))
    assert "estimated on a.y4m, but is used on copy.y4m" in warning("copy.y4m", "--crop", "64x64")


def test_psnr_tells_of_identical_frames():
    pooled = run_json("estimate", DEMO, "--frames", 4, "-o", "out")["psnr_y_pooled"]
    arguments = ["psnr", DEMO, "out/compensated.y4m", "--frames", 4]
    figures = run_json(*arguments)
    assert (figures["identical_frames"], figures["psnr_y_pooled_differing"]) == (1, pytest.approx(pooled))
    assert figures["psnr_y_pooled"] == pytest.approx(pooled + 10 * math.log10(4 / 3))
    printed = run(*arguments).stdout
    assert "1 of them identical" in printed
    assert f"{pooled:.4f}" in printed
