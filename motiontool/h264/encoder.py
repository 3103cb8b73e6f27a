"""Frames in; a stream and the decoder's pictures out."""

from __future__ import annotations

import math
from typing import IO, Any

import numpy as np

from motiontool.analysis.decision import Decision, Reference
from motiontool.analysis.track import Track
from motiontool.core.field import Table, is_second_row
from motiontool.core.frame import Frame, Samples
from motiontool.core.pair import Pair
from motiontool.core.plane import Plane
from motiontool.core.scan import Search, search_blocks
from motiontool.core.settings import Settings
from motiontool.core.tiling import Cells
from motiontool.errors import InputError
from motiontool.h264 import headers
from motiontool.h264.levels import LevelFinder
from motiontool.h264.picture import Motion, Picture
from motiontool.io.clips.geometry import Crop
from motiontool.io.clips.sequence import Sequence
from motiontool.search.spec import Spec
from motiontool.subpel.interpolation import Interpolator

LONGEST_VECTOR = (2047, 511)  # A.3.1 and table A-1.
FIXED_SETTINGS = {
    "block": 16,
    "distance": 1,
    "filter": "h264",
    "refs": 1,
    "bipred": False,
    "partitions": False,
    "obmc": False,
}


def check_sequence(sequence: Sequence) -> None:
    (width, height), info = sequence.size, sequence.info
    if info.format.depth != 8 or info.format.sampling not in ("420", "400"):
        raise InputError(
            f"{sequence.name} is {info.format.name}, and rd supports only 8-bit 4:2:0 or grey. "
            "Convert it, as with ffmpeg's -pix_fmt yuv420p."
        )
    if width % 2 or height % 2:
        even = f"{max(width & ~1, 2)}x{max(height & ~1, 2)}"
        raise InputError(f"{sequence.name} is {width}x{height}, and H.264's 4:2:0 has no odd sizes. Add --crop {even}.")
    if LevelFinder(sequence.size, info.fps).lowest is None:
        raise InputError(f"{sequence.name} is too large or too fast for any H.264 level. Use --crop or --fps.")


def check_spec(spec: Spec) -> None:
    for name, only in FIXED_SETTINGS.items():
        if (given := getattr(spec.settings, name)) != only and not (spec.outside and name == "block"):
            raise InputError(
                f"{spec.label}: rd does not support {name}={given}. It codes 16x16 blocks from the one previous "
                "frame with H.264's filter, so drop that option."
            )
    if spec.settings.precision == 8:
        raise InputError(f"{spec.label}: H.264 has no eighth-pixel luma vectors. Give precision 1, 2 or 4.")


class Encoder:
    """Writes one IDR picture and then P pictures to a file, at the QP of the SPEC's settings."""

    def __init__(self, file: IO[bytes], sequence: Sequence, spec: Spec) -> None:
        assert spec.settings.qp is not None
        self._file, self._qp, self._size = file, spec.settings.qp, sequence.size
        self._spec = spec
        self.track = None if spec.outside else Track(spec, -1)
        self._levels = LevelFinder(sequence.size, sequence.info.fps)
        self._reference: list[Plane] = []
        self._preamble = headers.parameter_sets(self._size, sequence.info, self._qp)
        self.pictures = self.stream_bytes = 0
        self.points = self.subpel_points = 0.0 if self.track else math.nan

    @property
    def warnings(self) -> list[str]:
        return self.track.warnings if self.track else []

    def encode(self, frame: Frame, vectors: Table | None = None) -> Frame:
        """Returns the picture as a decoder will show it. Outside vectors come with each frame."""
        source = [Plane(plane, 8) for plane in _whole_macroblocks(frame)]
        reconstruction = [Plane(np.empty(plane.array.shape, np.uint8), 8) for plane in source]
        motion = self._motion(source[0], frame.index, vectors) if self.pictures else None
        picture = Picture(source, reconstruction, motion, self._qp)
        payload = picture.encode(headers.slice_header(self.pictures))
        if self.pictures:
            data = headers.nal_unit(headers.P_SLICE, payload)
        else:
            data = self._preamble + headers.nal_unit(headers.IDR_SLICE, payload)
        if self.pictures and self.track:
            self.track.search.finish(self.track.pair)
            self.points += self.track.pair.motion["points"].mean()
            self.subpel_points += self.track.pair.motion["subpel_points"].mean()
        self._file.write(data)
        self._levels.add(len(data), picture.farthest_dy / 4)
        self._reference, self.pictures, self.stream_bytes = (
            reconstruction,
            self.pictures + 1,
            self.stream_bytes + len(data),
        )
        y, u, v = (plane.array for plane in reconstruction)
        return Crop(*self._size).apply(Frame(y, u, v, frame.index))

    def finish(self) -> int:
        """Writes the level, and returns it."""
        level = self._levels.lowest
        if level is None:
            raise InputError(
                f"At QP {self._qp} the stream has more bits than any H.264 level allows. Use a higher --qp."
            )
        self._file.seek(headers.LEVEL_POSITION)
        self._file.write(bytes([level]))
        return level

    def _motion(self, luma: Plane, index: int, vectors: Table | None) -> Motion:
        if not (track := self.track):
            pair = Pair(luma, self._reference[0], Settings(range=0))
            pair.motion["fine_dx"], pair.motion["fine_dy"] = _macroblock_vectors(vectors, self._spec.label, index)
            pair.motion["done"] = True
            interpolator = Interpolator(pair.target, "h264")
            given = Reference(-1, pair, Search(), None, interpolator)
            return Motion(Decision([given]), interpolator, *self._reference[1:])
        pair = track.begin(luma, self._reference[0], (index, index - 1))
        order = track.search.prepare(pair)
        # A search with an order of its own cannot wait for each macroblock to be coded, so it runs first.
        if order is not None:
            search_blocks(track.search, pair, order, track.refiner)
        return Motion(Decision([track.as_reference()]), track.interpolator, *self._reference[1:])


def _macroblock_vectors(table: Table | None, label: str, index: int) -> Any:
    """dx and dy in eighths of a pixel, for a field that this encoder can code."""

    def refusal(cause: str) -> InputError:
        return InputError(
            f"{label}: frame {index} {cause}. rd codes one quarter-pixel vector into the previous frame for each "
            "16x16 block, so score this field with `compare`."
        )

    if table is None or np.any(table["ref"] != -1) or is_second_row(table).any():
        raise refusal("refers to another frame than the previous one")
    eighths = 8 * np.array([table["dx"], table["dy"]])
    if np.any(eighths % 2) or np.any(abs(eighths) > 8 * np.array(LONGEST_VECTOR)[:, None]):
        raise refusal("has a vector that is too fine or too long for H.264")
    cells = Cells(table)
    at_cells = eighths[:, cells.owners(table)]
    for axis, edges in ((1, cells.ys), (2, cells.xs)):
        if np.diff(at_cells, axis=axis).take(np.flatnonzero(edges[1:-1] % 16), axis).any():
            raise refusal("has several vectors within a 16x16 block")
    return eighths[:, cells.at_corners(table, 16)]


def _whole_macroblocks(frame: Frame) -> list[Samples]:
    """Edges repeat into the spare area, and grey gets neutral chroma."""
    height, width = frame.y.shape
    planes = [*frame.planes, *[np.full((height // 2, width // 2), 128, np.uint8)] * (3 - len(frame.planes))]
    if width % 16 == height % 16 == 0:
        return planes
    return [
        np.pad(plane, [(0, -length % side) for length in plane.shape], "edge")
        for plane, side in zip(planes, (16, 8, 8), strict=True)
    ]
