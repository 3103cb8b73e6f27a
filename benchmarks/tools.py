"""Searches with an encoder's tools, beside the same searches of an earlier release: one thread, range 16."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import EARLIER, print_table, race
from benchmarks.speed import deepened, footage

Timer = Callable[[Path, str, int], float]


class Work(NamedTuple):
    spec: str
    frames: int
    depth: int = 8


PARTS = "partitions=1:precision=4"
WORKS = (
    Work("fs", 4),
    Work("fs:qp=28", 4),
    Work("fs:partitions=1", 2),
    Work("fs:partitions=1", 2, depth=10),
    *(Work(f"{name}:{PARTS}", 3) for name in ("epzs", "umh")),
    *(Work(f"{name}:{PARTS}:refs=2:centre=predictor", 3) for name in ("epzs", "umh")),
    Work("epzs:qp=28", 17),
    Work("epzs:qp=28:precision=4", 17),
    Work("ds:block=4", 9),
    Work("ds", 17),
)
PRESET_FRAMES = 6  # So that the last two have all four references.
ROUNDS = 5
ROUNDS_WITHOUT_PARTITIONS = 25  # These take so little time that a slow spell can cover five.


@contextmanager
def timer_of(python: Path) -> Iterator[Timer]:
    """The process stays alive, so that two releases can take quick turns."""
    command = [python, Path(__file__).with_name("timer.py")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def seconds(clip: Path, spec: str, depth: int) -> float:
            print(json.dumps([str(clip), spec, depth]), file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds


def main() -> None:
    clips = footage()
    with ExitStack() as stack:
        saved = Path(stack.enter_context(tempfile.TemporaryDirectory()), "luma.npy")
        timers = {"now": stack.enter_context(timer_of(Path(sys.executable)))}
        if EARLIER:
            timers["earlier"] = stack.enter_context(timer_of(EARLIER.with_name("python")))

        rows = []
        for work in WORKS:
            ratios, cells = [], []
            for frames in clips.values():
                lumas = [deepened(frame, work.depth).y for frame in frames[: work.frames]]
                np.save(saved, lumas)
                jobs = {name: partial(timer, saved, work.spec, work.depth) for name, timer in timers.items()}
                seconds = race(jobs, ROUNDS if "partitions" in work.spec else ROUNDS_WITHOUT_PARTITIONS)
                ratios.append(seconds.get("earlier", np.nan) / seconds["now"])
                cells.append(f"{ratios[-1]:.2f} ({1000 * seconds['now'] / (len(lumas) - 1):.2f} ms)")
            rows.append([f"`{work.spec}`", work.depth, f"{min(ratios):.2f}", *cells])
        title = "Times as fast as the earlier release (our time per frame)"
        print_table(title, ["Search", "Bits", "Worst", *clips], rows)

        rows = []
        for name, frames in clips.items():
            lumas = [frame.y for frame in frames[:PRESET_FRAMES]]
            np.save(saved, lumas)
            jobs = {search: partial(timers["now"], saved, f"{search}:preset=jm", 8) for search in ("fs", "epzs")}
            seconds = race(jobs, 3)
            milliseconds = [f"{1000 * time / (len(lumas) - 1):.0f}" for time in seconds.values()]
            rows.append([name, *milliseconds, f"{seconds['fs'] / seconds['epzs']:.2f}"])
        print_table("Milliseconds per frame with `--preset jm`", ["Clip", "`fs`", "`epzs`", "Ratio"], rows)
