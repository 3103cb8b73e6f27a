"""The eight clips that quality figures are measured on. They are third-party footage, and not part of the project."""

import functools
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

import motiontool
from benchmarks.common import REAL, read_frames

NAMES = (
    *("caltrain_512x400_mono.y4m", "coastguard_cif_fromrgb.y4m", "foreman_cif.264", "mobile_cif_hq.264"),
    *("tennis_sif.mp4", "carphone_qcif_hq.mp4", "salesman_qcif.mp4", "flower_720p.264"),
)
FRAMES = 60


class Score(NamedTuple):
    psnr: float
    points: float


def paths() -> list[Path]:
    """Without MOTIONTOOL_TEST_DATA, the footage of `make sequences` stands in."""
    folder = os.environ.get("MOTIONTOOL_TEST_DATA")
    return [Path(folder, "clips", name) for name in NAMES] if folder else sorted(REAL.glob("*.y4m"))


@functools.cache
def clips() -> list[list[np.ndarray]]:
    """Luma of the first frames, cropped to a multiple of 16."""
    print("\nClips:", ", ".join(path.stem for path in paths()))
    whole = [read_frames(path, frames=FRAMES) for path in paths()]
    return [[f.y[: f.y.shape[0] // 16 * 16, : f.y.shape[1] // 16 * 16] for f in frames] for frames in whole]


@functools.cache
def score(spec: str) -> Score:
    """Means over the clips, at range 16 unless the SPEC says otherwise."""
    means = []
    for clip in clips():
        results = [(r.psnr_y, r.points_per_block) for r in motiontool.analyze(clip, spec, search_range=16)]
        psnr, points = np.array(results).T
        means.append((psnr[np.isfinite(psnr)].mean(), points.mean()))
    return Score(*np.mean(means, axis=0))
