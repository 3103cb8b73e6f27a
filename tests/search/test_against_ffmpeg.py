"""FFmpeg as the outside oracle."""

import re
from fractions import Fraction

import av
import numpy as np
import pytest

import motiontool
from helpers import ffmpeg, lumas, real, rows_of, run, run_json

METHODS = {"fs": "esa", "tss": "tss", "ntss": "ntss", "ds": "ds", "hexbs": "hexbs"}


def mestimate(clip, method, block, search_range):
    """FFmpeg's backward field of each frame after the first."""
    height, width = clip[0].shape
    graph = av.filter.Graph()
    graph.link_nodes(
        graph.add_buffer(width=width, height=height, format="yuv420p", time_base=Fraction(1, 25)),
        graph.add("mestimate", f"method={method}:mb_size={block}:search_param={search_range}"),
        graph.add("buffersink"),
    ).configure()
    fields = []
    # The filter holds one frame back, so the last goes in twice.
    for number, luma in enumerate([*clip, clip[-1]]):
        frame = av.VideoFrame.from_ndarray(np.vstack([luma, np.zeros((height // 2, width), np.uint8)]), "yuv420p")
        frame.pts = number
        graph.push(frame)
        if number:
            vectors = graph.pull().side_data["MOTION_VECTORS"].to_ndarray()
            back = vectors[vectors["source"] < 0]
            pairs = np.stack([back["src_x"] - back["dst_x"], back["src_y"] - back["dst_y"]], axis=-1)
            fields.append(pairs.reshape(height // block, width // block, 2))
    return fields[1:]


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    ("clip", "start", "block", "search_range"),
    [("carphone", 0, 16, 7), ("carphone", 70, 8, 15), ("bikes", 27, 16, 16), ("bikes", 100, 32, 5)],
)
def test_vectors_equal_mestimate(name, clip, start, block, search_range):
    frames = lumas(real(clip), start=start, frames=6)
    frames = [y[: len(y) // block * block] for y in frames]
    ours = motiontool.analyze(frames, name, block=block, search_range=search_range)
    expected = mestimate(frames, METHODS[name], block, search_range)
    assert any(field.any() for field in expected)
    for result, theirs in zip(ours, expected, strict=True):
        assert np.array_equal(result.field.vectors, theirs)


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv422p", "yuv444p10le"])
def test_psnr_equals_the_psnr_filter(pix_fmt, tmp_path):
    convert = ["-frames:v", 12, "-pix_fmt", pix_fmt, "-strict", -1]
    ffmpeg("-i", real("carphone"), *convert, "a.y4m")
    ffmpeg("-i", real("carphone"), "-vf", "gblur=sigma=1.2", *convert, "b.y4m")
    log = ffmpeg("-i", "a.y4m", "-i", "b.y4m", "-lavfi", "psnr,metadata=print", "-f", "null", "-", level="info")
    text = log.stderr.decode()

    pooled = re.search(r"PSNR y:(\S+) u:(\S+) v:(\S+) average:(\S+)", text).groups()
    ours = run_json("psnr", "a.y4m", "b.y4m")
    for plane, theirs in zip(("y", "u", "v", "all"), pooled, strict=True):
        assert ours[f"psnr_{plane}_pooled"] == pytest.approx(float(theirs), abs=0.001)
    rows = rows_of(run("psnr", "a.y4m", "b.y4m", "--print", "frames").stdout)
    for plane in "yuv":
        theirs = [float(value) for value in re.findall(rf"lavfi.psnr.psnr.{plane}=(\S+)", text)]
        assert [float(row[f"psnr_{plane}"]) for row in rows] == pytest.approx(theirs, abs=0.001)
