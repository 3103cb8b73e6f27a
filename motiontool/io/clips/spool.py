"""Keeps a decoder's frames in a temporary file, for a clip that is read many times."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

import numpy as np

from motiontool.core.frame import Samples
from motiontool.io.clips.source import Source

MAX_BYTES = 512 << 20


class SpooledSource:
    """Gives the same frames as `source`. A clip that does not fit is simply decoded each time."""

    def __init__(self, source: Source) -> None:
        self.source, self.paths, self.info = source, source.paths, source.info
        self._file: IO[bytes] | None = None
        self._shapes: list[tuple[int, ...]] = []
        self._start = self._count = 0
        self._is_whole = self._is_abandoned = False

    def read(self, start: int) -> Iterator[list[Samples]]:
        if start != self._start:
            self._start, self._count, self._is_whole = start, 0, False
        if self._file:
            self._file.seek(0)
            for _ in range(self._count):
                planes = [np.empty(shape, self.info.format.dtype) for shape in self._shapes]
                for plane in planes:
                    self._file.readinto(plane)  # type: ignore[attr-defined]
                yield planes
        if not self._is_whole:
            for planes in self.source.read(start + self._count):
                if not self._is_abandoned:
                    self._keep(planes)
                yield planes
            self._is_whole = not self._is_abandoned

    def close(self) -> None:
        self._abandon()
        self.source.close()

    def _keep(self, planes: list[Samples]) -> None:
        with suppress(OSError):
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115 - it outlives the call.
            if self._file.tell() + sum(plane.nbytes for plane in planes) <= MAX_BYTES:
                self._file.writelines(np.ascontiguousarray(plane, self.info.format.dtype).data for plane in planes)
                self._file.flush()
                self._shapes, self._count = [plane.shape for plane in planes], self._count + 1
                return
        self._abandon()

    def _abandon(self) -> None:
        if self._file:
            with suppress(OSError):
                self._file.close()
        self._file, self._count, self._is_whole, self._is_abandoned = None, 0, False, True
