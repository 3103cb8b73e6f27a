from pathlib import Path

import bjontegaard
import numpy as np
import pytest

from helpers import DEMO, DOCUMENTED_PLUGIN, ffmpeg, pan, real, refusal, rows_of, run, run_json, save, y4m_bytes
from motiontool.experiments.bjontegaard import bd_psnr, bd_rate, psnr_at

OUT = Path("out")
# x264 0.164 held to the same tools, on the first 100 frames of Carphone at 30 fps.
X264 = [(230.07, 39.955), (127.01, 36.941), (66.98, 33.982), (36.41, 31.376)]


def curve(rows, algorithm):
    return [(float(row["kbps"]), float(row["psnr_y"])) for row in rows if row["algorithm"] == algorithm]


def outside(measure, anchor, test):
    return measure(*np.array(anchor).T, *np.array(test).T, method="pchip", require_matching_points=False, min_overlap=0)


def test_the_files_and_their_figures():
    plugin = ["--plugin", save("rood.py", DOCUMENTED_PLUGIN)]
    run("rd", DEMO, "--fps", 25, "-a", "catme,rood:precision=2", *plugin, "--bitrate", 200, "-o", OUT)
    rows = rows_of(OUT / "rd.csv")
    assert ",".join(rows[0]).startswith(
        "sequence,algorithm,qp,kbps,psnr_y,psnr_u,psnr_v,points_per_block,stream,reconstruction"
    )
    assert [row["qp"] for row in rows] == ["22", "27", "32", "37"] * 2
    for row in rows[::3]:
        stream, reconstruction = OUT / row["stream"], OUT / row["reconstruction"]
        assert float(row["kbps"]) == pytest.approx(8 * stream.stat().st_size * 25 / 10 / 1000)
        assert (
            ffmpeg("-i", stream, "-f", "rawvideo", "-").stdout
            == ffmpeg("-i", reconstruction, "-f", "rawvideo", "-").stdout
        )
        measured = run_json("psnr", DEMO, stream)
        assert [float(row[f"psnr_{p}"]) for p in "yuv"] == pytest.approx([measured[f"psnr_{p}_mean"] for p in "yuv"])
    delta, curves = rows_of(OUT / "bd.csv")[1], (curve(rows, "catme"), curve(rows, "rood:precision=2"))
    assert float(delta["bd_rate_percent"]) == pytest.approx(outside(bjontegaard.bd_rate, *curves), abs=1e-4)
    assert float(delta["psnr_y_at_bitrate"]) == pytest.approx(psnr_at(curves[1], 200))
    assert f"{float(delta['bd_psnr']):.3f}" in (OUT / "report.html").read_text()


def test_within_ten_percent_of_x264():
    run(
        "rd",
        real("carphone"),
        "--frames",
        100,
        "--fps",
        30,
        "-a",
        "umh",
        "-r",
        16,
        "--precision",
        4,
        "--qp",
        "24,28,32,36",
        "-o",
        OUT,
    )
    assert abs(outside(bjontegaard.bd_rate, X264, curve(rows_of(OUT / "rd.csv"), "umh"))) < 10


def test_a_rate_that_no_qps_bracket_is_not_extrapolated():
    arguments = ["rd", DEMO, "-a", "ds", "--bitrate", 100, "-o", OUT, "--resume", "--qp"]
    assert "Add a higher QP" in run(*arguments, "10,20").stderr
    assert rows_of(OUT / "bd.csv")[0]["psnr_y_at_bitrate"] == ""
    assert "Resumed 2 of 3" in run(*arguments, "10,20,50").stderr
    assert 20 < float(rows_of(OUT / "bd.csv")[0]["psnr_y_at_bitrate"]) < 45


@pytest.mark.parametrize("seed", range(20))
def test_bjontegaard_figures_equal_the_packages(seed):
    rng = np.random.default_rng(seed)
    anchor, test = (
        list(
            zip(10 ** (1 + rng.uniform(0.25, 0.5, count).cumsum()), 28 + rng.uniform(2, 4, count).cumsum(), strict=True)
        )
        for count in (4, 2 + seed % 5)
    )
    assert bd_rate(anchor, test[::-1]) == pytest.approx(outside(bjontegaard.bd_rate, anchor, test))
    assert bd_psnr(anchor, test[::-1]) == pytest.approx(outside(bjontegaard.bd_psnr, anchor, test))


def test_curves_that_cannot_be_compared_give_nothing():
    assert (
        bd_rate(X264, [(500, 45), (900, 48)]) is bd_rate(X264, [(50, 35), (90, 34)]) is bd_rate(X264, X264[:1]) is None
    )
    assert psnr_at([(10, 30), (1000, 40)], 100) == pytest.approx(35)
    assert psnr_at(X264, 231) is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-b", 8], "does not support block=8"),
        (["-a", "ds:refs=2"], "does not support refs=2"),
        (["--partitions"], "does not support partitions"),
        (["--filter", "avs"], "does not support filter=avs"),
        (["--precision", 8], "no eighth-pixel"),
        (["--cost", "1bt"], "counts pixels"),
        (["-a", "ds:qp=22"], "drop qp"),
        (["--qp", "22,52"], "from 0 to 51"),
        (["--crop", "33x32"], "--crop 32x32"),
        (["--bitrate", "nan"], "positive number"),
    ],
)
def test_what_is_unsupported_is_named(options, words):
    assert words in refusal("rd", DEMO, "-o", OUT, *options)


@pytest.mark.parametrize("pix_fmt", ["yuv422p", "yuv420p10le"])
def test_other_formats_are_refused(pix_fmt):
    ffmpeg("-i", DEMO, "-pix_fmt", pix_fmt, "-strict", -1, "a.y4m")
    assert "only 8-bit 4:2:0 or grey" in refusal("rd", "a.y4m", "-o", OUT)


@pytest.mark.parametrize(("aspect", "shown"), [("128:117", "128:117"), ("10:11", "10:11"), ("200000:100000", "2:1")])
def test_the_stream_carries_the_pixel_aspect(aspect, shown):
    clip = save("a.y4m", y4m_bytes(pan(), f"A{aspect} Cmono"))
    stream = Path("out", run_json("rd", clip, "--qp", 30, "-o", "out")["results"][0]["stream"])
    assert f" A{shown} ".encode() in ffmpeg("-i", stream, "-f", "yuv4mpegpipe", "-").stdout[:80]


def test_points_are_a_mean_over_the_predicted_pictures():
    (row,) = run_json("rd", save("a.y4m", y4m_bytes(pan())), "--qp", 30, "--precision", 2, "-r", 9, "-o", "out")[
        "results"
    ]
    assert (row["points_per_block"], row["subpel_points_per_block"]) == (19 * 19, pytest.approx(8, abs=0.5))


def test_a_curves_span_is_its_lowest_and_highest_rate():
    summary = run_json("rd", save("a.y4m", y4m_bytes(pan())), "--qp", "30,40,20", "-o", "out")
    rates = [row["kbps"] for row in summary["results"]]
    assert (summary["deltas"][0]["lowest_kbps"], summary["deltas"][0]["highest_kbps"]) == (rates[1], rates[2])
