"""Endpoint error against the true flow, beside OpenCV's DIS. Synthetic scenes stand in for absent Middlebury pairs."""

import os
from functools import partial
from pathlib import Path

import cv2
import numpy as np

import motiontool
from benchmarks.common import print_table, race, read_frames
from motiontool.io.results.flo import read_flo
from motiontool.synth.clip import SyntheticClip

OPTIONS = {"block": 8, "search_range": 32, "precision": 4}
TIMED = ("truemotion", "truemotion:border=extend", "fs", "epzs", "catme", "cast", "3drs", "auto")
PARTS = ("smoothness=0", "contrast=0", "overlap=0", "trust=0")


def synthetic() -> list[SyntheticClip]:
    return [
        SyntheticClip(name, (352, 288), 8, noise=2, velocity=(5.5, -2.25)) for name in ("objects", "zoom", "rotation")
    ]


def pairs() -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    folder = os.environ.get("MOTIONTOOL_TEST_DATA")
    if not folder:
        print("\nPairs: synthetic")
        return [(clip.frame(2).y, clip.frame(1).y, clip.flow(2)) for clip in synthetic()]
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
    data, clips = pairs(), [(list(clip), clip) for clip in synthetic()]
    presets = {"DIS, medium": cv2.DISOPTICAL_FLOW_PRESET_MEDIUM, "DIS, fast": cv2.DISOPTICAL_FLOW_PRESET_FAST}
    methods = {
        name: partial(lambda dis, a, b: dis.calc(a, b, None), cv2.DISOpticalFlow_create(preset))
        for name, preset in presets.items()
    }
    specs = [*TIMED, *(f"truemotion:border=extend:{part}" for part in PARTS)]
    methods |= {spec: partial(motiontool.estimate, algorithm=spec, **OPTIONS) for spec in specs}
    seconds = race({name: lambda method=method: [method(a, b) for a, b, _ in data] for name, method in methods.items()})

    def on_clips(name: str) -> float:
        """From the fourth frame on, so that searches which learn from earlier fields have some."""
        errors = []
        for frames, clip in clips:
            if name in presets:
                flows = [methods[name](frames[i].y, frames[i - 1].y) for i in range(1, len(frames))]
            else:
                flows = [result.field for result in motiontool.analyze(frames, name, **OPTIONS)]
            errors += [error(flow, clip.flow(i)) for i, flow in enumerate(flows[3:], 4)]
        return float(np.mean(errors))

    rows = [
        [
            name if name in presets else f"`{name}`",
            f"{np.mean([error(method(a, b), truth) for a, b, truth in data]):.3f}",
            f"{1000 * seconds[name] / len(data):.1f}",
            f"{seconds[name] / seconds['DIS, medium']:.2f}",
            f"{on_clips(name):.3f}",
        ]
        for name, method in methods.items()
    ]
    header = ["Method", "Error on the pairs", "ms a pair", "Time, DIS medium = 1", "Error on synthetic clips"]
    print_table("Endpoint error in pixels; block 8, range 32, quarter pixels, one thread", header, rows)
