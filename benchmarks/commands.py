"""Whole commands at 1080p, beside those of an earlier release."""

import compileall
import sys
import tempfile
from functools import partial
from pathlib import Path

import motiontool
from benchmarks.common import BUNNY, CARPHONE, EARLIER, FFMPEG, TOOL, execute, print_table, race

FRAMES = 260
ROUNDS = 6
# Each with its depth and its number of frames.
WORKS = (
    ("ds", 8, FRAMES),
    ("auto", 10, FRAMES),
    ("epzs:precision=4:qp=28", 8, FRAMES),
    ("epzs:precision=4:partitions=1", 8, 12),
)


def enlarged(folder: Path, name: str, *options: object) -> Path:
    path = folder / f"{name}.y4m"
    execute(
        *FFMPEG, "-stream_loop", 1, "-i", BUNNY, "-frames:v", FRAMES, "-s", "1920x1080", "-strict", "-1", *options, path
    )
    return path


def estimating(tool: list[str], scratch: Path, *arguments: object) -> float:
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        return race({"run": partial(execute, *tool, "estimate", *arguments, "-o", folder)}, 1)["run"]


def main() -> None:
    compileall.compile_dir(motiontool.__path__[0], quiet=1)  # As any install does.
    earlier = {"Earlier release": [str(EARLIER)]} if EARLIER else {}
    with tempfile.TemporaryDirectory() as folder:
        scratch, rows = Path(folder), []
        clips = {8: enlarged(scratch, "plain"), 10: enlarged(scratch, "deep", "-pix_fmt", "yuv420p10le")}
        for spec, depth, frames in WORKS:
            work = scratch, clips[depth], "-a", spec, "-r", 16, "--frames", frames, "--write", "frames,vectors"
            jobs = {
                "One thread": partial(estimating, TOOL, *work, "--threads", 1),
                "All cores": partial(estimating, TOOL, *work),
                **{name: partial(estimating, tool, *work) for name, tool in earlier.items()},
            }
            seconds = race(jobs, ROUNDS)
            ratios = [f"{seconds[name] / seconds['All cores']:.2f}" for name in earlier]
            rows.append([f"`{spec}`", depth, frames, *(f"{frames / time:.1f}" for time in seconds.values()), *ratios])
        header = ["Search", "Bits", "Frames", *seconds, *("Times as fast" for _ in earlier)]
        print_table("Frames per second of `estimate` at 1080p, start-up included", header, rows)

        rows = []
        for depth, clip in clips.items():
            long, noisy = scratch / "long.y4m", scratch / "noisy.y4m"
            execute(*FFMPEG, "-stream_loop", 1, "-i", clip, "-strict", "-1", long)
            execute(*FFMPEG, "-i", long, "-vf", "hflip", "-strict", "-1", noisy)
            theirs = partial(execute, FFMPEG[0], "-i", long, "-i", noisy, "-lavfi", "psnr", "-f", "null", "-")
            seconds = race({"ours": partial(execute, *TOOL, "psnr", long, noisy), "theirs": theirs}, 4)
            rows.append([depth, *(f"{2 * FRAMES / time:.0f}" for time in seconds.values())])
        print_table("Frames per second of `psnr`, all cores", ["Bits", "Ours", "FFmpeg's filter"], rows)

        short = scratch, CARPHONE, "--frames", 20, "-a", "ds"
        jobs = {name: partial(estimating, tool, *short) for name, tool in {"This release": TOOL, **earlier}.items()}
        seconds = race(
            {**jobs, "`import numpy, click`": partial(execute, sys.executable, "-c", "import numpy, click")}, 15
        )
        print_table("Start-up: ms for 20 QCIF frames", list(seconds), [[f"{1000 * t:.0f}" for t in seconds.values()]])
