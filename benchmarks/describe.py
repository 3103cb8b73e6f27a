"""`describe`: the camera against a known path, the cuts beside PySceneDetect's, and the speed at 1080p."""

import cmath
import math
import tempfile
from functools import partial
from pathlib import Path

import cv2
import numpy as np

import motiontool
from benchmarks.commands import FRAMES, enlarged
from benchmarks.common import BIKES, BUNNY, FFMPEG, TOOL, execute, print_table, race, read_frames, run_peer, shared_clip
from benchmarks.splices import SIZE, splice

NOISE = 3


def filmed(background: np.ndarray, thing: np.ndarray | None, size: tuple[int, int], count: int = 12):
    """Frames of a camera that wanders over a picture, and for each pair the true vectors at the four corners."""
    rng, (width, height) = np.random.default_rng(0), size
    centre, middle = complex(width - 1, height - 1) / 2, complex(*background.shape[::-1]) / 2
    corners = np.array([-centre, centre, centre.conjugate(), -centre.conjugate()])
    frames, truths, place, turn = [], [], 0j, 0.7 * min(background.shape[1] / width, len(background) / height)
    for number in range(count):
        pan, change = complex(*rng.uniform(-1, 1, 2)) * width / 80, cmath.exp(complex(*rng.uniform(-0.01, 0.01, 2)))
        place, turn = place + turn * pan, turn * change
        offset = middle + place - turn * centre
        matrix = np.array([[turn.real, -turn.imag, offset.real], [turn.imag, turn.real, offset.imag]])
        frame = cv2.warpAffine(
            background.astype(np.float32), matrix, size, flags=cv2.INTER_LANCZOS4 | cv2.WARP_INVERSE_MAP
        )
        if thing is not None:
            x, y = width // 6 + number * width // 100, height // 4 + number
            frame[y : y + height // 2, x : x + width // 2] = cv2.resize(thing, (width // 2, height // 2))
        frames.append(np.rint(frame + rng.normal(0, NOISE, frame.shape)).clip(0, 255).astype(np.uint8))
        truths.append(pan + (change - 1) * corners)
    return frames, truths[1:], corners


def corner_error(frames, truths, corners) -> float:
    errors = []
    for row, truth in zip(motiontool.describe(frames), truths, strict=True):
        turn = cmath.rect(1 / row["zoom"], math.radians(row["rotation"]))
        errors.append(abs(complex(row["pan_x"], row["pan_y"]) + (turn - 1) * corners - truth).mean())
    return float(np.mean(errors))


def camera() -> None:
    names = ("caltrain_512x400_mono.y4m", "flowergarden_720x480_mono.y4m", "foreman_cif.264", "flower_720p.264")
    paths = [BUNNY, BIKES, *filter(None, map(shared_clip, names))]
    pictures = [read_frames(path, start=4, frames=1)[0].y for path in paths]
    thing = read_frames(shared_clip("mobile_cif_hq.264") or BUNNY, frames=1)[0].y
    rows = [
        [
            path.stem,
            *(
                f"{corner_error(*filmed(picture, extra, size)):.3f}"
                for size in (SIZE, (1280, 720))
                for extra in (None, thing)
            ),
        ]
        for path, picture in zip(paths, pictures, strict=True)
    ]
    header = ["Picture", "CIF", "CIF, with an object", "720p", "720p, with an object"]
    print_table(f"Mean error at the corners, in pixels, with noise of {NOISE} grey levels", header, rows)


def cuts(scratch: Path) -> None:
    frames, true, _ = splice("report")
    raw, clip = scratch / "splice.yuv", scratch / "splice.mkv"
    frames.transpose(0, 3, 1, 2).tofile(raw)
    execute(*FFMPEG, "-s", "{}x{}".format(*SIZE), "-pix_fmt", "yuv444p", "-i", raw, "-c:v", "ffv1", clip)
    with motiontool.open_sequence(clip) as sequence:
        found = {"`describe`": [row["frame"] for row in motiontool.describe(sequence, threads=2) if row["cut"]]}
    found |= {f"PySceneDetect, {name}": places for name, places in (run_peer("PySceneDetect", clip) or {}).items()}
    rows = [[name, len(set(true) - set(places)), len(set(places) - set(true))] for name, places in found.items()]
    print_table(f"Mistakes on a splice of {len(true) + 1} shots", ["Detector", "Missed", "False"], rows)


def main() -> None:
    camera()
    with tempfile.TemporaryDirectory() as scratch:
        cuts(Path(scratch))
        job = partial(execute, *TOOL, "describe", enlarged(Path(scratch), "clip"))
        print(f"\n1080p, all cores: {FRAMES / race({'describe': job}, 2)['describe']:.0f} frames per second")
