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
HELD_OUT = (
    *(("akiyo_qcif_fromrgb.y4m", 0), ("news_cif_fromrgb.y4m", 0), ("missa_qcif_mono.y4m", 0)),
    *(("flowergarden_720x480_mono.y4m", 0), ("highway_rescaled_320x262.mp4", 600), ("foreman_cif.264", 170)),
)
FRAMES = 60


class Score(NamedTuple):
    psnr: float
    points: float
    extra_points: float


def paths() -> list[Path]:
    """Without MOTIONTOOL_TEST_DATA, the footage of `make sequences` stands in."""
    folder = os.environ.get("MOTIONTOOL_TEST_DATA")
    return [Path(folder, "clips", name) for name in NAMES] if folder else sorted(REAL.glob("*.y4m"))


def held_out_stretches() -> list[tuple[Path, int]]:
    """Footage that no constant was chosen on, each with its first frame."""
    folder = os.environ.get("MOTIONTOOL_TEST_DATA")
    own = [(REAL / "bikes_640x272.y4m", 80), (REAL / "bigbuckbunny_720p.y4m", 0)]
    return own + [(Path(folder, "clips", name), start) for name, start in HELD_OUT if folder]


@functools.cache
def clips(held_out: bool = False) -> list[list[np.ndarray]]:
    """Luma of up to 60 frames, cropped to a multiple of 16."""
    stretches = held_out_stretches() if held_out else [(path, 0) for path in paths()]
    print("\nClips:", ", ".join(path.stem for path, _ in stretches))
    whole = [read_frames(path, start=start, frames=FRAMES) for path, start in stretches]
    return [[f.y[: f.y.shape[0] // 16 * 16, : f.y.shape[1] // 16 * 16] for f in frames] for frames in whole]


@functools.cache
def scores(spec: str, held_out: bool = False) -> list[Score]:
    """One for each clip, at range 16 unless the SPEC says otherwise."""
    means = []
    for clip in clips(held_out):
        results = motiontool.analyze(clip, spec, search_range=16)
        psnr, points, extra = np.array([(r.psnr_y, r.points_per_block, r.extra_points_per_block) for r in results]).T
        means.append(Score(psnr[np.isfinite(psnr)].mean(), points.mean(), extra.mean()))
    return means


def score(spec: str, held_out: bool = False) -> Score:
    return Score(*np.mean(scores(spec, held_out), axis=0))
