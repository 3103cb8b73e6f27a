"""A clip that is stored as one file a frame."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from motiontool.core.frame import Samples
from motiontool.errors import InputError, InputWarning, warn
from motiontool.io.clips.source import ClipInfo, Given, Source


class Series:
    """The files may be pictures of any kind, or raw frames."""

    def __init__(self, paths: list[Path], given: Given, open_file: Callable[[str, Given], Source]) -> None:
        self.paths, self._open_file = paths, open_file
        with closing(open_file(str(paths[0]), given)) as first:
            info = first.info
            self._only_frame(first, paths[0])
        is_raw = info.container == "raw"
        self._given = given._replace(size=(info.width, info.height), format=info.format) if is_raw else given
        self.info = dataclasses.replace(info, frames=len(paths), sources={**info.sources, "frames": "counted"})

    def read(self, start: int) -> Iterator[list[Samples]]:
        for path in self.paths[start:]:
            # What there is to warn of has been said for the first file.
            with (
                warnings.catch_warnings(action="ignore", category=InputWarning),
                closing(self._open_file(str(path), self._given)) as source,
            ):
                if _kind(source.info) != _kind(self.info):
                    raise InputError(
                        f"{path} is {_kind(source.info)}, but {self.paths[0]} is {_kind(self.info)}. "
                        "Pick pictures of one kind with a quoted glob."
                    )
                planes = self._only_frame(source, path)
            yield planes

    def close(self) -> None:
        """No file stays open."""

    def _only_frame(self, source: Source, path: Path) -> list[Samples]:
        frames = list(islice(source.read(0), 1 if source.info.container == "images" else 2))
        if len(frames) != 1:
            raise InputError(
                f"{path} is a clip, and not one frame of {source.info.width}x{source.info.height}. "
                "Name one clip, or give several to `motiontool compare`."
            )
        if (pages := source.info.frames or 1) > 1:
            warn(f"{path} holds {pages} pages, and of several files only the first page is read. Name it alone.")
        return frames[0]


def _kind(info: ClipInfo) -> str:
    return f"{info.width}x{info.height} {info.format.name}{' of floating-point or wide samples' * info.holds_numbers}"
