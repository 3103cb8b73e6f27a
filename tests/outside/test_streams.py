from pathlib import Path

import av
import numpy as np
import pytest

import motiontool
from helpers import (
    decoded_by_ffmpeg,
    mean_psnr,
    planes_of,
    read_frames,
    real,
    refusal,
    rows_of,
    run,
    run_json,
    vector_rows,
)
from motiontool.io.clips.coded_vectors import EXPORT_VECTORS
from reference_indices import PLAIN, true_references

ONE_REFERENCE = "ref=1:bframes=0:weightp=0:threads=1"


def encode(name, codec="libx264", count=8, crop=None, **options):
    with av.open(name, "w") as container:
        frames = read_frames(real("carphone_qcif.y4m"), frames=count, crop=crop)
        stream = container.add_stream(codec, 25, options=options)
        stream.codec_context.height, stream.codec_context.width = frames[0].y.shape
        for frame in frames:
            planes = np.concatenate([plane.ravel() for plane in frame.planes]).reshape(-1, frame.y.shape[1])
            container.mux(stream.encode(av.VideoFrame.from_ndarray(planes, "yuv420p")))
        container.mux(stream.encode())
    return name


def x264(name, parameters, **keywords):
    return encode(name, **keywords, **{"x264-params": parameters})


def exported(name):
    with av.open(name) as container:
        container.streams.video[0].codec_context.flags2 |= EXPORT_VECTORS
        return sorted(
            (
                index,
                v.dst_x - v.w // 2,
                v.dst_y - v.h // 2,
                v.w,
                v.h,
                v.motion_x / v.motion_scale,
                v.motion_y / v.motion_scale,
            )
            for index, frame in enumerate(container.decode(video=0))
            for v in frame.side_data.get("MOTION_VECTORS") or ()
        )


def given(*arguments, columns=("frame", "x", "y", "w", "h", "dx", "dy")):
    rows = rows_of(run("estimate", *arguments, "--print", "vectors").stdout)
    return sorted(tuple(float(row[name]) for name in columns) for row in rows if row["given"] == "1")


@pytest.mark.parametrize("name", ["a.mp4", "a.h264", "a.mkv", "a.ts"])
def test_one_reference_gives_exactly_the_exported_vectors(name):
    x264(name, ONE_REFERENCE)
    assert given(name, "-a", "stream") == exported(name)
    assert {frame - ref for frame, ref in given(name, "-a", "stream", columns=("frame", "ref"))} == {1}
    summary = run_json("estimate", name, "-a", "stream")
    assert summary["inferred_percent"] == 0 and 90 < summary["given_percent"] <= 100
    assert summary["points_per_block"] is None and summary["timing"]["search_seconds"] is None
    assert summary["psnr_y_mean"] > summary["psnr_y_zero_mean"] + 2


@pytest.mark.parametrize(("codec", "name"), [("mpeg2video", "a.mpg"), ("mpeg4", "a.avi"), ("mpeg1video", "a.mkv")])
def test_mpeg_streams_give_every_frame_with_its_true_references(codec, name):
    encode(name, codec, 7, bf="2", b="900k")
    result = run("estimate", name, "-a", "stream", "--print", "vectors")
    pairs = {(int(row["frame"]), int(row["ref"])) for row in rows_of(result.stdout) if row["given"] == "1"}
    b_pictures = {(frame, anchor) for frame in (1, 2, 4, 5) for anchor in (frame // 3 * 3, frame // 3 * 3 + 3)}
    assert pairs == {(3, 0), (6, 3)} | (set() if codec == "mpeg4" else b_pictures)
    assert ("B frames" in result.stderr) == (codec == "mpeg4")
    ours = set(given(name, "-a", "stream"))
    assert ours >= {row for row in exported(name) if codec != "mpeg4" or row[0] == 3}


def skip_vector(field, frame, x, y):
    """H.264's 8.4.1.1, for QCIF with one reference."""
    places = ((x - 16, y), (x, y - 16), (x + 16 if x < 160 else x - 16, y - 16))
    near = [field.get((frame, *place)) for place in places]
    if x == 0 or y == 0 or (0, 0) in near[:2]:
        return 0, 0
    inter = [vector for vector in near if vector]
    return inter[0] if len(inter) == 1 else tuple(np.median([vector or (0, 0) for vector in near], axis=0))


def test_a_stream_of_rd_gives_the_vectors_that_were_coded():
    """Outside vectors go in, so each block comes out with its own, or skipped with the standard's."""
    clip = real("carphone_qcif.y4m")
    run("estimate", clip, "--frames", 4, "-a", "ds:precision=4", "-o", "ds")
    run("rd", clip, "--frames", 4, "--vectors", "ds/vectors.csv", "--qp", 8, "-o", "rd")
    asked = {
        tuple(float(row[name]) for name in ("frame", "x", "y")): (float(row["dx"]), float(row["dy"]))
        for row in rows_of(Path("ds/vectors.csv"))
    }
    (point,) = [row for row in rows_of(Path("rd/rd.csv")) if row["algorithm"] == "vectors"]
    coded = given(f"rd/{point['stream']}", "-a", "stream")
    assert point["points_per_block"] == ""
    assert len(coded) > 0.75 * len(asked)  # The rest are intra.
    field = {row[:3]: row[5:] for row in coded}
    others = [place for place in field if field[place] != asked[place]]
    assert len(others) < 0.1 * len(field) and all(field[place] == skip_vector(field, *place) for place in others)


def test_references_are_inferred_as_the_macroblock_layer_has_them():
    x264("a.h264", f"{PLAIN}:ref=3:bframes=2:b-adapt=0:qp=26", count=19)
    truth = true_references(Path("a.h264").read_bytes())
    found = set(given("a.h264", "-a", "stream", columns=("frame", "x", "y", "ref")))
    nearest = {(frame, x, y, ref) for frame, x, y, ref in truth if abs(ref - frame) <= 3}
    assert len(found & truth) > 0.97 * len(found | truth) > len(nearest)
    assert "inferred" in run("estimate", "a.h264", "-a", "stream").stdout


def test_the_default_x264_stream_is_scored_on_the_original_too():
    clip, name = real("carphone_qcif.y4m"), x264("a.mp4", "threads=1:keyint=12", count=20)
    assert given(clip, "--frames", 20, "--vectors", name) == given(name, "-a", "stream")
    assert 30 < mean_psnr(clip, "--frames", 20, "--vectors", name) < mean_psnr(name, "-a", "stream")
    assert "--frames" in refusal("estimate", clip, "--vectors", name)
    run("estimate", name, "-a", "stream", "-o", "out", "--write", "vectors,compensated,yuview")
    for export in ("vectors.csv", "yuview.csv"):
        assert mean_psnr(name, "--vectors", f"out/{export}") == mean_psnr(name, "-a", "stream")
    with motiontool.open_sequence(name, start=3, frames=3) as part:
        assert [result.frame for result in motiontool.analyze(part, "stream")][-1] == 5


def test_crops_and_turns_move_the_vectors_with_the_picture():
    name = x264("a.mp4", ONE_REFERENCE, crop="170x138")
    whole = given(name, "-a", "stream")
    part = given(name, "-a", "stream", "--crop", "64x48+32+16")
    assert part == [(f, x - 32, y - 16, *rest) for f, x, y, *rest in whole if 32 <= x < 96 and 16 <= y < 64]
    data = Path(name).read_bytes()
    place, one = data.index(b"tkhd") + 44, 1 << 16
    Path("turned.mp4").write_bytes(data[:place] + np.array([0, one, 0, -one, 0], ">i4").tobytes() + data[place + 20 :])
    assert mean_psnr("turned.mp4", "-a", "stream") == pytest.approx(mean_psnr(name, "-a", "stream"), abs=1e-9)
    assert {row["x"] for row in vector_rows("turned.mp4", "-a", "stream")} >= {"0", "10", "26"}


def test_a_comparison_holds_the_encoders_search():
    x264("a.mp4", ONE_REFERENCE)
    table = run("compare", "a.mp4", "-a", "fs:precision=4,stream", "-o", "out").stdout
    full, stream = rows_of(Path("out/results.csv"))
    assert "Given" in table and stream["algorithm"] == "stream" and float(stream["mv_bits"]) > 0
    assert float(stream["psnr_loss"]) == pytest.approx(
        float(full["psnr_y_mean"]) - mean_psnr("a.mp4", "-a", "stream"), abs=1e-4
    )
    assert stream["points_per_block"] == stream["points_percent"] == stream["search_seconds"] == ""
    assert ">stream<" in Path("out/report.html").read_text()
    run("compare", "a.mp4", "-a", "fs:precision=4,stream", "-o", "again", "--write", "none")
    run("check", "out", "again", "--exact")
    x264("a.mp4", f"{ONE_REFERENCE}:subme=0")
    run("compare", "a.mp4", "-a", "fs:precision=4,stream", "-o", "other", "--write", "none")
    assert "stream: frame 1: the vectors differ" in run("check", "out", "other", "--exact", code=1).stdout


def test_what_holds_no_vectors_is_refused_by_name():
    assert "ffv1" in refusal("estimate", encode("a.mkv", "ffv1"), "-a", "stream")
    assert "y4m" in refusal("compare", real("carphone_qcif.y4m"), "-a", "stream")
    printed = run("rd", x264("b.mp4", "bframes=2"), "-a", "stream", "--qp", 30, "-o", "rd", code=2).stderr
    assert "no B pictures" in printed


def test_the_partitions_of_a_stream_are_coded_again():
    (row,) = run_json("rd", x264("a.mp4", ONE_REFERENCE), "-a", "stream", "--qp", 20, "-o", "rd")["results"]
    assert decoded_by_ffmpeg("-i", Path("rd", row["stream"])) == planes_of(Path("rd", row["reconstruction"]))
    assert {(8, 8), (16, 8), (8, 16)} <= {part[3:5] for part in given(f"rd/{row['stream']}", "-a", "stream")}
