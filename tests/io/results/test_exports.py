"""Each export, read back by an outside reader or against its format's description."""

from pathlib import Path

import cv2
import numpy as np
import pytest

from helpers import DEMO, ffmpeg, lumas, noise, pan, rows_of, run, run_json, save, y4m_bytes

OUT = Path("out")


def export(names, clip=None, *options):
    run("estimate", clip or save("pan;1.y4m", y4m_bytes(pan())), "-o", OUT, "--write", names, *options)


def decoded(*arguments, dtype=np.uint8):
    return np.frombuffer(ffmpeg(*arguments, "-f", "rawvideo", "-").stdout, dtype).astype(int)


def test_npz():
    export("npz,vectors")
    with np.load(OUT / "vectors.npz") as arrays:
        assert (arrays["frame"].tolist(), arrays["ref"].tolist(), arrays["rows"].tolist()) == ([1, 2], [0, 1], [16, 16])
        assert arrays["vectors"].shape == (2, 4, 4, 2)
        assert (arrays["vectors"][:, 1:, 1:] == (-3, -2)).all()
        written = np.genfromtxt(OUT / "vectors.csv", delimiter=",", names=True)
        assert np.array_equal(arrays["cost"].ravel(), written["cost"])
        assert all(np.array_equal(arrays["table"][name], written[name]) for name in written.dtype.names[1:])


def test_flo():
    export("flo")
    assert (OUT / "flow/000002.flo").stat().st_size == 32780
    assert (cv2.readOpticalFlow(str(OUT / "flow/000002.flo"))[16:, 16:] == (-3, -2)).all()
    export("flo,vectors", DEMO, "--crop", "50x35")
    flow = cv2.readOpticalFlow(str(OUT / "flow/000009.flo"))
    assert flow.shape == (35, 50, 2)
    for row in rows_of(OUT / "vectors.csv")[-12:]:
        assert tuple(flow[int(row["y"]), int(row["x"])]) == (int(row["dx"]), int(row["dy"]))


def test_ffmpeg_columns():
    export("ffmpeg")
    lines = (OUT / "ffmpeg_mvs.csv").read_text().splitlines()
    assert lines[0] == "framenum,source,blockw,blockh,srcx,srcy,dstx,dsty,flags,motion_x,motion_y,motion_scale"
    assert lines[6] == "2,-1,16,16,  21,  22,  24,  24,0x0,  -3,  -2,   1"


def test_yuview():
    export("yuview")
    lines = (OUT / "yuview.csv").read_text().splitlines()
    assert lines[:3] == ["%;syntax-version;v1.2", "%;seq-specs;pan_1;0;64;64;30;", "%;type;0;MV;vector;"]
    rows = [line.split(";") for line in lines[8:]]
    assert [(row[0], row[5], len(row)) for row in rows] == [
        (frame, kind, cells) for frame in "12" for kind, cells in (("0", 8), ("1", 7)) for _ in range(16)
    ]
    assert {"1;16;16;16;16;0;-3;-2", "1;16;16;16;16;1;0"} <= set(lines)


@pytest.mark.parametrize(
    ("pix_fmt", "dtype", "zero"), [("yuv420p", "u1", 512), ("yuv422p10le", "<u2", 2048), ("gray16le", "<u2", 32768)]
)
def test_prediction_plus_residual_is_the_frame(pix_fmt, dtype, zero):
    ffmpeg("-i", DEMO, "-vf", "negate=enable='mod(n,2)',eq=contrast=9", "-pix_fmt", pix_fmt, "-strict", -1, "a.y4m")
    export("compensated,residual", "a.y4m")
    residual = decoded("-i", OUT / "residual.y4m", dtype="<u2") - zero
    rebuilt = decoded("-i", OUT / "compensated.y4m", dtype=dtype) + residual
    assert np.array_equal(rebuilt % 65536, decoded("-i", "a.y4m", dtype=dtype))
    assert residual.min() < -200


def test_raw_frames_say_what_they_are():
    export("compensated,yuv", DEMO)
    raw = OUT / "compensated_176x144_30_8_yuv420p.yuv"
    assert np.array_equal(np.fromfile(raw, np.uint8), decoded("-i", OUT / "compensated.y4m"))
    assert run_json("psnr", raw, OUT / "compensated.y4m")["psnr_all_pooled"] is None


def test_png_frames():
    export("compensated,png", DEMO)
    ours = decoded("-i", OUT / "compensated/%06d.png")
    theirs = decoded(
        "-i", OUT / "compensated.y4m", "-sws_flags", "neighbor+accurate_rnd+full_chroma_int", "-pix_fmt", "rgb24"
    )
    assert np.abs(ours - theirs).max() <= 2
    export("compensated,png", save("grey.y4m", y4m_bytes([noise(9, 9, seed, 10) for seed in range(2)], "Cmono10")))
    assert np.array_equal(lumas(OUT / "compensated", depth=10), lumas(OUT / "compensated.y4m"))


def test_fractions_and_later_references_reach_every_export():
    run("synth", "pan", "-o", "a.y4m", "-s", "64x64", "--frames", 2, "--velocity", "-1.25,0.5")
    export("vectors,ffmpeg,yuview,flo,npz", "a.y4m", "--precision", 4, "--distance", -1)
    assert (OUT / "vectors.csv").read_text().splitlines()[6].startswith("0,1,16,16,16,16,-1.25,0.5,")
    assert (OUT / "ffmpeg_mvs.csv").read_text().splitlines()[6] == "1, 1,16,16,  23,  24,  24,  24,0x0,  -5,   2,   4"
    assert {"%;scaleFactor;4", "0;16;16;16;16;0;-5;2"} <= set((OUT / "yuview.csv").read_text().splitlines())
    assert tuple(cv2.readOpticalFlow(str(OUT / "flow/000000.flo"))[20, 20]) == (-1.25, 0.5)
    with np.load(OUT / "vectors.npz") as arrays:
        assert tuple(arrays["vectors"][0, 1, 1]) == (-1.25, 0.5)


def test_partitions_and_references_reach_every_export():
    export("vectors,ffmpeg,yuview,flo,npz", DEMO, "--partitions", "--bipred", "--refs", 2, "-a", "ds")
    rows = rows_of(OUT / "vectors.csv")
    assert len(rows_of(OUT / "ffmpeg_mvs.csv")) == len(rows) > 9 * 99
    assert len((OUT / "yuview.csv").read_text().splitlines()) == 8 + 3 * 3 + 2 * len(rows)
    with np.load(OUT / "vectors.npz") as arrays:
        assert arrays["table"]["ref"].tolist() == [int(row["ref"]) for row in rows]
    # The background moves by (2, 1) a frame, whichever frame predicts it.
    assert tuple(np.median(cv2.readOpticalFlow(str(OUT / "flow/000005.flo")), axis=(0, 1))) == (-2, -1)


@pytest.mark.parametrize(("depth", "tag"), [(8, 10), (10, 12), (11, 12), (12, 16), (14, 16)])
def test_the_residual_of_grey_has_a_depth_that_ffmpeg_knows(depth, tag):
    clip = [noise(16, 16, seed, depth) for seed in range(2)]
    export("residual", save("a.y4m", y4m_bytes(clip, f"Cmono{depth}")), "-r", 0)
    assert f" Cmono{tag}".encode() in (OUT / "residual.y4m").read_bytes()[:60]
    residual = decoded("-i", OUT / "residual.y4m", dtype="<u2")[256:] - (1 << tag - 1)
    assert np.array_equal(residual, clip[1].astype(int).ravel() - clip[0].ravel())


@pytest.mark.parametrize("pix_fmt", ["yuv410p", "yuv440p", "yuv420p11le", "gray14le", "yuv411p", "gray12le"])
def test_a_y4m_tag_that_ffmpeg_lacks_draws_a_warning(pix_fmt):
    warning = run("synth", "pan", "-o", "a.y4m", "--frames", 2, "--pix-fmt", pix_fmt).stderr
    assert ("FFmpeg has no Y4M tag" in warning) == (pix_fmt not in ("yuv411p", "gray12le"))


@pytest.mark.parametrize(("depth", "name"), [(8, "8_yuv400p"), (10, "10_yuv400p10le")])
def test_raw_grey_is_named_as_yuview_knows_it(depth, name):
    export("yuv,compensated", save("a.y4m", y4m_bytes([noise(16, 16, n, depth) for n in (0, 1)], f"Cmono{depth}")))
    assert np.array_equal(lumas(OUT / f"compensated_16x16_30_{name}.yuv"), lumas(OUT / "compensated.y4m"))


def test_yuview_lies_over_the_input_with_a_type_for_each_reference():
    export("yuview,vectors", DEMO, "--crop", "64x48+32+16", "--refs", 2, "--bipred")
    lines = (OUT / "yuview.csv").read_text().splitlines()
    assert lines[1].split(";")[4:6] == ["176", "144"]
    types = {cells[2]: int(cells[3][2:]) for line in lines if (cells := line.split(";"))[4:5] == ["vector"]}
    assert sorted(types.values()) == [-2, -1, 1, 2]
    cells = [line.split(";") for line in lines if line[0] != "%"]
    theirs = {
        (int(c[0]), int(c[0]) + types[c[5]], int(c[1]) - 32, int(c[2]) - 16, int(c[6]), int(c[7]))
        for c in cells
        if c[5] in types
    }
    assert theirs == {
        tuple(int(row[name]) for name in ("frame", "ref", "x", "y", "dx", "dy")) for row in rows_of(OUT / "vectors.csv")
    }


@pytest.mark.parametrize(("cost", "top"), [("sad", 64 * 256), ("mse", 64**2), ("mpc", 256)])
def test_yuviews_colour_scale_ends_at_16_grey_levels(cost, top):
    export("yuview", save("a.y4m", y4m_bytes([noise(16, 16, depth=10)] * 2, "Cmono10")), "--cost", cost)
    assert f"%;defaultRange;0;{top};jet" in (OUT / "yuview.csv").read_text()
