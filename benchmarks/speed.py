"""Our searches beside the peers' on still, panning and busy footage: block 16, one thread."""

import dataclasses
from functools import partial
from typing import NamedTuple

import numpy as np

import benchmarks.plugins  # noqa: F401 - it registers python-ds.
import motiontool
from benchmarks.common import (
    BIKES,
    BUNNY,
    FFMPEG,
    PeerJob,
    clip_job,
    execute,
    print_table,
    race,
    read_frames,
    search_job,
    shared_clip,
)
from benchmarks.peers import REPEATS
from motiontool.core.kernels import keep_freed_memory

ROUNDS = 7
BUSY_START = 32  # Where the whole picture of Big Buck Bunny moves.


class Work(NamedTuple):
    """With one level, both peers take their radius from `pelsearch`."""

    spec: str
    depth: int
    mvtools: dict[str, int] | None
    mvutensils: dict[str, int]


def like_for_like(name: str, depth: int = 8, satd: bool = False) -> Work:
    old, new, radius = {"fs": (3, 1, 16), "ds": (2, 0, 2), "hexbs": (4, 2, 2)}[name]
    common = {"pelsearch": radius, "satd": satd}
    return Work(
        name + ":cost=satd" * satd, depth, {"search": old, "searchparam": radius, **common}, {"search": new, **common}
    )


WORKS = [
    *(like_for_like(name) for name in ("fs", "ds", "hexbs")),
    *(like_for_like(name, depth=10) for name in ("fs", "ds")),
    *(like_for_like(name, satd=True) for name in ("fs", "hexbs")),
    Work("auto:range=32:border=extend", 8, None, {"pyramid": True}),
]


def footage() -> dict[str, list[motiontool.Frame]]:
    """Without MOTIONTOOL_TEST_DATA, the footage of `make sequences` stands in."""
    still, panning = shared_clip("flower_720p.264"), shared_clip("flowergarden_720x480_mono.y4m")
    stretches = {"Still": (still or BUNNY, 100), "Panning": (panning or BIKES, 0), "Busy": (BUNNY, BUSY_START)}
    print("\nClips:", ", ".join(path.stem for path, _ in stretches.values()))
    return {name: read_frames(path, start=start, frames=17) for name, (path, start) in stretches.items()}


def deepened(frame: motiontool.Frame, depth: int) -> motiontool.Frame:
    luma = frame.y if depth == 8 else frame.y.astype(np.uint16) << (depth - 8)
    return dataclasses.replace(frame, y=luma, u=None, v=None, depth=depth)


def duel(work: Work, frames: list[motiontool.Frame]) -> tuple[float, str]:
    """How many times as fast we are as the faster peer, and a cell that adds our time and both PSNRs."""
    frames = [deepened(frame, work.depth) for frame in frames[: 3 if work.spec.startswith("fs") else None]]
    settings = {"MVTools": work.mvtools, "MVUtensils": work.mvutensils}
    peers = {name: PeerJob(name, frames, depth=work.depth, **options) for name, options in settings.items() if options}
    ours = (clip_job if work.mvtools is None else search_job)(frames, work.spec)
    seconds = race({"ours": lambda: race({"ours": ours}, REPEATS)["ours"], **peers}, ROUNDS)
    faster = min(peers, key=seconds.__getitem__)
    psnr = np.mean([result.psnr_y for result in motiontool.analyze(frames, work.spec, search_range=16)])
    milliseconds, ratio = 1000 * seconds["ours"] / (len(frames) - 1), seconds[faster] / seconds["ours"]
    return ratio, f"{ratio:.2f} ({milliseconds:.2f} ms; {psnr:.2f} and {peers[faster].psnr:.2f} dB)"


def against_ffmpeg(name: str, method: str, count: int) -> list[str]:
    def ffmpeg(step: str) -> None:
        stretch = f"trim=start_frame={BUSY_START}:end_frame={BUSY_START + count}"
        execute(*FFMPEG, "-i", BUNNY, "-vf", f"{stretch},{step}", "-f", "null", "-")

    ours = search_job(read_frames(BUNNY, start=BUSY_START, frames=count), name)
    seconds = race(
        {"ours": ours, "theirs": partial(ffmpeg, f"mestimate={method}:16:16"), "reading": partial(ffmpeg, "null")}, 3
    )
    # The filter searches all frames but the last, in both directions; the first has no past.
    theirs = (seconds["theirs"] - seconds["reading"]) / (2 * count - 3)
    return [f"`{name}`", f"FFmpeg's `{method}`", f"{theirs * (count - 1) / seconds['ours']:.0f}"]


def main() -> None:
    keep_freed_memory()  # As the command does, and as the peers do with their pool of frames.
    clips, rows = footage(), []
    for work in WORKS:
        ratios, cells = zip(*(duel(work, frames) for frames in clips.values()), strict=True)
        rows.append([f"`{work.spec}`", work.depth, f"{min(ratios):.2f}", *cells])
    title = "Times as fast as the faster peer (our time per frame; our PSNR and the peer's)"
    print_table(title, ["Search", "Bits", "Worst", *clips], rows)

    frames = clips["Busy"][:3]
    seconds = race({"ours": search_job(frames, "python-ds"), "theirs": PeerJob("scikit-video", frames)}, 2)
    plugin = ["`ds` as a Python plug-in", "scikit-video", f"{seconds['theirs'] / seconds['ours']:.0f}"]
    rows = [against_ffmpeg("fs", "esa", 4), against_ffmpeg("ds", "ds", 24), plugin]
    print_table("On the busy clip", ["Search", "Against", "Times as fast"], rows)
