"""Our speed beside the peers': real 720p, range 16, one thread unless said."""

import compileall
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path

import benchmarks.plugins  # noqa: F401 - it registers python-ds.
import motiontool
from benchmarks.common import (
    BUNNY,
    CARPHONE,
    FFMPEG,
    TOOL,
    execute,
    peer_job,
    print_table,
    race,
    read_frames,
    search_job,
)
from benchmarks.peers import REPEATS

# Where the whole picture moves. Other stretches have many blocks that match exactly, which FFmpeg skips.
START, COUNT = 32, 24
# With one level, MVTools takes its radius from `pelsearch`.
MVTOOLS = {"fs": (3, 16), "msea": (3, 16), "ds": (2, 2), "hexbs": (4, 2), "umh": (5, 16)}
TARGETS = {"fs": 3, "msea": 8, "ds": 2.5, "hexbs": 2.5, "umh": 2}

Job = Callable[[], object]


def row(work: str, peer: str, ours: float, theirs: float, target: float | None) -> list[str]:
    goal = f"{target:.2g}" if target else ""
    return [work, peer, f"{1000 * ours:.2f}", f"{1000 * theirs:.2f}", f"{theirs / ours:.2f}", goal]


def duel(ours: Job, theirs: Job, fields: int = 1, rounds: int = 5) -> tuple[float, float]:
    seconds = race({"ours": ours, "theirs": theirs}, rounds)
    return seconds["ours"] / fields, seconds["theirs"] / fields


def against_mvtools(name: str) -> list[str]:
    search, radius = MVTOOLS[name]
    count = 9 if search == 3 else COUNT
    theirs = peer_job("mvtools", BUNNY, START, count, search=search, searchparam=radius, pelsearch=radius)
    ours = search_job(read_frames(BUNNY, start=START, frames=count), name)
    times = duel(lambda: race({name: ours}, REPEATS)[name], theirs, count - 1, rounds=7)
    return row(f"`{name}`", f"MVTools, `search={search}`", *times, TARGETS[name])


def against_ffmpeg(name: str, method: str, count: int, target: float) -> list[str]:
    def ffmpeg(step: str) -> None:
        execute(
            *FFMPEG, "-i", BUNNY, "-vf", f"trim=start_frame={START}:end_frame={START + count},{step}", "-f", "null", "-"
        )

    ours = search_job(read_frames(BUNNY, start=START, frames=count), name)
    seconds = race(
        {"ours": ours, "theirs": partial(ffmpeg, f"mestimate={method}:16:16"), "reading": partial(ffmpeg, "null")}, 3
    )
    # The filter searches all frames but the last, in both directions; the first has no past.
    theirs = (seconds["theirs"] - seconds["reading"]) / (2 * count - 3)
    return row(f"`{name}`", f"FFmpeg, `{method}`", seconds["ours"] / (count - 1), theirs, target)


def whole_command(scratch: Path) -> list[str]:
    clip = scratch / "long.y4m"
    execute(*FFMPEG, "-stream_loop", 1, "-i", BUNNY, "-frames:v", 240, clip)

    def ours() -> float:
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            command = partial(execute, *TOOL, "estimate", clip, "-a", "ds", "-r", 16, "-o", folder)
            return race({"ours": command}, 1)["ours"]

    mine, theirs = duel(ours, partial(execute, *FFMPEG, "-i", clip, "-vf", "mestimate=ds:16:16", "-f", "null", "-"))
    return row("`estimate -a ds -o DIR`, 240 frames", "FFmpeg writing nothing, halved", mine, theirs / 2, 1.5)


def start_up(scratch: Path) -> list[str]:
    ours = partial(execute, *TOOL, "estimate", CARPHONE, "--frames", 20, "-a", "ds", "-o", scratch / "short")
    times = duel(ours, partial(execute, sys.executable, "-c", "import numpy, click"), rounds=20)
    return row("`estimate -a ds -o DIR`, 20 QCIF frames", "`import numpy, click`", *times, 1 / 1.5)


def two_threads(frames: list[motiontool.Frame]) -> list[list[str]]:
    """Two searches that share nothing show the most that this machine's second processor can add."""
    alone = search_job(frames, "fs")
    with ThreadPoolExecutor(2) as pool:
        jobs = {"one": alone, "two": search_job(frames, "fs", threads=2)}
        seconds = race({**jobs, "apart": lambda: wait([pool.submit(alone), pool.submit(alone)])}, rounds=15)
    one, two, apart = (time / (len(frames) - 1) for time in seconds.values())
    return [
        row("`fs` on two threads", "One thread", two, one, 1.8),
        row("Two separate runs of `fs` at once", "One thread", apart / 2, one, None),
    ]


def main() -> None:
    compileall.compile_dir(motiontool.__path__[0], quiet=1)  # As any install does.
    frames = read_frames(BUNNY, start=START, frames=9)
    rows = [*map(against_mvtools, MVTOOLS), against_ffmpeg("fs", "esa", 6, 20), against_ffmpeg("ds", "ds", COUNT, 4)]
    with tempfile.TemporaryDirectory() as scratch:
        rows += [whole_command(Path(scratch)), start_up(Path(scratch))]
    plugin = duel(search_job(frames[:3], "python-ds"), peer_job("scikit-video", BUNNY, START, 3), 2, rounds=3)
    rows += [*two_threads(frames), row("`ds` as a plug-in", "scikit-video", *plugin, 50)]
    print_table(
        "Milliseconds a field, or a command", ["Work", "Against", "Ours", "Theirs", "Times as fast", "Goal"], rows
    )
