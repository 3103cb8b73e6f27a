"""Endpoint error against the true flow, beside OpenCV's DIS. Synthetic scenes stand in for absent Middlebury pairs."""

import os
from functools import partial
from pathlib import Path

import cv2
import numpy as np

import motiontool
from benchmarks.common import print_table, race, read_frames
from motiontool.io.clips.formats import planar
from motiontool.io.results.flo import read_flo
from motiontool.synth.clip import Effects, SyntheticClip

OPTIONS = {"block": 8, "search_range": 32, "precision": 4, "border": "extend"}
SEARCHES = ("truemotion", "fs", "epzs", "cast")
WIDER = (64, 128, 256)
# Constants were chosen on lower seeds.
SEEDS = range(100, 106)


def synthetic(names: list[str], size: tuple[int, int], blur: float = 0) -> list[tuple[np.ndarray, ...]]:
    clips = [
        SyntheticClip(name, size, 3, seed, (5.5, -2.25), 2, planar("400"), effects=Effects(blur=blur))
        for name, seed in zip(names, SEEDS, strict=True)
    ]
    return [(clip.frame(2).y, clip.frame(1).y, clip.flow(2)) for clip in clips]


def pairs() -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    folder = os.environ.get("MOTIONTOOL_TEST_DATA")
    if not folder:
        print("\nPairs: synthetic")
        return synthetic(["objects"] * 6, (640, 480))
    scenes = sorted(Path(folder, "flow").iterdir())
    print("\nPairs:", ", ".join(scene.name for scene in scenes))
    return [
        (*(read_frames(scene / f"frame1{n}.png")[0].y for n in (0, 1)), read_flo(scene / "flow10.flo"))
        for scene in scenes
    ]


def error(flow: np.ndarray | motiontool.Field, truth: np.ndarray) -> float:
    dense = flow.per_pixel() if isinstance(flow, motiontool.Field) else flow
    return float(np.nanmean(np.hypot(*(dense - truth).T)))


def main() -> None:
    cv2.setNumThreads(1)
    sets = [
        pairs(),
        synthetic(["objects", "zoom", "rotation"] * 2, (352, 288)),
        synthetic(["violent"] * 6, (512, 384), 0.4),
    ]
    dis = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    methods = {"DIS, medium": lambda a, b: dis.calc(a, b, None), "`flow`": motiontool.flow}
    specs = [*SEARCHES, *(f"truemotion:range={reach}" for reach in WIDER)]
    methods |= {f"`{spec}`": partial(motiontool.estimate, algorithm=spec, **OPTIONS) for spec in specs}
    seconds = race(
        {name: lambda method=method: [method(a, b) for a, b, _ in sets[0]] for name, method in methods.items()}
    )
    rows = [
        [
            name,
            *(f"{np.mean([error(method(a, b), truth) for a, b, truth in data]):.3f}" for data in sets),
            f"{seconds[name] / seconds['DIS, medium']:.2f}",
        ]
        for name, method in methods.items()
    ]
    header = ["Method", "The pairs", "Smooth motion", "Violent motion", "Time, DIS medium = 1"]
    print_table("Endpoint error in pixels, one thread", header, rows)
