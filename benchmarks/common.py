"""Footage, timing and tables for the benchmarks."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import imageio_ffmpeg
import numpy as np

import motiontool

REAL = Path(__file__).parent.parent / "sequences" / "real"
BUNNY, BIKES, CARPHONE = (REAL / name for name in ("bigbuckbunny_720p.y4m", "bikes_640x272.y4m", "carphone_qcif.y4m"))
TOOL = [str(Path(sys.executable).with_name("motiontool"))]
# The `motiontool` of another release, to time beside this one. `make bench` installs it.
EARLIER = Path(os.environ["MOTIONTOOL_EARLIER"]) if os.environ.get("MOTIONTOOL_EARLIER") else None
FFMPEG = [
    imageio_ffmpeg.get_ffmpeg_exe(),
    "-v",
    "error",
    "-y",
    "-nostdin",
    "-threads",
    "1",
    "-filter_threads",
    "1",
]

Key = TypeVar("Key", bound=Hashable)


def read_frames(path: Path, **options: object) -> list[motiontool.Frame]:
    with motiontool.open_sequence(path, **options) as sequence:
        return list(sequence)


def execute(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout


def race(jobs: dict[Key, Callable[[], object]], rounds: int = 5) -> dict[Key, float]:
    """Each job's best time in seconds. The jobs take turns, so that a slow spell hits them all.

    A job that returns a float has timed itself.
    """
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for key, job in jobs.items():
            started = time.perf_counter()
            reported = job()
            best[key] = min(reported if isinstance(reported, float) else time.perf_counter() - started, best[key])
    return best


def search_job(frames: Sequence[motiontool.Frame], spec: str, **options: object) -> Callable[[], None]:
    """Searches each pair through the public API."""

    def job() -> None:
        for reference, current in pairwise(frames):
            motiontool.estimate(current.y, reference.y, spec, search_range=16, depth=current.depth, **options)

    return job


def clip_job(frames: Sequence[motiontool.Frame], spec: str, **options: object) -> Callable[[], float]:
    """For searches that learn from one pair to the next. It returns their search time, analysis included."""
    return lambda: sum(result.search_seconds for result in motiontool.analyze(frames, spec, search_range=16, **options))


def run_peer(peer: str, footage: Path | Sequence[np.ndarray], **options: object) -> Any:
    """What benchmarks/peers.py prints, or None without the peers' own environment."""
    python = os.environ.get("MOTIONTOOL_PEERS")
    if not python or not Path(python).exists():
        return None
    with tempfile.TemporaryDirectory() as scratch:
        clip = footage if isinstance(footage, Path) else Path(scratch, "luma.npy")
        if clip is not footage:
            np.save(clip, footage)
        return json.loads(execute(python, Path(__file__).with_name("peers.py"), peer, clip, json.dumps(options)))


class PeerJob:
    """Returns a peer's seconds for the pairs of these frames, and keeps its PSNR."""

    def __init__(self, peer: str, frames: Sequence[motiontool.Frame], **options: object) -> None:
        self.run, self.psnr = partial(run_peer, peer, [frame.y for frame in frames], **options), math.nan

    def __call__(self) -> float:
        seconds, self.psnr = self.run() or (math.nan, math.nan)
        return seconds


def shared_clip(name: str) -> Path | None:
    """Third-party footage from the folder that MOTIONTOOL_TEST_DATA names."""
    folder = os.environ.get("MOTIONTOOL_TEST_DATA")
    return Path(folder, "clips", name) if folder else None


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
