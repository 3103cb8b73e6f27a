from pathlib import Path

import pytest

from helpers import DEMO, ffmpeg, refusal, run, save

pytestmark = pytest.mark.compiled

VECTORS = Path("out/vectors.csv")


def assert_rebuilds(clip, reading=(), searching=()):
    run("estimate", clip, "-o", "out", *reading, *searching)
    run("compensate", clip, VECTORS, "-o", "again.y4m", *reading)
    assert Path("again.y4m").read_bytes() == Path("out/compensated.y4m").read_bytes()


@pytest.mark.parametrize(
    ("reading", "searching"),
    [
        ([], ["-a", "ds"]),
        (["--start", 2, "--frames", 6], ["--distance", 3, "--border", "extend"]),
        (["--crop", "101x77+4+2"], ["-b", 64]),
        *(
            ([], ["--precision", precision, "--filter", name])
            for precision in (2, 4, 8)
            for name in ("h264", "avs", "bilinear")
        ),
        *(
            ([], ["--precision", 4, "--subpel", name, "--border", "extend"])
            for name in ("full", "model1", "model2", "model3")
        ),
        ([], ["--refs", 3, "--distance", 2]),
        (["--start", 1], ["--distance", -2, "--refs", 2]),
        ([], ["--bipred", "--precision", 2, "-b", 8]),
        (["--crop", "101x77"], ["--partitions", "--qp", 12, "-a", "ds"]),
        (
            ["--crop", "99x70"],
            ["--partitions", "--bipred", "--refs", 2, "--precision", 8, "--filter", "avs", "--cost", "mse"],
        ),
        (["--crop", "33x19"], ["-b", 4, "-a", "arps"]),
    ],
)
def test_rebuilds_byte_for_byte(reading, searching):
    assert_rebuilds(DEMO, reading, searching)


@pytest.mark.parametrize("pix_fmt", ["gray", "yuv422p", "yuv444p16le", "yuv420p10le"])
def test_rebuilds_other_formats(pix_fmt):
    ffmpeg("-i", DEMO, "-pix_fmt", pix_fmt, "-f", "rawvideo", "clip.yuv")
    assert_rebuilds("clip.yuv", ["-s", "qcif", "--pix-fmt", pix_fmt])
    assert_rebuilds("clip.yuv", ["-s", "qcif", "--pix-fmt", pix_fmt], ["--precision", 4, "--bipred"])


def test_vectors_without_their_summary_need_the_filter_named():
    run("estimate", DEMO, "-o", "out", "--precision", 4, "--filter", "avs")
    alone, expected = VECTORS.rename("alone.csv"), Path("out/compensated.y4m").read_bytes()
    assert "h264 filter is assumed" in run("compensate", DEMO, alone, "-o", "-").stderr
    assert run("compensate", DEMO, alone, "--filter", "avs", "-o", "-").stdout_bytes == expected


def test_rows_may_come_in_any_order():
    run("estimate", DEMO, "-o", "out")
    header, *rows = VECTORS.read_text().splitlines(keepends=True)
    result = run(
        "compensate",
        DEMO,
        save("sorted.csv", header + "".join(sorted(rows, key=lambda row: row[::-1]))),
        "-o",
        "-",
    )
    assert result.stdout_bytes == Path("out/compensated.y4m").read_bytes()


@pytest.mark.parametrize(
    ("edit", "options", "words"),
    [
        (lambda rows: [*rows, rows[1]], [], "several rows cover the pixel at (0, 0)"),
        (lambda rows: rows[:1], [], "no rows"),
        (lambda rows: rows[1:], [], "no column named"),
        (lambda rows: [*rows, "1,0,0,0,16,16,left,0,0,0"], [], "line 893: dx is 'left'"),
        (lambda rows: [*rows, "1,0,0,0,16,16,nan,0,0,0"], [], "the vector is"),
        (lambda rows: [*rows, "1,1,0,0,16,16,0,0,0,0"], [], "frame 1 refers to frame 1"),
        (lambda rows: [*rows, "1,0,0,0,999,16,0,0,0,0"], [], "999x16"),
        (lambda rows: [*rows, "1,0,0"], [], "3 cells"),
        (list, ["--crop", "64x64"], "span 176x144"),
        (list, ["--frames", 5], "needs frame 5"),
        (list, ["--start", 1], "needs frame 0"),
    ],
)
def test_vectors_that_do_not_fit_are_refused(edit, options, words):
    rows = run("estimate", DEMO, "--print", "vectors").stdout.splitlines()
    assert words in refusal("compensate", DEMO, save("v.csv", "\n".join(edit(rows))), "-o", "a.y4m", *options)


def test_a_missing_block_is_told():
    rows = run("estimate", DEMO, "--print", "vectors").stdout.splitlines()
    result = run("compensate", DEMO, save("v.csv", "\n".join(rows[:5] + rows[6:])), "-o", "a.y4m")
    assert f"no vector for {100 / 891:.3g}%" in result.stderr


def test_the_output_may_not_be_an_input():
    clip = save("clip.y4m", DEMO.read_bytes())
    run("estimate", clip, "-o", "out")
    assert "is an input" in refusal("compensate", clip, VECTORS, "-o", "out/../clip.y4m")
