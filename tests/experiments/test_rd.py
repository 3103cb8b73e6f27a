import re
import runpy
from pathlib import Path
from unittest import mock

import bjontegaard
import numpy as np
import pytest
from scipy.interpolate import pchip_interpolate

import motiontool
from helpers import (
    DEMO,
    DOCUMENTED_PLUGIN,
    ROOT,
    ffmpeg,
    pan,
    read_frames,
    real,
    refusal,
    rows_of,
    run,
    run_json,
    save,
    smooth,
    third_party,
    y4m_bytes,
)
from motiontool.experiments.bjontegaard import bd_psnr, bd_rate, psnr_at, rate_differences
from motiontool.experiments.timing import conditions_of, processor_name

JM_FULL_SEARCH = runpy.run_path(ROOT / "benchmarks" / "jm.py")["JM_FULL_SEARCH"]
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


def test_full_search_needs_within_three_percent_of_jms_bits():
    rates = []
    for (name, frames), theirs in JM_FULL_SEARCH.items():
        results = motiontool.rd(third_party(f"clips/{name}"), "fs", preset="jm", frames=frames, fps=30).results
        rates.append(outside(bjontegaard.bd_rate, theirs, curve(results, "fs")))
    assert abs(np.mean(rates)) < 3


def test_with_whole_macroblocks_it_needs_no_more_bits_than_x264():
    options = {"frames": 100, "fps": 30, "search_range": 16, "precision": 4}
    results = motiontool.rd(real("carphone"), "umh", qp=[24, 28, 32, 36], **options).results
    assert -10 < outside(bjontegaard.bd_rate, X264, curve(results, "umh")) < 0


def test_savings_and_chroma_rates_follow_from_the_rows_of_each_qp():
    run("rd", DEMO, "--frames", 4, "-a", "epzs,auto", "--preset", "jm", "-o", OUT, "--write", "none")
    assert (
        (OUT / "rd.csv")
        .read_text()
        .splitlines()[0]
        .endswith("level,extra_points_per_block,search_seconds,encode_seconds")
    )
    rows, (own, delta) = rows_of(OUT / "rd.csv"), rows_of(OUT / "bd.csv")
    assert list(delta)[-4:] == ["bd_rate_u_percent", "bd_rate_v_percent", "points_saved_percent", "time_saved_percent"]

    def column(*names):
        """The sum of these columns, as the anchor's row and the other's."""
        return np.reshape([sum(float(row[name]) for name in names) for row in rows], (2, 4))

    points = column("points_per_block", "subpel_points_per_block", "extra_points_per_block")
    for name, work in {"points": points, "time": column("search_seconds")}.items():
        assert float(delta[f"{name}_saved_percent"]) == pytest.approx(100 * np.mean(1 - work[1] / work[0]), abs=0.3)
        assert float(own[f"{name}_saved_percent"]) == 0
    for plane in "uv":
        curves = np.stack([column("kbps"), column(f"psnr_{plane}")], axis=-1)
        assert float(delta[f"bd_rate_{plane}_percent"]) == pytest.approx(
            outside(bjontegaard.bd_rate, *curves), abs=1e-3
        )
    assert (column("extra_points_per_block")[1] > 0).all()
    assert (column("search_seconds") < column("encode_seconds")).all()


def test_one_table_leads_everywhere_and_says_how_it_was_timed():
    clips = [save(f"{name}.y4m", y4m_bytes(pan(picture=smooth(80, 80, seed)))) for seed, name in enumerate("ab")]
    arguments = ["rd", *clips, "-a", "fs,ds,rood", "--plugin", save("rood.py", DOCUMENTED_PLUGIN), "-o", OUT]
    printed = run(*arguments, "--jobs", 1)
    header, *rows, note = printed.stdout.splitlines()
    assert re.split("  +", header)[2:7] == ["BD-rate Y, %", "U, %", "V, %", "Points saved, %", "Time saved, %"]
    assert [row.split()[:2] for row in rows] == [[clip, name] for clip in ("a", "b", "Mean") for name in ("ds", "rood")]
    assert ["*" in row for row in rows] == [False, True] * 3
    assert processor_name() in note
    assert "Not compiled: rood." in printed.stderr
    assert "side by side" not in printed.stderr
    page = (OUT / "report.html").read_text()
    assert page.index("Points saved") < page.index("<img") < page.index("kbit/s<")
    for name in ("results.md", "results.tex", "report.html"):
        assert all(words in (OUT / name).read_text() for words in ("Mean", "Timed on", "Not compiled: rood."))
    plots = {path.stem for path in (OUT / "plots").glob("*.pdf")}
    assert plots >= {"bd-rate-points", "bd-rate-time", "rate-difference-01-a", "rd-01-a"}


@pytest.mark.parametrize(
    ("second", "warnings"),
    [
        ({"started": 10}, []),
        ({"started": 9}, ["side by side"]),
        ({"started": 0, "machine": "another"}, []),
        ({"started": 0, "machine": "another", "processor": "Z80"}, ["different processors"]),
    ],
)
def test_times_are_doubted_only_where_jobs_overlap_or_processors_differ(second, warnings):
    first = {"processor": "6502", "machine": "one", "started": 0, "ended": 10}

    def with_these_stamps(jobs):
        jobs[0].summary["stamp"] = first
        jobs[1].summary["stamp"] = first | {"ended": 20} | second
        return conditions_of(jobs)

    with mock.patch("motiontool.experiments.curves.conditions_of", with_these_stamps):
        printed = run("rd", DEMO, "--frames", 2, "-a", "fs,ds", "--qp", 30, "-o", OUT, "--write", "none").stderr
    assert [words for words in ("side by side", "different processors") if words in printed] == warnings


def test_the_jobs_of_another_encoder_are_not_resumed():
    arguments = ["rd", DEMO, "--frames", 2, "--qp", 30, "-o", OUT, "--write", "none", "--resume"]
    run(*arguments)
    assert "Resumed 1 of 1" in run(*arguments).stderr
    with mock.patch("motiontool.experiments.rd.REVISION", 99):
        printed = run(*arguments, code=2).stderr  # The worker still has the true one.
    assert "Resumed 0 of 1" in printed
    assert "revision" in printed


def test_python_gives_and_saves_what_the_command_does():
    frames = read_frames(DEMO, frames=3)
    curves = motiontool.rd({"demo": frames}, ["ds", "tss"], qp=[24, 34], precision=2)
    curves.save("saved")
    summary = run_json("rd", DEMO, "--frames", 3, "-a", "ds,tss", "--qp", "24,34", "--precision", 2, "-o", OUT)
    for column in ("qp", "psnr_y", "points_per_block"):
        assert [row[column] for row in curves.results] == pytest.approx([row[column] for row in summary["results"]])
    assert [list(row) for row in curves.bd] == [list(row) for row in rows_of(Path("saved/bd.csv"))]
    assert f"{curves.bd[1]['bd_rate_percent']:.2f}" in repr(curves)
    assert len(read_frames(Path("saved", curves.results[0]["stream"]))) == 3
    assert {"report.html", "results.tex"} <= {path.name for path in Path("saved").iterdir()}
    run("check", "saved", "saved", "--exact", "--max-time-rise", 0)


@pytest.mark.parametrize("options", [{"qp": 52}, {"qp": []}, {"qp": "22"}, {"qp": 22.5}, {"bitrate": -1}, {"block": 8}])
def test_python_refuses_what_the_command_does(options):
    with pytest.raises(motiontool.InputError, match=r"qp cannot be|bit rate cannot be|block=8"):
        motiontool.rd(DEMO, "ds", **options)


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

    psnrs, percents = rate_differences(anchor, test)
    rates = [10 ** pchip_interpolate(y, np.log10(x), psnrs) for x, y in (np.transpose(anchor), np.transpose(test))]
    assert percents == pytest.approx(100 * (rates[1] / rates[0] - 1))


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
        (["-a", "ds:distance=2"], "does not support distance=2"),
        (["--bipred"], "no B pictures"),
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
