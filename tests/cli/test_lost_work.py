"""Finished work is never lost, and every ending is prompt and truthful."""

import json
import os
import re
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import Mock

import pytest

from helpers import DEMO, TOOL, noise, pan, refusal, rows_of, run, save, wait_for, y4m_bytes
from motiontool.io import atomic, unfinished
from motiontool.io.stage import Stage

OUT = Path("out")
BARE = ["-o", OUT, "--write", "none"]


def visible():
    return {path: path.read_bytes() for path in OUT.rglob("*") if "/." not in str(path) and path.is_file()}


def resumed(*arguments):
    return re.search(r"Resumed (\d+ of \d+)", run(*arguments, "--resume").stderr)[1]


@pytest.fixture
def clip():
    return save("a.y4m", y4m_bytes(pan()))


@pytest.mark.parametrize(
    ("command", "way"),
    [*((command, "links") for command in ("estimate", "compare", "rd", "render")), ("estimate", "renames")],
)
@pytest.mark.slow
def test_a_kill_at_any_step_leaves_one_whole_run(clip, command, way):
    save("out/notes.txt", "mine")
    script = [sys.executable, Path(__file__).with_name("killing.py"), command, way]
    result = subprocess.run(script, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("command", [["estimate", "-o", OUT], ["render", "-o", OUT / "f%d.png"]])
def test_a_signal_during_the_swap_gets_a_true_message(clip, command, sent):
    script = f"""
import os, sys, threading, time
threading.Thread(target=time.sleep, args=(9,), daemon=True).start()
sys.addaudithook(lambda event, given: event == "os.symlink" and given[0] == ".." and os.kill(os.getpid(), {int(sent)}))
from motiontool.__main__ import main
main()"""
    run(*command, clip, "-r", 0)
    old = visible()
    result = subprocess.run([sys.executable, "-c", script, *command, clip, "-q"], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (130, "Interrupted, but the new results had been saved by then.\n")
    assert [visible()[path] != data for path, data in old.items()] == [True] * len(old)


@pytest.mark.slow
def test_a_machine_fault_in_one_job_costs_no_earlier_result(clip):
    arguments = ["rd", clip, DEMO, "--qp", "30", "-o", OUT, "-q"]
    run(*arguments)
    earlier = visible()
    failed = subprocess.run(
        [*TOOL, *arguments],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
        capture_output=True,
        text=True,
    )
    assert (failed.returncode, visible()) == (3, earlier)
    assert "earlier results in out are unchanged" in failed.stderr
    assert resumed(*arguments[:-1]) == "2 of 2"


def test_jobs_are_kept_until_they_are_stale(clip):
    run("compare", clip, "-a", "fs,ds,tss", *BARE)
    save(OUT / ".motiontool-jobs/notes.txt", "mine")
    assert resumed("compare", clip, "-a", "ds", *BARE) == "1 of 1"
    assert resumed("compare", clip, "-a", "fs,ds,tss", *BARE) == "3 of 3"
    clip.touch()
    assert resumed("compare", clip, "-a", "ds", *BARE) == "0 of 1"
    assert sorted(len(path.name) for path in (OUT / ".motiontool-jobs").iterdir()) == [9, 10, 24]


def test_a_stream_that_was_overwritten_is_made_again(clip):
    run("rd", clip, "--qp", "30,35", "-o", OUT)
    stream = next(OUT.glob("*30.264"))
    right = stream.read_bytes()
    stream.write_bytes(bytes(len(right)))
    assert resumed("rd", clip, "--qp", "30,35", "-o", OUT) == "1 of 2"
    assert stream.read_bytes() == right


def test_one_writer_at_a_time():
    with subprocess.Popen([*TOOL, "estimate", "-", "-o", OUT, "-q"], stdin=subprocess.PIPE) as first:
        first.stdin.write(DEMO.read_bytes())
        first.stdin.flush()
        wait_for(lambda: list(OUT.glob(".*/compensated.y4m")))
        assert "Another run is writing to out" in refusal("estimate", DEMO, "-o", OUT)
        first.kill()
    run("estimate", DEMO, "-o", OUT)
    assert sorted(os.listdir(OUT)) == ["compensated.y4m", "frames.csv", "summary.json", "vectors.csv"]  # noqa: PTH208


@pytest.mark.parametrize(
    "name", ["notes.txt", "./vectors.csv", "flow/../vectors.csv", "../a.y4m", "flow/000001.flo.bak"]
)
def test_only_our_own_names_are_ever_removed(clip, name):
    run("estimate", clip, "-o", OUT)
    mine = [save(OUT / "notes.txt", "mine"), save(OUT / "flow/000001.flo.bak", "mine"), clip]
    summary = json.loads((OUT / "summary.json").read_text())
    save(OUT / "summary.json", json.dumps(summary | {"files": [*summary["files"], name]}))
    run("estimate", DEMO, "-o", OUT)
    assert all(path.exists() for path in [*mine, OUT / "vectors.csv"])


def test_a_disk_that_fills_during_the_swap_leaves_the_old_run(clip, monkeypatch):
    def point(self, link, destination):
        if link.name == "summary.json":
            raise OSError(28, "No space left on device")
        original(self, link, destination)

    run("estimate", clip, "-o", OUT, "--write", "frames")
    old, original = visible(), Stage._point
    monkeypatch.setattr(Stage, "_point", point)
    run("estimate", DEMO, "-o", OUT, code=3)
    assert (visible(), len(list(OUT.iterdir()))) == (old, 2)


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    "options", [["-r", "256", "--cost", "ssd"], ["-r", "1024", "-b", "64", "--cost", "satd", "--border", "extend"]]
)
@pytest.mark.slow
def test_a_signal_ends_a_search_that_would_take_hours(options, sent):
    clip = save("a.y4m", y4m_bytes([noise(720, 1280, number % 2) for number in range(40)]))
    with subprocess.Popen([*TOOL, "estimate", clip, "-o", OUT, "-q", *options], stderr=subprocess.PIPE) as tool:
        try:
            wait_for(lambda: list(OUT.glob(".*/compensated.y4m")))
            time.sleep(0.5)  # By now the search has begun.
            tool.send_signal(sent)
            assert tool.communicate(timeout=20)[1] == b"Interrupted. Earlier results are unchanged.\n"
        finally:
            tool.kill()
    assert tool.returncode == 130


@pytest.mark.parametrize("module", ["click", "core.multiarray", "motiontool.core.block"])
def test_a_signal_during_the_imports(module):
    script = f"""
import os, sys
sys.addaudithook(lambda event, given: event == "import" and given[0].endswith("{module}") and os.kill(os.getpid(), 2))
from motiontool.__main__ import main
main()"""
    result = subprocess.run([sys.executable, "-c", script, "estimate", DEMO], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (130, "Interrupted. Earlier results are unchanged.\n")


def test_an_unforeseen_error_is_one_line_and_exit_3(monkeypatch):
    monkeypatch.setattr("motiontool.cli.estimate.run_estimate", lambda *_, **__: next(iter([])))
    message = run("estimate", DEMO, "-q", code=3).stderr
    assert (message.count("\n"), "StopIteration" in message, "MOTIONTOOL_TRACEBACK=1" in message) == (1, True, True)
    monkeypatch.setenv("MOTIONTOOL_TRACEBACK", "1")
    assert "in <lambda>" in run("estimate", DEMO, code=3).stderr


def test_help_into_a_closed_pipe_is_no_failed_check():
    reading, writing = os.pipe()
    os.close(reading)
    assert subprocess.run([*TOOL, "--help"], stdout=writing).returncode == 0
    os.close(writing)


@pytest.mark.parametrize("command", [["estimate"], ["compare"], ["render"], ["rd"]])
def test_an_output_under_a_loop_of_links(command):
    Path("loop").symlink_to("loop")
    assert "levels of symbolic links" in refusal(*command, DEMO, "-o", "loop/a%d.png")


def test_a_name_that_is_not_utf8_gets_its_results_and_report(clip):
    latin = clip.rename(os.fsdecode(b"caf\xe9.y4m"))
    run("compare", latin, "-a", "ds", "-o", OUT)
    assert rows_of(OUT / "results.csv")[0]["sequence"] == "caf\\udce9"
    assert (OUT / "report.html").exists()
    run("compare", latin, "-a", "ds", "-r", 0, "-o", "worse", "--write", "none")
    assert "FAIL caf\\udce9, ds: frame 1: PSNR fell" in run("check", OUT, "worse", code=1).stdout


@pytest.mark.parametrize(("command", "table"), [("compare", "results.csv"), ("rd", "rd.csv")])
def test_a_failing_report_never_costs_the_tables(clip, command, table, monkeypatch):
    monkeypatch.setattr("motiontool.cli.batch.draw", lambda plot: 1 / 0)
    assert "the report failed: ZeroDivisionError" in run(command, clip, "-a", "ds", "-o", OUT, code=3).stderr
    assert rows_of(OUT / table)
    assert "report.html" not in (OUT / "summary.json").read_text()


def test_many_files_take_linear_work(monkeypatch):
    for module, name in ((atomic, "_identity"), (unfinished, "sweep")):
        monkeypatch.setattr(module, name, Mock(wraps=getattr(module, name)))
    for number in range(50):
        save(f"in/{number}.pgm", b"P5 8 8 255 " + noise(8, 8, number).tobytes())
    for _ in range(2):
        run("estimate", "in", "-o", OUT, "--write", "flo")
        run("render", "in", "-o", "pictures/f%d.png", "--zoom", 1)
    assert atomic._identity.call_count < 2 * 5 * 50
    assert unfinished.sweep.call_count == 2
