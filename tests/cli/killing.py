"""Kills a command at each of its steps on the file system in turn, and checks what it leaves. Run by test_kills.py.

It forks, since starting Python for each of several hundred steps would take minutes.
"""

import itertools
import os
import re
import shutil
import signal
import sys
from pathlib import Path

from motiontool.cli import batch as batch_commands
from motiontool.cli.main import cli
from motiontool.experiments import batch, runner
from motiontool.io.stage import Stage

CHANGES = {"os.rename", "os.link", "os.symlink", "os.remove", "os.mkdir", "os.rmdir"}
OUT = Path("out")
COMMANDS = {
    "estimate": (["-a", "ds", "--write", "frames,png,npz"], ["-a", "fs", "--write", "frames,vectors,flo"]),
    "compare": (["-a", "ds", "--write", "latex"], ["-a", "fs,tss", "--write", "markdown"]),
    "rd": (["-a", "ds", "--qp", "30,40"], ["-a", "fs", "--qp", "30"]),
    "render": (["-a", "ds", "--zoom", "1"], ["-a", "fs", "-r", "0", "--zoom", "1"]),
}

# Jobs run in this process, so that their steps are killed too, and the report is a stand-in.
batch.run_locally = lambda tasks, workers: ((index, runner.attempt(task)) for index, task in enumerate(tasks))
batch_commands.draw = lambda plot: {}
batch_commands.report_files = lambda title, sections, *_: {
    "report.html": b"",
    f"plots/{len(sections[0].tables[0].rows)}.svg": b"",
}


def survives(arguments, steps=-1):
    def count(event, details):
        nonlocal steps
        if event in CHANGES or (event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)):
            steps -= 1
            if steps == -1:
                os.kill(os.getpid(), signal.SIGKILL)

    if not (child := os.fork()):
        sys.addaudithook(count)
        os._exit(cli(arguments, standalone_mode=False) or 0)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code in (0, -signal.SIGKILL), code
    return code == 0


def visible():
    files = [path for path in OUT.rglob("*") if "/." not in str(path) and path.is_file()]
    return {str(path): without_times(path) for path in files}


def without_times(path):
    """They are the last figure of a printed table, and end the rows of results.csv and rd.csv."""
    data = path.read_bytes()
    if path.name == "rd.csv":
        return re.sub(rb"(,[-.e0-9]+){2}\r?$", b"", data, flags=re.M)
    if path.stem.startswith(("results", "summary")):
        times = rb'_seconds": [-.e0-9]+|[.0-9]+ (\||\\\\)$|(?<=fs,)2,.*|(?<=tss,)2,.*'
        return re.sub(times, b"", data, flags=re.M)
    return data


def main(command, has_links):
    if not has_links:
        Stage._has_links = lambda self: False
    start = [command, "a.y4m", "-q", "-o", "out/f%d.png" if command == "render" else "out"]
    earlier, later = ([*start, *options] for options in COMMANDS[command])
    cli(earlier, standalone_mode=False)
    old = visible()
    shutil.copytree(OUT, "kept")
    cli(later, standalone_mode=False)
    new, seen = visible(), []
    for step in itertools.count():
        shutil.rmtree(OUT)
        shutil.copytree("kept", OUT)
        is_done = survives(later, step)
        if not has_links:
            Stage(OUT / ".motiontool-run.partial").settle()
        assert visible() in (old, new), step
        seen.append(visible() == new)
        survives(later + ["--resume"] * (command in ("compare", "rd")))
        assert visible() == new, step
        assert not [path for path in OUT.rglob("*") if path.is_symlink() or path.suffix == ".partial"], step
        if is_done:
            assert seen == sorted(seen) and seen.count(False) > 5 < seen.count(True)
            return


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2] == "links")
