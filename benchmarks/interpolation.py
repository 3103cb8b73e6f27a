"""Rebuilt frames beside blending, FFmpeg and MVTools, and what overlapped compensation gains."""

import json
import math
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import motiontool
from benchmarks import tuning
from benchmarks.common import BUNNY, FFMPEG, TOOL, execute, print_table, race, read_frames, run_peer

FRAMES = 21


def by_ffmpeg(clip: np.ndarray, scratch: Path) -> float:
    """The filter holds back its last frames, so the clip's end is repeated."""
    given, made = scratch / "half.raw", scratch / "made.y4m"
    np.concatenate([clip[::2], clip[-1:], clip[-1:]]).tofile(given)
    reading = ["-f", "rawvideo", "-pix_fmt", "gray", "-s", f"{clip.shape[2]}x{clip.shape[1]}", "-r", 15, "-i", given]
    execute(*FFMPEG, *reading, "-vf", "minterpolate=30", made)
    frames = read_frames(made)
    return float(np.mean([motiontool.psnr(frames[n].y, clip[n]) for n in range(1, len(clip) - 1, 2)]))


def scores(clip: np.ndarray, scratch: Path) -> list[float]:
    np.save(scratch / "clip.npy", clip)
    ours = json.loads(execute(*TOOL, "interpolate", scratch / "clip.npy", "--measure", "--print", "json"))
    mvtools = (run_peer("FlowFPS", list(clip)) or [math.nan] * 2)[1]
    return [ours["psnr_y_blended_mean"], mvtools, by_ffmpeg(clip, scratch), ours["psnr_y_mean"]]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch, rows = Path(folder), []
        for held_out, name in ((False, "The tuning set"), (True, "Other footage")):
            table = np.array([scores(np.array(clip[:FRAMES]), scratch) for clip in tuning.clips(held_out)])
            rows.append(
                [name, *(f"{mean:.2f}" for mean in table.mean(axis=0)), f"{min(table[:, 3] - table[:, 0]):+.2f}"]
            )
        header = ["Footage", "Blending", "MVTools", "FFmpeg", "`interpolate`", "Least gain on blending"]
        print_table(f"Mean luma PSNR of the rebuilt frames, of {FRAMES}", header, rows)

        ours = ["interpolate", BUNNY, "--start", 32, "--frames", FRAMES, "--threads", 1, "-o", scratch / "ours.y4m"]
        theirs = [
            "-i",
            BUNNY,
            "-vf",
            f"trim=start_frame=32:end_frame={32 + FRAMES},minterpolate=50",
            scratch / "theirs.y4m",
        ]
        seconds = race({"ours": partial(execute, *TOOL, *ours), "theirs": partial(execute, *FFMPEG, *theirs)}, 2)
        print(f"\n720p, one thread: {seconds['ours']:.1f} s, and {seconds['theirs']:.1f} s for `minterpolate`")

    gains = [tuning.score("fs:obmc=1", held_out).psnr - tuning.score("fs", held_out).psnr for held_out in (False, True)]
    print(f"\n--obmc after `fs`: {gains[0]:+.2f} dB on the tuning set, {gains[1]:+.2f} dB on other footage")
