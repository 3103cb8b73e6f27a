"""What the motion of each frame means: the rows of motion.csv."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from contextlib import closing
from fractions import Fraction
from typing import NamedTuple

from motiontool.core.frame import Frame
from motiontool.errors import InputError
from motiontool.io.clips.sequence import Sequence
from motiontool.motion.cuts import links_of
from motiontool.motion.scene import Scene, scene_of


class Row(NamedTuple):
    frame: int
    time: float
    pan_x: float | None = None
    pan_y: float | None = None
    zoom: float | None = None
    rotation: float | None = None
    inliers_percent: float = 0.0
    moving_percent: float = 0.0
    activity: float = 0.0
    cut: int = 1


class Moment(NamedTuple):
    """`scene` is None on the first frame of a shot."""

    frame: Frame
    row: Row
    scene: Scene | None


def moments_of(frames: Iterable[Frame], fps: Fraction, threads: int = 1) -> Generator[Moment, None, None]:
    """One for each frame, the first included."""
    with closing(links_of(frames, scene_of, threads)) as links:
        for sketch, _, scene, is_cut in links:
            frame = sketch.frame
            time = float(frame.index / fps) if frame.time is None else frame.time
            if scene is None or is_cut:
                yield Moment(frame, Row(frame.index, time), None)
                continue
            camera = scene.camera
            shares = 100 * float(scene.follows.mean()), 100 * float(scene.moves.mean())
            moves = camera.pan.real, camera.pan.imag, camera.zoom, camera.rotation
            yield Moment(frame, Row(frame.index, time, *moves, *shares, float(abs(scene.leftover).mean()), 0), scene)


def checked_moments(sequence: Sequence, threads: int = 1) -> Generator[Moment, None, None]:
    """The same for an open clip. One that is too short to have any motion is an error."""
    count = 0
    with closing(moments_of(sequence, sequence.info.fps, threads)) as moments:
        for moment in moments:
            count += 1
            yield moment
    if count < 2:
        raise InputError(f"{sequence.name} gives 1 frame, but motion needs at least 2. Give a longer clip.")
