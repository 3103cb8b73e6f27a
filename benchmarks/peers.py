"""Times a peer on a stack of luma frames, and prints the seconds. It runs in the peers' own environment."""

import json
import sys
import time

import numpy as np

# Runs in a row, so that the later ones find the caches and the allocator warm.
REPEATS = 3


def mvtools(frames: np.ndarray, pel: int = 1, **options: int) -> float:
    """Super and Analyse on one thread, less the time to feed them frames."""
    import vapoursynth

    core = vapoursynth.core
    core.num_threads = 1

    def fill(n: int, f: vapoursynth.VideoFrame) -> vapoursynth.VideoFrame:
        frame = f.copy()
        np.copyto(np.asarray(frame[0]), frames[n])
        return frame

    def seconds(is_searched: bool) -> float:
        count, height, width = frames.shape
        clip = core.std.BlankClip(width=width, height=height, length=count, format=vapoursynth.GRAY8)
        clip = core.std.ModifyFrame(clip, clip, fill)
        if is_searched:
            clip = core.mv.Super(clip, pel=pel, levels=1, chroma=0)
            clip = core.mv.Analyse(clip, blksize=16, levels=1, truemotion=0, chroma=0, **options)
        started = time.perf_counter()
        for number in range(count):
            clip.get_frame(number)
        return time.perf_counter() - started

    searching, feeding = zip(*((seconds(True), seconds(False)) for _ in range(REPEATS)), strict=True)
    return min(searching) - min(feeding)


def scikit_video(frames: np.ndarray) -> float:
    vars(np).update(int=int, float=float)  # It still uses these old names.
    import skvideo.motion

    started = time.perf_counter()
    skvideo.motion.blockMotion(frames[..., None], method="DS", mbSize=16, p=16)
    return time.perf_counter() - started


if __name__ == "__main__":
    peer = {"mvtools": mvtools, "scikit-video": scikit_video}[sys.argv[1]]
    print(peer(np.load(sys.argv[2]), **json.loads(sys.argv[3])))
