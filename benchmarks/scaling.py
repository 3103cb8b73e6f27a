"""How near full search comes to the processor's limit, and how time grows with the work."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import motiontool
from benchmarks.common import BUNNY, execute, print_table, race, read_frames, search_job
from motiontool.core.kernels import active_level

SIZES = {"QCIF": (176, 144), "CIF": (352, 288), "720p": (1280, 720), "1080p": (1920, 1080), "4K": (3840, 2160)}
INSTRUCTIONS = {"avx2": ("vpsadbw", "vmpsadbw"), "avx512": ("vpsadbw", "vmpsadbw", "vdbpsadbw")}


def against_the_limit(frames: list[motiontool.Frame]) -> None:
    differences = 256 * motiontool.estimate(frames[1].y, frames[0].y, search_range=16).points.sum()
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "throughput")
        execute("cc", "-O2", "-o", program, Path(__file__).with_name("throughput.c"))
        names = INSTRUCTIONS[active_level()]
        jobs = {name: lambda name=name: differences * float(execute(program, name)) for name in names}
        seconds = race({"`fs`": search_job(frames[:2], "fs"), **jobs}, rounds=15)
    rows = [
        [name, f"{differences / time / 1e9:.1f}", f"{time / seconds['`fs`']:.0%}"] for name, time in seconds.items()
    ]
    print_table(
        "SAD throughput, against bare loops of one instruction", ["Loop", "10⁹ pixels per second", "`fs` reaches"], rows
    )


def main() -> None:
    frames = read_frames(BUNNY, start=32, frames=5)
    if active_level() in INSTRUCTIONS:
        against_the_limit(frames)

    # Tiling keeps the motion the same at every size. With the border extended, every block has the same window.
    clips = {
        name: [
            motiontool.Frame(np.tile(frame.y[200:344, 400:576], (15, 22))[:height, :width].copy()) for frame in frames
        ]
        for name, (width, height) in SIZES.items()
    }
    seconds = race(
        {(name, spec): search_job(clip, spec, border="extend") for name, clip in clips.items() for spec in ("fs", "ds")}
    )
    rows = [
        [name, *(f"{1e9 * seconds[name, spec] / (4 * w * h):.1f}" for spec in ("fs", "ds"))]
        for name, (w, h) in SIZES.items()
    ]
    print_table("Search time by size, ns per pixel", ["Size", "`fs`", "`ds`"], rows)

    def analyse(count: int) -> None:
        for _ in motiontool.analyze((clips["CIF"][number % 5] for number in range(count + 1)), "ds"):
            pass

    seconds = race({count: partial(analyse, count) for count in (10, 100, 1000)})
    print_table(
        "`analyze` by length, CIF", ["Frames", "ms per frame"], [[n, f"{1000 * t / n:.2f}"] for n, t in seconds.items()]
    )

    deep = [motiontool.Frame(frame.y.astype(np.uint16) << 2, depth=10) for frame in frames]
    variants = {"Block 16, SAD": (frames, ""), "Block 8": (frames, ":block=8"), "10 bits": (deep, "")}
    variants |= {"SSD": (frames, ":cost=ssd"), "SATD": (frames, ":cost=satd")}
    seconds = race(
        {
            (name, spec): search_job(clip, spec + extra)
            for name, (clip, extra) in variants.items()
            for spec in ("fs", "ds")
        },
        2,
    )
    rows = [[name, *(f"{250 * seconds[name, spec]:.1f}" for spec in ("fs", "ds"))] for name in variants]
    print_table("Other settings at 720p, ms per frame", ["Setting", "`fs`", "`ds`"], rows)
