"""Splices of real shots with known cuts, and with the things that are mistaken for cuts."""

import functools
from pathlib import Path

import cv2
import numpy as np

from benchmarks.common import BIKES, BUNNY, CARPHONE, read_frames, shared_clip

SIZE = (352, 288)
# Stretches that have no cut of their own, as (clip, first frame, end). The two splices share no frame.
OWN = {
    "tuning": [(CARPHONE, 0, 120), (BUNNY, 0, 66), (BIKES, 31, 75)],
    "report": [(BUNNY, 66, 132), (BIKES, 77, 136), (BIKES, 138, 186), (BIKES, 188, 241)],
}
THIRD_PARTY = {
    "tuning": [
        *(("foreman_cif.264", 0, 150), ("mobile_cif_hq.264", 0, 30), ("salesman_qcif.mp4", 0, 220)),
        *(("highway_rescaled_320x262.mp4", 0, 300), ("coastguard_cif_fromrgb.y4m", 0, 21), ("tennis_sif.mp4", 0, 66)),
        *(("akiyo_qcif_fromrgb.y4m", 0, 30), ("flower_720p.264", 0, 100)),
    ],
    "report": [
        *(("foreman_cif.264", 150, 300), ("salesman_qcif.mp4", 220, 449), ("caltrain_512x400_mono.y4m", 0, 33)),
        *(
            ("highway_rescaled_320x262.mp4", 1000, 1300),
            ("news_cif_fromrgb.y4m", 0, 21),
            ("missa_qcif_mono.y4m", 0, 30),
        ),
        ("flower_720p.264", 150, 300),
    ],
}
TRAPS = ("plain", "dark", "flash", "jump", "fade", "pan", "dark", "repeat", "jump")
SEEDS = {"tuning": 0, "report": 2}
LENGTHS = (18, 30)
JUMP = 15


@functools.cache
def stretch(path: Path, first: int, end: int) -> np.ndarray:
    """As (frames, height, width, 3) in YUV."""

    def resized(frame):
        planes = [cv2.resize(plane, SIZE, interpolation=cv2.INTER_AREA) for plane in frame.planes]
        return np.dstack(planes + [np.full_like(planes[0], 128)] * (3 - len(planes)))

    return np.array([resized(frame) for frame in read_frames(path, start=first, frames=end - first)])


def lit(shot: np.ndarray, gains: np.ndarray | float) -> np.ndarray:
    black = np.array([16, 128, 128], np.float32)
    return black + np.reshape(gains, (-1, 1, 1, 1)).astype(np.float32) * (shot - black)


def whipped(shot: np.ndarray) -> np.ndarray:
    """A pan across an enlarged copy, which reaches 45 pixels per frame."""
    travel = np.cumsum(np.maximum(0, 45 - 7 * abs(np.arange(len(shot)) - len(shot) // 2)))
    frames = (cv2.resize(frame, None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC) for frame in shot)
    return np.array([frame[100 : 100 + SIZE[1], x : x + SIZE[0]] for frame, x in zip(frames, travel, strict=True)])


def splice(name: str, shots: int = 45) -> tuple[np.ndarray, list[int], list[str]]:
    """The frames, the cuts, and each frame's trap."""
    rng = np.random.default_rng(SEEDS[name])
    sources = OWN[name] + [(path, *rest) for clip, *rest in THIRD_PARTY[name] if (path := shared_clip(clip))]
    parts, cuts, traps, source = [], [], [], -1
    for number in range(shots):
        trap, length = TRAPS[number % len(TRAPS)], int(rng.integers(*LENGTHS))
        needed = 2 * LENGTHS[1] + JUMP if trap == "jump" else 0
        others = [n for n, (path, first, end) in enumerate(sources) if n != source and end - first >= needed]
        source = int(rng.choice(others or [n for n in range(len(sources)) if n != source]))
        whole = stretch(*sources[source])
        start = int(rng.integers(max(len(whole) - max(length, needed), 0) + 1))
        shot = whole[start : start + length].astype(np.float32)
        cuts.append(len(traps))
        middle = len(shot) // 2
        if trap == "dark":
            shot = lit(shot, rng.uniform(0.08, 0.2))
        elif trap == "flash":
            shot[middle : middle + int(rng.integers(1, 3)), ..., 0] *= 1.6
            shot[middle, ..., 0] += 50
        elif trap == "fade":
            shot = lit(shot, np.minimum(abs(np.arange(len(shot)) - middle) / 7, 1))
        elif trap == "pan":
            shot = whipped(shot)
        elif trap == "repeat":
            shot = shot[
                np.arange(len(shot)) // 3 * 3 if number % 2 else np.r_[:middle, [middle] * 3, middle : len(shot)]
            ]
        elif trap == "jump" and len(later := whole[start + length + JUMP :]) >= LENGTHS[0]:
            cuts.append(len(traps) + len(shot))
            shot = np.concatenate([shot, later[int(rng.integers(len(later) - LENGTHS[0] + 1)) :][: LENGTHS[0]]])
        if trap in ("dark", "fade"):
            shot[..., 0] += rng.normal(0, 1, shot.shape[:3])
        parts.append(np.rint(shot).clip(0, 255).astype(np.uint8))
        traps += [trap] * len(shot)
    return np.concatenate(parts), cuts[1:], traps
