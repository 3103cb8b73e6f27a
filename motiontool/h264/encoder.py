"""Frames in; a stream and the decoder's pictures out."""

from __future__ import annotations

import time
from collections import deque
from contextlib import AbstractContextManager, nullcontext
from typing import IO

import numpy as np

from motiontool.core.field import Table
from motiontool.core.frame import Frame, Samples
from motiontool.core.plane import Plane
from motiontool.core.settings import Settings
from motiontool.errors import InputError
from motiontool.h264 import headers
from motiontool.h264.choice import Chooser
from motiontool.h264.given import block_field
from motiontool.h264.inter import Predictor
from motiontool.h264.levels import LevelFinder
from motiontool.h264.picture import Picture
from motiontool.h264.references import ReferencePicture
from motiontool.h264.searching import Searcher
from motiontool.h264.splits import Given, SplitSource
from motiontool.io.clips.geometry import Crop
from motiontool.io.clips.sequence import Sequence
from motiontool.search.spec import Spec

# Raise it whenever the streams change, so that no table mixes two encoders.
REVISION = 2
NEUTRAL_CHROMA = 128


class Encoder:
    """Writes one IDR picture and then P pictures to a file, at the QP of the SPEC's settings.

    `searcher` is None for vectors from outside.
    """

    def __init__(self, file: IO[bytes], sequence: Sequence, spec: Spec) -> None:
        assert spec.settings.qp is not None
        self._file = file
        self._sequence = sequence
        self._label = spec.label
        self._qp = spec.settings.qp
        self._levels = LevelFinder(sequence.size, sequence.info.fps)
        if spec.outside:
            self.searcher = None
            self._settings = Settings(range=0)
            self._references: deque[ReferencePicture] = deque(maxlen=headers.MAX_REFERENCES)
            self._most_references = 1
        else:
            self.searcher = Searcher(spec)
            self._settings = spec.settings
            self._references = deque(maxlen=spec.settings.refs)
            self._most_references = spec.settings.refs
        self._default_references = self._most_references
        # The sequence's parameters are known only at the end, so the stream starts with room for the longest.
        possible = range(self._most_references, (self._references.maxlen or 0) + 1)
        self._room = max(len(self._sequence_parameters(0, count)) for count in possible)
        self.pictures = self.stream_bytes = 0
        self._elapsed = 0.0

    @property
    def seconds(self) -> float:
        """The time spent coding, the search's included."""
        return self._elapsed - (self.searcher.setup_seconds if self.searcher else 0)

    @property
    def warnings(self) -> list[str]:
        return self.searcher.warnings if self.searcher else []

    def encode(self, frame: Frame, vectors: Table | None = None) -> Frame:
        """Returns the picture as a decoder will show it. Outside vectors come with each frame."""
        started = time.perf_counter()
        source = [Plane(plane, 8) for plane in _whole_macroblocks(frame)]
        decoded = [Plane(np.empty(plane.array.shape, np.uint8), 8) for plane in source]
        if self.pictures:
            picture, data = self._p_picture(source, decoded, frame.index, vectors)
        else:
            picture, data = self._idr_picture(source, decoded)
        self._file.write(data)
        self._levels.add(len(data), picture.farthest_dy / 4, self._most_references)
        self._references.appendleft(ReferencePicture(decoded, self._settings))
        self.pictures += 1
        self.stream_bytes += len(data)
        self._elapsed += time.perf_counter() - started
        y, u, v = (plane.array for plane in decoded)
        return Crop(*self._sequence.size).apply(Frame(y, u, v, frame.index))

    def finish(self) -> int:
        """Writes the sequence's parameters, and returns the level."""
        level = self._levels.lowest
        if level is None:
            raise InputError(
                f"At QP {self._qp} the stream has more bits or references than any H.264 level allows. "
                "Use a higher --qp, or fewer references."
            )
        self._file.seek(0)
        self._file.write(self._sequence_parameters(level, self._most_references))  # Zeros may follow a NAL unit.
        return level

    def _sequence_parameters(self, level: int, references: int) -> bytes:
        return headers.sequence_parameters(self._sequence.size, self._sequence.info, level, references)

    def _idr_picture(self, source: list[Plane], decoded: list[Plane]) -> tuple[Picture, bytes]:
        picture = Picture(source, decoded, Chooser(self._qp))
        payload = picture.encode(headers.idr_slice_header())
        preamble = bytes(self._room) + headers.picture_parameters(self._qp, self._default_references)
        return picture, preamble + headers.nal_unit(headers.IDR_SLICE, payload)

    def _p_picture(
        self, source: list[Plane], decoded: list[Plane], index: int, vectors: Table | None
    ) -> tuple[Picture, bytes]:
        references = list(self._references)
        finding: AbstractContextManager[SplitSource]
        if self.searcher:
            # Interpolating comes first, since it is the encoder's time and not the search's.
            planes = [(reference.interpolator, reference.u, reference.v) for reference in references]
            finding = self.searcher.searching(source[0], index, references)
        else:
            field = block_field(vectors, self._label, index)
            count = int(-field[..., 0].min())
            planes = [(reference.interpolator, reference.u, reference.v) for reference in references[:count]]
            finding = nullcontext(Given(field))
            self._most_references = max(self._most_references, count)

        with finding as splits:
            chooser = Chooser(self._qp, Predictor(planes, splits.grid, splits.cell_side), splits)
            picture = Picture(source, decoded, chooser)
            payload = picture.encode(headers.p_slice_header(self.pictures, len(planes), self._default_references))
        return picture, headers.nal_unit(headers.P_SLICE, payload)


def _whole_macroblocks(frame: Frame) -> list[Samples]:
    """Edges repeat into the spare area, and grey gets neutral chroma."""
    height, width = frame.y.shape
    planes = list(frame.planes)
    if frame.u is None:
        neutral = np.full((height // 2, width // 2), NEUTRAL_CHROMA, np.uint8)
        planes += [neutral, neutral]
    if width % 16 == height % 16 == 0:
        return planes
    return [
        np.pad(plane, [(0, -length % side) for length in plane.shape], "edge")
        for plane, side in zip(planes, (16, 8, 8), strict=True)
    ]
