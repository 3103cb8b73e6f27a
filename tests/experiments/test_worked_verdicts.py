"""The amounts and the bounds in what `check` says, on tables that are written by hand."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from helpers import DEMO, ffmpeg, pan_clip, refusal, run, save, y4m_bytes
from motiontool.experiments import bjontegaard
from motiontool.experiments.batch import _LastVideo
from motiontool.experiments.stored import StoredResults
from motiontool.experiments.vector_files import vector_files
from motiontool.io.results.flo import HEADER, read_flo
from motiontool.io.results.folder import summary_header

FRAMES = "frame,psnr_y,points_per_block\n"
RD = "sequence,algorithm,qp,kbps,psnr_y,points_per_block,search_seconds\n"


def verdict(name, old, new, *options, code=1):
    return run("check", save(f"old/{name}", old).parent, save(f"new/{name}", new).parent, *options, code=code).stdout


def test_points_may_rise_by_the_percent_that_is_given():
    verdict("frames.csv", FRAMES + "1,30,200", FRAMES + "1,30,202", code=0)
    told = verdict("frames.csv", FRAMES + "1,30,200", FRAMES + "1,30,203")
    assert "frame 1: points per block rose by 1.50%, from 200.00 to 203.00" in told


def test_the_time_of_rd_is_the_sum_over_its_qps():
    old, new = (f"{RD}a,ds,30,200,33,9,1\na,ds,36,100,30,9,{seconds}" for seconds in (3, 4))
    verdict("rd.csv", old, new, "--max-time-rise", 25, code=0)
    assert "time rose by 25%, from 4.0000 s to 5.0000 s" in verdict("rd.csv", old, new, "--max-time-rise", 24)


def test_one_qp_may_rise_by_exactly_the_limit():
    old = RD + "a,ds,30,200,33,9,1"
    verdict("rd.csv", old, old.replace("200", "201"), "--max-bd-rate-rise", 0.5, code=0)
    assert "QP 30: the bit rate rose by 0.50%" in verdict("rd.csv", old, old.replace("200", "201"))


def test_a_lone_frames_table_of_a_batch_is_told_apart_by_its_names():
    old = f"sequence,algorithm,{FRAMES}a,ds,1,30,9\na,fs,1,31,9"
    assert "FAIL a, fs: frame 1: PSNR fell by 1.0000 dB" in verdict("frames.csv", old, old.replace("31", "30"))


def test_a_perfect_frame_counts_by_the_size_of_the_crop():
    facts = {"width": 64, "height": 64, "crop": "10x5+0+0", "depth": 8}
    save("a/summary.json", json.dumps(summary_header("estimate") | {"input": facts}))
    (stored,) = StoredResults(save("a/frames.csv", FRAMES + "1,inf,9").parent).runs.values()
    assert stored.ceiling == pytest.approx(10 * math.log10(255**2 * 50 / 0.5))


def vectors(name, rows, header="frame,x,y,dx,dy"):
    return save(name, "\n".join([header, *rows]))


def test_blocks_are_counted_over_all_frames_and_ten_are_listed():
    old, new = ([f"{frame},{16 * col},0,{dx * (col > 0)},0" for frame in (1, 2) for col in range(8)] for dx in (1, 2))
    lines = run("check", vectors("a", old), vectors("b", new), code=1).stdout.splitlines()
    assert lines[0].endswith("14 of 16 blocks differ, in 2 of 2 frames; the first 10 follow")
    assert len(lines) == 1 + 10 + 1


def test_both_vectors_of_a_block_are_listed():
    header = "frame,ref,x,y,dx,dy,cost"
    old, new = (vectors(name, ["1,0,0,0,1,0,7", f"1,2,0,0,{dx},0,7"], header) for name, dx in (("a", 2), ("b", 3)))
    assert "is (1, 0) into frame 0 at cost 7 and (3, 0) into frame 2 at cost 7" in run("check", old, new, code=1).stdout


def test_a_log_without_sizes_ends_where_the_other_does():
    rows = ["1,0,0,16,16", "1,16,0,4,16", "1,0,16,16,8", "1,16,16,4,8"]
    sized = vectors("a", [f"{row},1,1" for row in rows], "frame,x,y,w,h,dx,dy")
    log = [f"{row.rsplit(',', 2)[0]},1,1" for row in rows]
    run("check", sized, vectors("b", log))
    assert (
        "16x16 block at (32, 0): was no vector"
        in run("check", sized, vectors("b", [*log, "1,32,0,1,1"]), code=1).stdout
    )


def test_a_hint_follows_where_only_one_run_has_kept_its_vectors():
    pan_clip()
    run("estimate", "s.y4m", "-o", "old")
    run("estimate", "s.y4m", "-r", 0, "-o", "new", "--write", "frames,checksums")
    assert "make both runs with vectors" in run("check", "old", "new", "--exact", code=1).stdout


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,0,-16,0,16,16,0,0", "the block is 16x16 at (-16, 0)"),
        ("1,0,0,0,0,16,0,0", "the block is 0x16 at (0, 0)"),
        ("1,0,0,0,16,16,-99999,0", "the vector is (-99999, 0)"),
        ("1,-2,0,0,16,16,0,0", "frame 1 refers to frame -2"),
        ("1,0,0,0,16,16,0,0\n1,0,128,0,16,16,0,0", "span 144x16, but the input is 96x64"),
        ("1,0,0,0,16,16,0,0\n1,0,0,64,16,16,0,0", "span 16x80, but the input is 96x64"),
    ],
)
def test_one_bad_value_is_enough_for_a_refusal(row, cause):
    pan_clip()
    assert cause in refusal("estimate", "s.y4m", "--vectors", vectors("a.csv", [row], "frame,ref,x,y,w,h,dx,dy"))


def test_an_encoders_padding_is_no_fault_and_a_small_field_draws_a_warning():
    pan_clip()
    arguments = "estimate", "s.y4m", "--crop", "80x64", "-q", "--vectors"
    assert run(*arguments, vectors("a.csv", ["1,0,0,0,0", "1,112,48,0,0", "2,0,0,0,0"])).stderr == ""
    assert "blocks of frame 1 span 16x16" in run(*arguments, vectors("a.csv", ["1,0,0,0,0", "2,64,48,0,0"])).stderr


def test_the_largest_side_is_the_block_and_the_nearest_reference_the_distance():
    pan_clip()
    rows = ["1,3,0,0,32,8,0,0", "1,4,32,0,8,8,0,0", "1,3,88,56,8,8,0,0"]
    run("estimate", "s.y4m", "--vectors", vectors("a.csv", rows, "frame,ref,x,y,w,h,dx,dy"), "-o", "out")
    settings = json.loads(Path("out/summary.json").read_text())["settings"]
    assert (settings["block"], settings["distance"]) == (32, -2)


@pytest.mark.parametrize(("cell", "cause"), [("", "the unit is nan"), ("#REF!", "unit is not a number")])
def test_a_unit_that_one_row_lacks_is_refused(cell, cause):
    pan_clip()
    log = vectors("a.csv", ["1,0,0,4,0,4", f"1,16,0,4,0,{cell}"], "frame,x,y,dx,dy,unit")
    assert f"line 3: {cause}" in refusal("estimate", "s.y4m", "--vectors", log)


def test_one_unknown_component_makes_a_pixels_flow_unknown():
    flow = read_flo(save("a.flo", HEADER.pack(b"PIEH", 2, 1) + np.array([1, 1e10, 2, 3], "<f4").tobytes()))
    np.testing.assert_equal(flow, [[[np.nan, np.nan], [2, 3]]])
    with pytest.raises(ValueError, match="is not the 28 bytes of 2x1"):
        read_flo(save("a.flo", HEADER.pack(b"PIEH", 2, 1)))


def test_a_curve_that_falls_anywhere_has_no_bd_rate():
    rising, falling = [(100, 30), (200, 33), (400, 36)], [(100, 30), (200, 34), (400, 33)]
    assert bjontegaard.bd_rate(rising, falling) is bjontegaard.bd_psnr(falling, rising) is None


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"# one\n# two\n# caf\xe9", "line 3 is not UTF-8"),
        (b"[input]\npix-fmt = 'gray'\npix_fmt = 'gray'", "spellings of one key"),
        (b"#" * (1 << 20) + b"\n", "over 1 MiB"),
    ],
    ids=["encoding", "twice", "large"],
)
def test_faults_of_an_experiment_file(content, cause):
    assert cause in refusal("compare", save("a.toml", content))


def test_a_worker_never_takes_the_clip_that_it_has_kept_for_another():
    kept = _LastVideo()
    for name, frames in (("a.mp4", 2), ("b.mp4", 3), ("a.mp4", 2)):
        if not Path(name).exists():
            ffmpeg("-i", DEMO, "-frames:v", frames, name)
        with kept.open(Path(name), {}) as clip:
            assert len(list(clip)) == frames
    kept.frames.close()


@pytest.mark.parametrize(("units", "maps"), [([4, None], []), ([], ["dx=a", None])])
def test_options_for_vectors_need_a_file(units, maps):
    with pytest.raises(ValueError, match="Name one with --vectors"):
        vector_files([], units, maps, False, False)


def test_vectors_of_another_crop_are_refused():
    pan_clip()
    run("estimate", "s.y4m", "--crop", "80x64", "-o", "run", "--write", "vectors,yuview")
    assert "span 80x64, but the input is 96x64" in refusal("estimate", "s.y4m", "--vectors", "run/vectors.csv")
    assert "span" not in run("estimate", "s.y4m", "--vectors", "run/yuview.csv").stderr


def test_yuview_gets_no_cost_past_its_integers():
    save("deep.y4m", y4m_bytes([np.full((16, 16), level, "<u2") for level in (0, 65535)], "F30:1 Cmono16"))
    run("estimate", "deep.y4m", "--cost", "ssd", "-o", "run", "--write", "yuview")
    assert "1;0;0;16;16;1;2147483647" in Path("run/yuview.csv").read_text().splitlines()
