import json
import os
import pty
import subprocess
import termios
from pathlib import Path

import numpy as np
import pytest

from helpers import (
    DEMO,
    TOOL,
    ffmpeg,
    noise,
    pan,
    read_frames,
    refusal,
    rows_of,
    run,
    run_json,
    save,
    y4m_bytes,
)
from motiontool.cli.main import COMMANDS

FILES = ["frames.csv", "vectors.csv", "compensated.y4m", "summary.json"]
OUT = Path("out")


def test_the_main_job_writes_the_fixed_files_and_columns():
    printed = run_json("estimate", DEMO, "-a", "ds", "-o", OUT)
    assert sorted(path.name for path in OUT.iterdir()) == sorted(FILES)
    frames, vectors = rows_of(OUT / "frames.csv"), rows_of(OUT / "vectors.csv")
    assert (
        ",".join(frames[0])
        == "frame,ref,psnr_y,psnr_u,psnr_v,mse_y,psnr_y_zero,points_per_block,mv_bits,subpel_points_per_block,"
        "extra_points_per_block"
    )
    assert ",".join(vectors[0]) == "frame,ref,x,y,w,h,dx,dy,cost,points,subpel_points"
    assert (len(frames), len(vectors)) == (9, 9 * 99)
    assert printed == json.loads((OUT / "summary.json").read_text())
    assert (printed["format"], printed["files"], printed["frames"]) == (1, FILES, 9)
    assert printed["psnr_y_mean"] == pytest.approx(np.mean([float(row["psnr_y"]) for row in frames]))
    mean_mse = np.mean([float(row["mse_y"]) for row in frames])
    assert printed["psnr_y_pooled"] == pytest.approx(10 * np.log10(255**2 / mean_mse))
    assert printed["points_per_block"] == pytest.approx(np.mean([float(row["points"]) for row in vectors]))
    assert 0 < printed["timing"]["search_seconds"] < printed["timing"]["total_seconds"]


def test_the_compensated_clip_lines_up_with_the_input():
    run("estimate", DEMO, "-o", OUT, "--start", 4, "--distance", 2)
    rows = rows_of(OUT / "frames.csv")
    assert (rows[0]["frame"], rows[0]["ref"]) == ("6", "4")
    errors = [
        np.mean((a.y.astype(int) - b.y) ** 2)
        for a, b in zip(read_frames(DEMO, start=4), read_frames(OUT / "compensated.y4m"), strict=True)
    ]
    assert errors == pytest.approx([0, 0, *(float(row["mse_y"]) for row in rows)])


def test_vectors_on_standard_output_are_nothing_but_csv():
    result = run("estimate", save("pan.y4m", y4m_bytes(pan())), "--print", "vectors")
    assert result.stdout.splitlines()[6] == "1,0,16,16,16,16,-3,-2,0,225,0"
    assert len(result.stdout.splitlines()) == 33
    assert [path.name for path in Path().iterdir()] == ["pan.y4m"]


def test_perfect_grey_frames():
    summary = run_json("estimate", save("still.y4m", y4m_bytes([noise(32, 32)] * 3)), "-o", OUT)
    assert (summary["psnr_y_mean"], summary["psnr_y_pooled"]) == (None, None)
    assert [rows_of(OUT / "frames.csv")[0][name] for name in ("psnr_y", "psnr_u", "psnr_v")] == [
        "inf",
        "",
        "",
    ]
    assert len(ffmpeg("-i", OUT / "compensated.y4m", "-f", "rawvideo", "-").stdout) == 3 * 32 * 32


def test_a_spec_beats_the_flags():
    settings = run_json("estimate", DEMO, "-a", "arps:zmp=1:range=3", "-r", 9, "-b", 8)["settings"]
    assert (settings["range"], settings["block"], settings["parameters"]["zmp"]) == (3, 8, True)


def test_files_are_the_same_on_any_thread_count_and_simd_level():
    for folder, threads, level in (("a", 1, "off"), ("b", 4, "")):
        command = [*TOOL, "estimate", DEMO, "-b", "4", "-o", folder, "--threads", str(threads)]
        subprocess.run(command, check=True, capture_output=True, env={**os.environ, "MOTIONTOOL_SIMD": level})
    assert json.loads(Path("a/summary.json").read_text())["timing"]["simd"] == "off"
    for name in FILES[:3]:
        assert Path("a", name).read_bytes() == Path("b", name).read_bytes()


@pytest.mark.parametrize(
    ("name", "length", "options", "words"),
    [
        ("clip.yuv", 76032, [], ["clip.yuv", "size is unknown", "--size"]),
        ("a_qcif.yuv", 3 * 38016 - 1, [], ["a_qcif.yuv", "38016", "38015", "--allow-truncated"]),
        ("a_qcif.yuv", 0, [], ["a_qcif.yuv", "empty"]),
        ("a_qcif.yuv", 38016, [], ["a_qcif.yuv", "1 frame", "at least 2"]),
        ("a_qcif.yuv", 76032, ["--distance", 2], ["at least 3", "--distance"]),
        ("a_qcif.yuv", 76032, ["--start", 5], ["--start"]),
        ("a_qcif.yuv", 76032, ["--crop", "200x100"], ["176x144", "--crop"]),
        ("a_qcif.yuv", 76032, ["--crop", "64x64+1+0"], ["64x64+0+0"]),
        ("a_qcif.yuv", 76032, ["-a", "arsp"], ["Did you mean 'arps'"]),
        ("a_qcif.yuv", 76032, ["-a", "arps:zpm=1"], ["Did you mean 'zmp'"]),
        ("a_qcif.yuv", 76032, ["-a", "ds:range"], ["name=value"]),
        ("a_qcif.yuv", 76032, ["--border", "extnd"], ["Did you mean 'extend'"]),
        ("a_qcif.yuv", 76032, ["--write", "vector"], ["Did you mean 'vectors'"]),
        ("a_qcif.yuv", 76032, ["--pix-fmt", "zzz"], ["zzz", "yuv420p"]),
        ("a_qcif.yuv", 76032, ["-s", "big"], ["WIDTHxHEIGHT"]),
    ],
)
def test_bad_input_gets_one_message_and_no_output(name, length, options, words):
    message = refusal("estimate", save(name, bytes(length)), "-o", "new/out", *options)
    assert all(word in message for word in words), message


def test_a_pipe_that_ends_badly_keeps_the_earlier_results():
    run("estimate", DEMO, "-o", OUT)
    before = {path: path.read_bytes() for path in OUT.iterdir()}
    assert "ends within frame 9" in refusal("estimate", "-", "-o", OUT, "-a", "tss", stdin=DEMO.read_bytes()[:-5])
    assert {path: path.read_bytes() for path in OUT.iterdir()} == before


def test_a_run_replaces_its_own_files_and_nothing_else():
    run("estimate", DEMO, "-o", OUT)
    save(OUT / "notes.txt", "mine")
    run("estimate", DEMO, "-o", OUT, "--write", "frames")
    assert sorted(path.name for path in OUT.iterdir()) == ["frames.csv", "notes.txt", "summary.json"]
    save(OUT / "vectors.csv", "mine")
    assert "in the way" in refusal("estimate", DEMO, "-o", OUT)


def test_an_input_is_never_replaced_or_removed():
    run("estimate", DEMO, "-o", OUT)
    Path("link.y4m").symlink_to(OUT / "compensated.y4m")
    assert "is an input" in refusal("estimate", "link.y4m", "-o", OUT)
    run("estimate", "link.y4m", "-o", OUT, "--write", "frames")
    assert (OUT / "compensated.y4m").exists()


def test_a_terminal_gets_a_progress_bar_and_a_log_does_not():
    script = "import motiontool.cli.console as c, motiontool.cli.main as m; c.BAR_DELAY_SECONDS = -1; m.main()"
    command = [TOOL[0], "-c", script, "estimate", DEMO]
    assert subprocess.run(command, capture_output=True, text=True).stderr.count("\n") == 1
    reader, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run(command, stdout=terminal, stderr=terminal, check=True)
    shown = os.read(reader, 1 << 16).decode()
    os.close(reader)
    os.close(terminal)
    assert "1/10" in shown
    assert "│" in shown


def test_estimate_imports_nothing_heavy():
    command = [TOOL[0], "-X", "importtime", *TOOL[1:], "estimate", DEMO, "-o", OUT]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.split("|")[-1].strip().split(".")[0] for line in lines}
    assert "numpy" in imported
    assert not imported & {"rich", "tqdm", "imageio", "PIL", "av", "matplotlib", "jinja2", "distributed", "numba"}


@pytest.mark.parametrize("command", COMMANDS)
def test_help_ends_with_an_example(command):
    assert run(command, "--help").stdout.split("Example:\n")[-1].strip().startswith(f"motiontool {command}")


def test_algorithms_lists_the_registry():
    listed = run_json("algorithms")
    assert {"fs", "tss", "ntss", "ses", "4ss", "ds", "hexbs", "arps"} <= {item["name"] for item in listed}
    for item in listed:
        assert all(item[key] for key in ("title", "reference", "fidelity", "revision", "description"))
        assert item["title"] in run("algorithms", item["name"]).stdout
    assert run_json("algorithms", "arps")[0]["parameters"][0]["default"] is False


def test_writing_in_the_background_gives_the_same_files_and_the_same_errors(monkeypatch):
    monkeypatch.setattr("motiontool.analysis.stages.LEAST_PIXELS", 0)
    monkeypatch.setattr("motiontool.analysis.pipeline.LEAST_PIXELS", 0)
    for threads in (1, 2):
        run("estimate", DEMO, "-a", "cast", "-o", f"on{threads}", "--threads", threads)
    for name in FILES[:3]:
        assert Path("on1", name).read_bytes() == Path("on2", name).read_bytes()
    save("on2/flow/000004.flo", "mine")
    assert "in the way" in refusal("estimate", DEMO, "-o", "on2", "--threads", 2, "--write", "flo")
    assert "ends within" in refusal("estimate", "-", "-o", "on2", "--threads", 2, stdin=DEMO.read_bytes()[:-5])
