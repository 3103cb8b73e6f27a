"""Runs a peer on a stack of luma frames, and prints its seconds and PSNR. It runs in the peers' own environment."""

import json
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

# Runs in a row, so that the later ones find the caches and the allocator warm.
REPEATS = 3
NO_CUTS = {"thscd1": 16320, "thscd2": 100}


def clip_of(frames: np.ndarray, depth: int):
    import vapoursynth

    core = vapoursynth.core
    core.num_threads = 1

    def fill(n: int, f: vapoursynth.VideoFrame) -> vapoursynth.VideoFrame:
        frame = f.copy()
        np.copyto(np.asarray(frame[0]), frames[n])
        return frame

    count, height, width = frames.shape
    grey = core.query_video_format(vapoursynth.GRAY, vapoursynth.INTEGER, depth)
    clip = core.std.BlankClip(width=width, height=height, length=count, format=grey)
    return core.std.ModifyFrame(clip, clip, fill)


def mvtools_vectors(clip, pel: int = 1, satd: bool = False, **options: int):
    levels = clip.mv.Super(pel=pel, levels=1, chroma=0)
    vectors = levels.mv.Analyse(blksize=16, levels=1, truemotion=0, chroma=0, dct=5 * satd, **options)
    return vectors, lambda: clip.mv.Compensate(levels, vectors, thsad=16320, thscd1=16320, thscd2=255)


def mvutensils_vectors(clip, pyramid: bool = False, **options: int):
    levels = clip.mvu.Super(blksize=16, overlap=0, pel=1, onelevel=not pyramid)
    single = {} if pyramid else {"levels": 1, "globalmv": 0, "badsad": 1000000}
    vectors = levels.mvu.Analyse(chroma=0, delta=-1, mvlambda=0, pnew=0, **single, **options)
    return vectors, lambda: clip.mvu.Compensate(levels, vectors, thsad=16320, **NO_CUTS)


def psnr(a: np.ndarray, b: np.ndarray, depth: int) -> float:
    return 10 * np.log10(((1 << depth) - 1) ** 2 / np.mean((np.asarray(a, float) - b) ** 2))


def seconds_for(clip) -> float:
    started = time.perf_counter()
    for number in range(clip.num_frames):
        clip.get_frame(number)
    return time.perf_counter() - started


def block_search(analyse, frames: np.ndarray, depth: int = 8, **options: int) -> tuple[float, float]:
    """Super and Analyse on one thread, less the time to feed them frames."""
    fresh = partial(clip_of, frames, depth)
    times = [(seconds_for(analyse(fresh(), **options)[0]), seconds_for(fresh())) for _ in range(REPEATS)]
    searching, feeding = np.min(times, axis=0)
    predicted = analyse(fresh(), **options)[1]()
    scores = [psnr(predicted.get_frame(n)[0], frames[n], depth) for n in range(1, len(frames))]
    return searching - feeding, np.mean(scores)


def flow_fps(frames: np.ndarray) -> tuple[float, float]:
    """Rebuilds every second frame with MVTools' FlowFPS at its defaults."""
    clip = clip_of(frames[::2], 8).std.AssumeFPS(fpsnum=15)
    levels = clip.mv.Super()
    doubled = clip.mv.FlowFPS(levels, levels.mv.Analyse(isb=True), levels.mv.Analyse(isb=False), num=30, den=1)
    started = time.perf_counter()
    scores = [psnr(doubled.get_frame(n)[0], frames[n], 8) for n in range(1, len(frames) - 1, 2)]
    return time.perf_counter() - started, np.mean(scores)


def scikit_video(frames: np.ndarray) -> tuple[float, float]:
    vars(np).update(int=int, float=float)  # It still uses these old names.
    import skvideo.motion

    started = time.perf_counter()
    skvideo.motion.blockMotion(frames[..., None], method="DS", mbSize=16, p=16)
    return time.perf_counter() - started, np.nan


def scene_detect(path: Path) -> dict[str, list[int]]:
    """The cuts that each of PySceneDetect's detectors finds at its defaults."""
    from scenedetect import detect, detectors

    names = ("Content", "Adaptive", "Histogram", "Hash")
    scenes = {name: detect(str(path), getattr(detectors, f"{name}Detector")()) for name in names}
    return {name: [start.frame_num for start, _ in found[1:]] for name, found in scenes.items()}


PEERS = {
    "MVTools": partial(block_search, mvtools_vectors),
    "MVUtensils": partial(block_search, mvutensils_vectors),
    "FlowFPS": flow_fps,
    "scikit-video": scikit_video,
    "PySceneDetect": scene_detect,
}

if __name__ == "__main__":
    footage = np.load(sys.argv[2]) if sys.argv[2].endswith(".npy") else Path(sys.argv[2])
    print(json.dumps(PEERS[sys.argv[1]](footage, **json.loads(sys.argv[3]))))
