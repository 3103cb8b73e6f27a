import math
from pathlib import Path

import cv2
import numpy as np
import pytest

import motiontool
from helpers import (
    DEMO,
    DOCUMENTED_PLUGIN,
    decoded_by_ffmpeg,
    lumas,
    noise,
    pan,
    planes_of,
    read_frames,
    real,
    refusal,
    rows_of,
    run,
    run_json,
    save,
    smooth,
    y4m_bytes,
)
from motiontool.motion.interpolation import spec_for


def slid(picture, *offsets):
    return [picture[20:116, 40 - offset :][:, :128].copy() for offset in offsets]


def inside(a, b):
    return np.abs(a.astype(int) - b)[:, 16:-16].max()


@pytest.mark.compiled
@pytest.mark.parametrize(("position", "offset"), [(0, 0), (0.25, 2), (0.5, 4), (0.75, 6), (1, 8)])
def test_a_steady_pan_is_rebuilt(position, offset):
    earlier, true, later = slid(smooth(136, 200), 0, offset, 8)
    assert inside(motiontool.interpolate(earlier, later, position), true) <= 3


def test_what_enters_the_picture_comes_from_the_frame_that_has_it():
    earlier, true, later = slid(smooth(136, 200), 0, 4, 8)
    assert motiontool.psnr(motiontool.interpolate(earlier, later), true) > 40


def test_acceleration_bends_the_path():
    """At rest at time 0, and then t² pixels. Half way between 4 and 16 lies 9, and not 10."""
    frames = slid(smooth(136, 200), 0, 4, 16, 36, 9)
    run("interpolate", save("a.y4m", y4m_bytes(frames[:4])), "-o", "b.y4m")
    assert inside(lumas("b.y4m")[3], frames[4]) <= 4
    assert inside(motiontool.interpolate(frames[1], frames[2]), frames[4]) > 10


def test_rgb_comes_back_as_rgb():
    earlier, true, later = slid(np.dstack([smooth(136, 200, seed) for seed in range(3)]), 0, 3, 6)
    assert inside(motiontool.interpolate(earlier, later), true) <= 3


@pytest.mark.compiled
@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv422p10le", "yuv444p16le", "yuv410p", "gray12le"])
def test_every_plane_is_rebuilt_at_the_inputs_depth(pix_fmt):
    run("synth", "pan", "-s", "99x67", "--frames", 5, "--velocity", "2,1", "--pix-fmt", pix_fmt, "-o", "true.y4m")
    true = read_frames("true.y4m")
    made = motiontool.interpolate(true[0], true[4], 0.5)
    assert (made.depth, made.chroma_shift) == (true[2].depth, true[2].chroma_shift)
    for plane, wanted in zip(made.planes, true[2].planes, strict=True):
        assert motiontool.psnr(plane[3:-3, 3:-3], wanted[3:-3, 3:-3], depth=made.depth) > 42


@pytest.mark.compiled
@pytest.mark.parametrize("shape", [(1, 1), (3, 50), (40, 7), (31, 33)])
def test_a_still_picture_stays_exactly(shape):
    picture = noise(*shape, depth=16)
    assert np.array_equal(motiontool.interpolate(picture, picture, 0.3), picture)


@pytest.mark.parametrize(
    ("options", "count", "rate", "step", "originals"),
    [
        ([], 9, "60:1", 2, 1),
        (["--factor", 3], 13, "90:1", 3, 1),
        (["--to-fps", 45], 7, "45:1", 3, 2),
        (["--to-fps", 15], 3, "15:1", 1, 2),
    ],
)
def test_the_rate_and_the_untouched_originals(options, count, rate, step, originals):
    run("interpolate", DEMO, "--frames", 5, "-o", "a.y4m", *options)
    made = read_frames("a.y4m")
    assert len(made) == count
    assert f" F{rate} ".encode() in Path("a.y4m").read_bytes()[:60]
    for kept, given in zip(made[::step], read_frames(DEMO, frames=5)[::originals], strict=True):
        assert all(map(np.array_equal, kept.planes, given.planes))


def test_a_cut_repeats_the_earlier_frame():
    run("synth", "cut", "--frames", 6, "-o", "a.y4m")
    run("interpolate", "a.y4m", "-o", "b.y4m")
    made = lumas("b.y4m")
    assert [np.array_equal(made[n], made[n - 1]) for n in range(1, 11, 2)] == [False, False, True, False, False]
    assert np.array_equal(motiontool.interpolate(made[4], made[6]), made[4])


@pytest.mark.parametrize("spec", ["truemotion", "epzs"])
def test_threads_and_pipes_change_nothing(spec):
    run("interpolate", DEMO, "-a", spec, "--frames", 6, "-o", "a.y4m", "--threads", 1)
    piped = run("interpolate", "-", "-a", spec, "--frames", 6, "-o", "-", "--threads", 4, stdin=DEMO.read_bytes())
    assert piped.stdout_bytes == Path("a.y4m").read_bytes()


@pytest.mark.parametrize(
    ("pix_fmt", "size"), [("yuv420p", "64x48"), ("yuv420p10le", "64x48"), ("yuv420p", "65x47"), ("gray", "64x48")]
)
def test_every_container_holds_the_same_frames(pix_fmt, size):
    run("synth", "pan", "-s", size, "--frames", 3, "--pix-fmt", pix_fmt, "-o", "a.y4m")
    for name in ("b.y4m", "b.yuv", "b.mp4", "b%02d.png", "b%02d.tif"):
        run("interpolate", "a.y4m", "-o", name)
    frames = read_frames("b.y4m")
    assert Path("b.yuv").read_bytes() == planes_of("b.y4m")
    with motiontool.open_sequence("b.mp4") as coded:
        assert (coded.info.fps, coded.info.format.depth) == (60, frames[0].depth)
        assert min(motiontool.psnr(a, b) for a, b in zip(coded, frames, strict=True)) > 35
    theirs = np.frombuffer(decoded_by_ffmpeg("-i", "b.y4m", "-pix_fmt", "bgr24"), "u1").reshape(
        5, *frames[0].y.shape, 3
    )
    for name in ("b03.png", "b03.tif"):
        assert cv2.imread(name, cv2.IMREAD_UNCHANGED).itemsize == frames[0].y.itemsize
        assert np.abs(cv2.imread(name).astype(int) - theirs[3]).mean() < 2


def test_measure_is_the_psnr_of_the_frames_rebuilt_from_every_second_one():
    frames = lumas(real("carphone"), frames=8)
    run("interpolate", save("half.y4m", y4m_bytes(frames[::2])), "-o", "made.y4m")
    made, clip = lumas("made.y4m"), save("all.y4m", y4m_bytes(frames))
    wanted = [cv2.PSNR(made[n], frames[n]) for n in (1, 3, 5)]
    blended = [
        cv2.PSNR(((frames[n - 1].astype(int) + frames[n + 1] + 1) // 2).astype("u1"), frames[n]) for n in (1, 3, 5)
    ]
    rows = rows_of(run("interpolate", clip, "--measure", "--print", "frames").stdout)
    assert [row["frame"] for row in rows] == ["1", "3", "5"]
    assert [float(row["psnr_y"]) for row in rows] == pytest.approx(wanted)
    figures = run_json("interpolate", clip, "--measure")
    assert (figures["psnr_y_mean"], figures["psnr_y_blended_mean"]) == pytest.approx(
        (np.mean(wanted), np.mean(blended))
    )
    assert np.mean(wanted) > np.mean(blended)


def test_compare_has_the_measure_as_a_column_for_plugins_too():
    options = [
        "--plugin",
        save("rood.py", DOCUMENTED_PLUGIN),
        "--frames",
        5,
        "-b",
        8,
        "-r",
        32,
        "--precision",
        4,
        "--border",
        "extend",
    ]
    results = run_json("compare", DEMO, "-a", "rood,ds", "--interpolate", "--jobs", 1, *options)["results"]
    assert (
        results[0]["psnr_y_interpolated"]
        == run_json("interpolate", DEMO, "--measure", "-a", "rood", *options)["psnr_y_mean"]
    )
    assert results[1]["psnr_y_interpolated"] != results[0]["psnr_y_interpolated"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "either -o"),
        (["--measure", "-o", "a.y4m"], "either -o"),
        (["-o", "a.y4m", "--factor", 2, "--to-fps", 50], "Drop one"),
        (["-o", "a.y4m", "--frames", 1], "gives 1 frame"),
        (["--measure", "--frames", 2], "fewer than 3"),
        (["-o", "a.png"], "name%04d.png"),
        (["-o", "a.y4m", "-a", "stream"], "both directions"),
    ],
)
def test_refusals(options, message):
    assert message in refusal("interpolate", DEMO, *options)


@pytest.mark.parametrize("position", [-0.1, 2, math.nan, "half"])
def test_a_position_outside_the_pair_is_refused(position):
    with pytest.raises(motiontool.InputError, match="from 0 to 1"):
        motiontool.interpolate(noise(8, 8), noise(8, 8), position)


@pytest.mark.parametrize(
    ("size", "block", "halvings", "precision"),
    [((640, 480), 8, 0, 4), ((1280, 720), 16, 1, 2), ((3840, 2160), 32, 2, 2)],
)
def test_large_pictures_are_searched_smaller_with_larger_blocks(size, block, halvings, precision):
    spec = spec_for("truemotion", size, {})
    assert (spec.settings.block, spec.parameters["halvings"], spec.settings.precision) == (block, halvings, precision)


@pytest.mark.parametrize("search", ["truemotion", "ds"])
@pytest.mark.parametrize("size", [(96, 64), (1280, 720), (3840, 2160)])
@pytest.mark.parametrize(
    ("written", "name", "value"),
    [
        ("block", "block", 8),
        ("b", "block", 16),
        ("partitions", "partitions", 1),
        ("partitions", "partitions", 0),
        ("r", "range", 9),
    ],
)
def test_a_setting_in_the_spec_equals_its_flag(search, size, written, name, value):
    in_spec, as_flag = spec_for(f"{search}:{written}={value}", size, {}), spec_for(search, size, {name: str(value)})
    assert (in_spec.settings, in_spec.parameters) == (as_flag.settings, as_flag.parameters)
    assert getattr(in_spec.settings, name) == value


def test_flow_takes_partitions_in_either_way():
    reference, current = pan(2)
    by_keyword = motiontool.flow(current, reference, "ds", partitions=True)
    assert np.array_equal(motiontool.flow(current, reference, "ds:partitions=1"), by_keyword)


def test_a_setting_that_new_frames_cannot_use_is_told():
    with pytest.warns(motiontool.InputWarning, match="refs=4 is not used"):
        assert spec_for("epzs:preset=jm", (1280, 720), {}).settings.range == 16
