import subprocess

import numpy as np
import pytest

from helpers import DEMO, TOOL, ffmpeg, noise, read_frames, run, run_json, save, y4m_bytes


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv422p", "yuv444p", "gray", "yuv420p10le", "yuv444p16le", "gray12le"])
def test_raw_and_y4m_give_ffmpegs_samples(pix_fmt):
    ffmpeg("-i", DEMO, "-vf", "scale=18:19", "-pix_fmt", pix_fmt, "-strict", -1, "clip.y4m")
    raw = ffmpeg("-i", "clip.y4m", "-f", "rawvideo", "-").stdout
    for frames in (
        read_frames("clip.y4m"),
        read_frames(save("clip.yuv", raw), size="18x19", pix_fmt=pix_fmt),
    ):
        assert len(frames) == 10
        assert b"".join(plane.tobytes() for frame in frames for plane in frame.planes) == raw


def test_the_tool_says_where_the_size_came_from():
    clip = save("akiyo_cif.yuv", bytes(2 * 152064))
    for arguments, width, source in (
        ([clip], 352, "file name"),
        ([clip, "-s", "qcif"], 176, "option"),
        ([DEMO], 176, "header"),
    ):
        facts = run_json("info", *arguments)
        assert (facts["width"], facts["sources"]["size"]) == (width, source)
    assert "352x288 (from the file name), yuv420p (assumed), 2 frames" in run("estimate", clip).stderr


@pytest.mark.parametrize("is_raw", [False, True])
def test_a_pipe_in_small_pieces_reads_like_the_file(is_raw):
    clip = [noise(16, 24, seed) for seed in range(4)]
    data = b"".join(y.tobytes() for y in clip) if is_raw else y4m_bytes(clip, "F30:1 Cmono XLENGTH=999")
    options = ["-s", "24x16", "--pix-fmt", "gray", "--start", "1", "--print", "vectors", "-q"]
    with subprocess.Popen(
        [*TOOL, "estimate", "-", *options], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as tool:
        for start in range(0, len(data), 7):
            tool.stdin.write(data[start : start + 7])
        printed = tool.communicate()[0]
    assert printed == run("estimate", save("clip", data), *options).stdout_bytes
    assert printed.count(b"\n") == 5


def test_a_crop_takes_the_same_part_of_every_plane():
    whole, part = read_frames(DEMO)[3], read_frames(DEMO, start=3, frames=1, crop="33x17+10+4")[0]
    assert part.index == 3
    assert np.array_equal(part.y, whole.y[4:21, 10:43])
    assert np.array_equal(part.v, whole.v[2:11, 5:22])


def test_allow_truncated_drops_the_last_frame_and_says_so():
    for clip in (save("a_qcif.yuv", bytes(3 * 38016 - 1)), save("b.y4m", y4m_bytes([noise(8, 8)] * 3)[:-1])):
        assert run_json("info", clip, "--allow-truncated")["frames"] == 2
        assert "ignored" in run("estimate", clip, "--allow-truncated").stderr
