"""The measuring encoder with JM's tools: its bits beside JM's, its searches beside each other, and its time."""

import resource
import tempfile
from functools import partial
from pathlib import Path
from statistics import fmean

import motiontool
from benchmarks.common import BIKES, BUNNY, CARPHONE, FFMPEG, TOOL, execute, print_table, race, read_frames, shared_clip
from benchmarks.jm import JM_FULL_SEARCH, QPS
from benchmarks.tuning import held_out_stretches
from motiontool.experiments.bjontegaard import bd_rate

SEARCHES = ["fs", "epzs", "auto", "umh", "x264", "x264:method=umh"]
HELD_OUT_FRAMES = 20
# The same tools, with the settings that come nearest to JM's bits.
X264 = "me=umh:merange=16:subme=7:partitions=all:ref=4:ipratio=1:scenecut=0:trellis=0:keyint=infinite:threads=1"
TIMED_CLIPS = {CARPHONE: 120, BIKES: 100, BUNNY: 30}


def print_against_jm() -> None:
    rates = {}
    for (name, frames), theirs in JM_FULL_SEARCH.items():
        if not (clip := shared_clip(name)):
            return
        results = motiontool.rd(clip, "fs", preset="jm", frames=frames, fps=30, streams=False).results
        rates[clip.stem] = bd_rate(theirs, [(row["kbps"], row["psnr_y"]) for row in results])
    cells = [f"{rate:+.2f}" for rate in [*rates.values(), fmean(rates.values())]]
    print_table("BD-rate of `fs` against JM's full search, in percent", [*rates, "Mean"], [cells])


def print_searches() -> None:
    clips = {path.stem: read_frames(path, start=start, frames=HELD_OUT_FRAMES) for path, start in held_out_stretches()}
    curves = motiontool.rd(clips, SEARCHES, preset="jm", streams=False)

    def mean_of(column: str, search: str) -> float:
        return fmean(row[column] for row in curves.results if row["algorithm"] == search)

    rows = []
    for search in SEARCHES:
        deltas = [row for row in curves.bd if row["algorithm"] == search]
        rates = [row["bd_rate_percent"] for row in deltas]
        points = mean_of("points_per_block", search) + mean_of("extra_points_per_block", search)
        time_saved = fmean(row["time_saved_percent"] for row in deltas)
        rows.append([f"`{search}`", f"{fmean(rates):+.2f}", f"{max(rates):+.2f}", f"{points:.1f}", f"{time_saved:.0f}"])
    header = ["Search", "BD-rate, %", "Worst clip", "Whole-pixel and extra points", "Time saved, %"]
    print_table("Against `fs`, on footage that no constant was chosen on", header, rows)


def processor_seconds(*commands: list[object]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    for command in commands:
        execute(*command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def print_times() -> None:
    """Of whole commands, with their start-up and, for `rd`, its report."""
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for clip, frames in TIMED_CLIPS.items():
            ours = [*TOOL, "rd", clip, "--frames", frames, "-a", "epzs", "--preset", "jm", "-o", Path(scratch, "rd")]
            x264 = [
                *FFMPEG,
                "-i",
                clip,
                "-frames:v",
                frames,
                "-c:v",
                "libx264",
                "-profile:v",
                "baseline",
                "-tune",
                "psnr",
            ]
            theirs = [[*x264, "-qp", qp, "-x264-params", X264, Path(scratch, "a.264")] for qp in QPS]
            seconds = race({"rd": partial(processor_seconds, ours), "x264": partial(processor_seconds, *theirs)}, 3)
            cells = [f"{time:.1f}" for time in (*seconds.values(), seconds["rd"] / seconds["x264"])]
            rows.append([clip.stem, frames, *cells])
    print_table("Processor seconds for four QPs", ["Clip", "Frames", "`rd -a epzs`", "x264", "Ratio"], rows)


def main() -> None:
    print_against_jm()
    print_searches()
    print_times()
