"""The table of `describe`, and what its report holds."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from motiontool.core.frame import Frame
from motiontool.io.clips.source import ClipInfo
from motiontool.motion.description import Moment
from motiontool.motion.shots import Shot
from motiontool.reports.content import Curve, Curves, Plot, Section, Thumbnail
from motiontool.reports.text_table import TextTable, figure

TITLE = "Motion description"
MOST_POINTS = 1500


class Digest:
    """What the report needs: a thumbnail for each shot, and curves that get coarser as the clip goes on."""

    def __init__(self, info: ClipInfo) -> None:
        self._is_full_range, self._length, self._frames_a_point = info.colour_range == "FULL", 0, 1
        self._latest, self._count = b"", 0
        self.thumbnails: list[bytes] = []
        self.sums = np.zeros((MOST_POINTS, 8))

    def add(self, moment: Moment) -> None:
        row = moment.row
        self._add_picture(moment.frame, bool(row.cut))
        if self._count == MOST_POINTS * self._frames_a_point:
            merged = self.sums[::2] + self.sums[1::2]
            self.sums, self._frames_a_point = np.vstack([merged, 0 * merged]), 2 * self._frames_a_point
        if row.zoom:
            values = (
                1,
                row.time,
                row.pan_x,
                row.pan_y,
                100 * (row.zoom - 1),
                row.rotation,
                row.moving_percent,
                row.activity,
            )
            self.sums[self._count // self._frames_a_point] += np.array(values, float)
        self._count += 1

    def _add_picture(self, frame: Frame, is_cut: bool) -> None:
        """A shot's first frame may be black. The one that stays lies between a quarter and a half of the way."""
        from motiontool.views.canvas import thumbnail

        self._length = 1 if is_cut else self._length + 1
        if self._length.bit_count() == 1:
            picture = thumbnail(frame, self._is_full_range)
            self.thumbnails[len(self.thumbnails) - (not is_cut) :] = [picture if is_cut else self._latest]
            self._latest = picture

    def means(self) -> list[np.typing.NDArray[np.float64]]:
        """The time and each figure. A cut leaves a gap."""
        sums = self.sums[: math.ceil(self._count / self._frames_a_point)]
        return list((sums[:, 1:] / np.where(sums[:, :1] > 0, sums[:, :1], np.nan)).T)


def shots_table(shots: Sequence[Shot]) -> TextTable:
    rows = [
        [
            *(
                str(shot.shot),
                f"{shot.first_frame}-{shot.last_frame}",
                shot.start_timecode,
                shot.end_timecode,
                shot.camera,
            ),
            *(figure(shot.moving_percent, 0), figure(shot.activity, 2)),
        ]
        for shot in shots
    ]
    return TextTable(["Shot", "Frames", "Start", "End", "Camera", "Moving, %", "Activity"], rows, 5)


def description_sections(name: str, shots: Sequence[Shot], digest: Digest) -> list[Section]:
    time, pan_x, pan_y, zoom, rotation, moving, activity = digest.means()
    cuts = [shot.start for shot in shots[1:]]

    def plot(name: str, caption: str, curves: list[Curve], *labels: str) -> Plot:
        return Plot(
            name, f"{caption}. Dotted lines are cuts" if cuts else caption, Curves(curves, "Time, s", labels, cuts)
        )

    plots = [
        plot(
            "pan",
            "The camera's pan, right and down",
            [Curve("x", time, [pan_x]), Curve("y", time, [pan_y])],
            "Pan, pixels per frame",
        ),
        plot(
            "zoom-rotation",
            "The camera's zoom and rotation per frame",
            [Curve("", time, [zoom, rotation])],
            "Zoom, %",
            "Rotation, degrees",
        ),
        plot(
            "activity",
            "What moves besides the camera",
            [Curve("", time, [moving, activity])],
            "Moving blocks, %",
            "Activity, pixels",
        ),
    ]
    thumbnails = [
        Thumbnail(picture, f"Shot {shot.shot}, {shot.start_timecode}: {shot.camera}")
        for shot, picture in zip(shots, digest.thumbnails, strict=True)
    ]
    text = f"{name} has {len(shots)} shot{'s' * (len(shots) > 1)} in {shots[-1].end - shots[0].start:.2f} seconds."
    note = (
        "Moving is the share of blocks that clearly do not follow the camera. Activity is the mean length of the "
        "vectors, in pixels per frame, once the camera's motion is taken out."
    )
    return [
        Section("Curves", text, [], plots),
        Section("Shots", "", [shots_table(shots)._replace(note=note)], [], thumbnails),
    ]
