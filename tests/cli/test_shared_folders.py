"""Results survive other users, other hosts, network file systems and open files."""

import errno
import fcntl
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from helpers import DEMO, TOOL, lumas, pan_clip, refusal, run, save, wait_for
from motiontool.io import unfinished
from motiontool.io.results.folder import ResultFolder, summary_header
from motiontool.io.stage import Stage

OUT = Path("out")


def contents():
    return {path: path.is_file() and path.read_bytes() for path in OUT.rglob("*")}


@pytest.fixture(autouse=True)
def clip():
    pan_clip()


def refuse_locks(monkeypatch, number):
    def flock(*_):
        raise OSError(number, "No locks here")

    monkeypatch.setattr(fcntl, "flock", flock)


def test_pictures_of_a_longer_run_are_pointed_out():
    save("n/f7.png", "does not fit the pattern")
    assert "Warning" not in run("interpolate", "s.y4m", "--factor", 4, "-o", "n/f%03d.png").stderr
    told = run("interpolate", "s.y4m", "--factor", 2, "-o", "n/f%03d.png", "-q").stderr
    assert "10 files, from f011.png to f020.png, in n did not come from this run" in told


def test_so_are_those_of_render():
    run("render", "s.y4m", "-o", "n/%d.png")
    assert "5.png in n did not come" in run("render", "s.y4m", "--frames", 5, "-o", "n/%d.png").stderr


@pytest.mark.parametrize("second", ["another process number", "another host", "no locks"])
def test_a_second_run_leaves_the_unfinished_file_of_the_first(second, monkeypatch):
    with subprocess.Popen([*TOOL, "interpolate", "-", "-o", OUT / "a.y4m", "-q"], stdin=subprocess.PIPE) as first:
        first.stdin.write(Path("s.y4m").read_bytes())
        first.stdin.flush()
        wait_for(lambda: list(OUT.glob(".*.partial")))
        with monkeypatch.context() as patch:
            patch.setattr(os, "kill", lambda *_: (_ for _ in ()).throw(ProcessLookupError()))
            if second == "another host":
                patch.setattr(unfinished, "_host", lambda: "h0")
                patch.setattr(fcntl, "flock", lambda *_: None)  # Its locks are its own.
            if second == "no locks":
                refuse_locks(patch, errno.ENOLCK)
            run("interpolate", "s.y4m", "-o", OUT / "b.y4m")
    assert first.returncode == 0
    assert contents() == dict.fromkeys([OUT / "a.y4m", OUT / "b.y4m"], (OUT / "b.y4m").read_bytes())


def test_what_was_abandoned_is_removed():
    own, recent, old = (
        save(OUT / f".motiontool-{host}-0123abcd.partial", "") for host in (unfinished._host(), "h0", "4711")
    )
    os.utime(old, (0, time.time() - 8 * 24 * 3600))
    run("interpolate", "s.y4m", "-o", OUT / "b.y4m")
    assert (own.exists(), set(OUT.iterdir())) == (False, {recent, OUT / "b.y4m"})


@pytest.mark.parametrize("number", [524, 45, errno.ENOLCK, errno.ENOSYS, errno.EINVAL, errno.EBADF])
def test_only_a_held_lock_means_another_run(number, monkeypatch):
    refuse_locks(monkeypatch, number)
    run("estimate", "s.y4m", "-o", OUT, "--write", "frames")
    assert set(contents()) == {OUT / "frames.csv", OUT / "summary.json"}
    refuse_locks(monkeypatch, errno.EWOULDBLOCK)
    assert "Another run is writing" in run("estimate", "s.y4m", "-o", OUT, code=2).stderr


def test_two_runs_without_locks_never_mix(monkeypatch):
    refuse_locks(monkeypatch, errno.ENOLCK)
    with ResultFolder(OUT, "estimate", []) as first:
        first.add({"frames.csv": b"first"})
        with ResultFolder(OUT, "estimate", []) as second:
            second.add({"frames.csv": b"second"})
            second.commit(summary_header("estimate"))
        first.commit(summary_header("estimate"))
    assert (OUT / "frames.csv").read_bytes() == b"first"


def test_files_that_may_not_be_linked_are_renamed(monkeypatch):
    def link(source, target, original=os.link):
        if ".swap" not in str(source):
            raise PermissionError(errno.EPERM, "Operation not permitted")
        original(source, target)

    run("estimate", DEMO, "-o", OUT)
    monkeypatch.setattr(os, "link", link)
    run("estimate", "s.y4m", "-o", OUT)
    assert len(lumas(OUT / "compensated.y4m")) == 6
    assert len(contents()) == 4


# The first user's run has loaded all that the second needs, which may lie where that one cannot read.
AS_TWO_USERS = """
import os, sys
from motiontool.cli.main import cli
from motiontool.experiments import batch, runner
batch.run_locally = lambda tasks, workers: ((index, runner.attempt(task)) for index, task in enumerate(tasks))
os.umask(0o022)
for folder in ("rehearsal", "out"):
    cli([*sys.argv[1:], "-o", folder], standalone_mode=False)
open("out/.motiontool-lock", "w").close()
os.setgid(65534)
os.setuid(65534)
sys.exit(cli([*sys.argv[1:], "-r", "3", "-o", "out"], standalone_mode=False))
"""


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as two users")
@pytest.mark.parametrize("command", ["estimate --write frames,flo", "compare -a ds,fs --write vectors"])
def test_a_second_user_writes_over_the_results_of_the_first(command):
    with tempfile.TemporaryDirectory() as shared:
        Path(shared, "out").mkdir()
        for folder in (Path(shared), Path(shared, "out")):
            folder.chmod(0o777)
        Path(shutil.copy("s.y4m", shared)).chmod(0o644)
        arguments = [sys.executable, "-c", AS_TWO_USERS, *command.split(), "s.y4m"]
        result = subprocess.run(arguments, cwd=shared, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        assert {path.stat().st_uid for path in Path(shared, "out").glob("[a-z]*/*")} == {65534}


def test_a_folder_that_may_not_be_written_is_refused_before_the_work(monkeypatch):
    run("estimate", "s.y4m", "-o", OUT, "--write", "flo")
    monkeypatch.setattr(os, "access", lambda path, _: Path(path).name != "flow")
    assert "You may not write in out/flow" in refusal("estimate", "s.y4m", "-o", OUT, "--write", "flo")


def hold_open(monkeypatch, held):
    """As Windows does, this refuses to move that file or to replace it."""

    def replace(source, target, original=os.replace):
        if held.resolve() in (Path(source).absolute(), Path(target).absolute()):
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        original(source, target)

    monkeypatch.setattr(os, "replace", replace)


@pytest.mark.parametrize("has_links", [False, True])
@pytest.mark.parametrize("name", ["frames.csv", "vectors.csv", "summary.json", "vectors.npz"])
def test_an_open_file_leaves_the_old_run_whole(name, has_links, monkeypatch):
    run("estimate", DEMO, "-o", OUT, "--write", "frames,vectors,npz")
    old = contents()
    hold_open(monkeypatch, OUT / name)
    if not has_links:
        monkeypatch.setattr(Stage, "_has_links", lambda _: False)
    assert f"close {name}" in run("estimate", "s.y4m", "-o", OUT, code=3).stderr
    assert contents() == old


def test_an_open_clip_is_named_too(monkeypatch):
    hold_open(monkeypatch, save(OUT / "a.y4m", "old"))
    assert "close a.y4m" in run("interpolate", "s.y4m", "-o", OUT / "a.y4m", code=3).stderr
    assert contents() == {OUT / "a.y4m": b"old"}


@pytest.mark.parametrize("closed", [[1], [2], [0, 1, 2]])
@pytest.mark.parametrize("command", [["estimate"], ["compare", "-a", "ds,fs", "--write", "none"]])
def test_closed_standard_streams_cost_no_files(command, closed):
    result = subprocess.run([*TOOL, *command, "s.y4m", "-o", OUT], preexec_fn=lambda: list(map(os.close, closed)))
    assert result.returncode == 0
    assert "psnr_y" in (OUT / "frames.csv").read_text()
