"""Sums the frames of each shot up, and puts the camera's move into words."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from motiontool.motion.description import Row

# For each of pan x, pan y, zoom and rotation: the words for a negative and for a positive move.
WORDS = (
    ("pans left", "pans right"),
    ("tilts up", "tilts down"),
    ("zooms out", "zooms in"),
    ("rolls left", "rolls right"),
)
SMOOTHING_SECONDS = 0.3
# Lengths are shares of the picture's width, and zoom and rotation count by what they do at its sides.
LEAST_SPEED, LEAST_TRAVEL, LEAST_SHAKE, FAST = 0.012, 0.008, 0.001, 0.5
# A move is not named if it goes less far than this share of the main one.
MINOR = 0.2


class Shot(NamedTuple):
    """A row of shots.csv. The camera's four columns are totals, and the last two are means."""

    shot: int
    first_frame: int
    last_frame: int
    start: float
    end: float
    start_timecode: str
    end_timecode: str
    camera: str
    pan_x: float
    pan_y: float
    zoom: float
    rotation: float
    moving_percent: float
    activity: float


def timecode(seconds: float) -> str:
    minutes, milliseconds = divmod(round(1000 * seconds), 60_000)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{milliseconds / 1000:06.3f}"


class ShotTotals:
    """Takes the rows of one shot, and keeps only sums."""

    def __init__(self, number: int, first: Row, width: int, fps: float) -> None:
        self.number, self.first, self.last, self.width, self.fps = number, first, first, width, fps
        self.pairs, self.moving, self.activity, self.shake = 0, 0.0, 0.0, 0.0
        self.total, self.speed, self.step = np.zeros(4), np.zeros(4), np.zeros(4)
        self.travel, self.when = np.zeros((4, 2)), np.zeros((4, 2))
        self.top_speed = np.zeros(4)

    def add(self, row: Row) -> None:
        assert row.pan_x is not None and row.pan_y is not None and row.zoom and row.rotation is not None
        step = np.array(
            [row.pan_x / self.width, row.pan_y / self.width, math.log(row.zoom) / 2, math.radians(row.rotation) / 2]
        )
        self.last, self.pairs, self.total = row, self.pairs + 1, self.total + step
        self.moving, self.activity = self.moving + row.moving_percent, self.activity + row.activity
        # Shake is a step that turns back on the one before it, which a repeated frame or a steady move never does.
        self.shake += float(np.minimum(abs(step), abs(self.step))[step * self.step < 0].sum())
        self.step = step
        self.speed += (step - self.speed) / min(self.pairs, max(SMOOTHING_SECONDS * self.fps, 1))
        steady = np.stack([-self.speed, self.speed], axis=1)
        steady[steady * self.fps < LEAST_SPEED] = 0
        self.travel, self.when = self.travel + steady, self.when + steady * self.pairs
        self.top_speed = np.maximum(self.top_speed, abs(self.speed) * self.fps * (self.pairs > 2))

    def words(self) -> str:
        """The moves in the order that they happen."""
        shake = self.shake / max(self.pairs, 1)
        least = max(min(LEAST_TRAVEL, 2 * LEAST_SPEED * self.pairs / self.fps), MINOR * self.travel.max(), 20 * shake)
        axes, sides = np.nonzero(self.travel > least)
        # To and fro by little is a hand that holds the camera, and no move.
        is_move = (self.travel[axes, 1 - sides] < self.travel[axes, sides] / 3) | (self.travel[axes, sides] > 0.1)
        moves = sorted(
            zip(axes[is_move], sides[is_move], strict=True), key=lambda move: self.when[move] / self.travel[move]
        )
        words = [WORDS[axis][side] + " fast" * bool(self.top_speed[axis] > FAST) for axis, side in moves]
        words += ["shakes"] if shake > LEAST_SHAKE else ["sways"] * (not is_move.all())
        return ", ".join(words) or "still"

    def shot(self, end: float) -> Shot:
        first, pairs, (pan_x, pan_y, growth, roll) = self.first, max(self.pairs, 1), self.total.tolist()
        return Shot(
            *(self.number, first.frame, self.last.frame, first.time, end, timecode(first.time), timecode(end)),
            *(
                self.words(),
                pan_x * self.width,
                pan_y * self.width,
                math.exp(min(2 * growth, 700)),
                math.degrees(2 * roll),
            ),
            *(self.moving / pairs, self.activity / pairs),
        )


class ShotList:
    def __init__(self, width: int, fps: float) -> None:
        self._width, self._fps, self._closed = width, fps, list[Shot]()
        self.open: ShotTotals | None = None

    def add(self, row: Row) -> None:
        if self.open and not row.cut:
            self.open.add(row)
            return
        if self.open:
            self._closed.append(self.open.shot(row.time))
        self.open = ShotTotals(len(self._closed) + 1, row, self._width, self._fps)

    @property
    def shots(self) -> list[Shot]:
        return self._closed + ([self.open.shot(self.open.last.time + 1 / self._fps)] if self.open else [])
