"""The two supplies of outside vectors. Each gives a frame's rows, with their references found."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from motiontool.analysis.outside.doubts import Doubts
from motiontool.analysis.outside.references import with_references
from motiontool.core.field import Table
from motiontool.core.frame import Frame
from motiontool.core.outside import Outside
from motiontool.core.settings import MAX_OFFSET, Settings
from motiontool.core.tiling import GIVEN_ROW, cropped
from motiontool.errors import InputError, missing_extra
from motiontool.io.clips.readers import is_compressed_video
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results.vector_formats import flo_files
from motiontool.io.results.vector_reader import VectorFile

if TYPE_CHECKING:
    from motiontool.io.clips.coded_vectors import CodedPicture

UNCODED = ("raw", "y4m")
# The frames at these offsets from the current one, as far as the clip has them.
Fetch = Callable[[Collection[int]], dict[int, Frame]]


class Supply(Protocol):
    """`offsets` are all that a row may have. `inferred` counts the rows whose reference was chosen by its match."""

    name: Path
    paths: list[Path]
    settings: Settings
    offsets: list[int]
    recorded_input: dict[str, Any]
    inferred: int

    def rows(self, current: Frame, fetch: Fetch) -> Table:
        """Frames are asked for in order."""

    def still_needs(self, index: int, current: int) -> bool:
        """Whether a frame after `current` may refer to this one."""

    def observe(self, table: Table, current: Frame, references: Mapping[int, Frame]) -> None: ...

    def unused_frame(self, first: int, last: int) -> int | None:
        """A frame with vectors that lies outside those that were read."""

    def warnings(self) -> list[str]: ...


class FileSupply:
    def __init__(self, request: Outside, settings: Settings, sequence: Sequence, cleanup: ExitStack) -> None:
        self._file = file = cleanup.enter_context(VectorFile(request, settings, sequence))
        self.name, self.settings, self.offsets, self.recorded_input = file.path, file.settings, file.offsets, file.input
        self.paths = list(flo_files(file.path).values()) if file.format == "flo" else [file.path]
        self.inferred, self._doubts = 0, Doubts(request, file.unit, file.settings.filter)

    def rows(self, current: Frame, fetch: Fetch) -> Table:
        table = self._file.table(current.index)
        if self._file.has_directions:
            table, inferred = with_references(table, current, fetch(self.offsets), self.settings.filter)
            self.inferred += inferred
        return table

    def still_needs(self, index: int, current: int) -> bool:
        return index > current + min(self.offsets)

    def observe(self, table: Table, current: Frame, references: Mapping[int, Frame]) -> None:
        if not self._file.is_beyond_doubt:
            self._doubts.add(table, current, references)

    def unused_frame(self, first: int, last: int) -> int | None:
        return next((frame for frame in self._file.frames if not first <= frame <= last), None)

    def warnings(self) -> list[str]:
        return [*self._file.warnings, *self._doubts.warnings()]


class StreamSupply:
    """References are inferred on the stream's own decoded pictures, whatever clip the vectors are then scored on."""

    def __init__(self, request: Outside, settings: Settings, sequence: Sequence, cleanup: ExitStack) -> None:
        from motiontool.io.clips.coded_vectors import FILTERS, CodedVectors

        self.name, self._sequence = request.path or sequence.paths[0], sequence
        self._coded = CodedVectors(self.name)
        cleanup.callback(self._coded.close)
        self._unread = iter(self._coded)
        self._ahead: deque[CodedPicture] = deque()
        self._behind: list[CodedPicture] = []
        luma_filter = settings.filter if "filter" in request.chosen else FILTERS[self._coded.codec]
        self.settings = settings._replace(block=16, distance=1, precision=4, filter=luma_filter)
        self.offsets = [side * step for step in range(1, MAX_OFFSET + 1) for side in (-1, 1)]
        self.paths, self.recorded_input, self.inferred = [self.name], dict[str, Any](), 0

    def rows(self, current: Frame, fetch: Fetch) -> Table:
        picture, info = self._advance(current.index), self._sequence.info
        height, width = picture.frame.y.shape
        if (width, height) not in ((info.width, info.height), self._sequence.size):
            raise InputError(
                f"{self.name} is {width}x{height}, but {self._sequence.name} is {info.width}x{info.height}. "
                "Give the clip that it was encoded from."
            )
        if not len(picture.rows):
            return np.zeros(0, GIVEN_ROW)
        candidates = {other.frame.index - current.index: other.frame for other in self._candidates(picture)}
        table, inferred = with_references(
            picture.rows, picture.frame, candidates, self.settings.filter, picture.is_split
        )
        self.inferred += inferred
        corner = (0, 0) if (width, height) == self._sequence.size else self._sequence.corner
        return cropped(table, *corner, *self._sequence.size)

    def _advance(self, index: int) -> CodedPicture:
        """Of the pictures before that frame, only the references are kept."""
        while self._ahead or self._read_ahead():
            picture = self._ahead[0]
            if picture.role.is_idr:
                self._behind = []
            if picture.frame.index == index:
                return picture
            self._behind += [self._ahead.popleft()] * picture.role.is_reference
            # An encoder may drop a B picture from its store before older ones.
            anchors = [other.frame.index for other in self._behind if not other.is_b][-picture.role.kept :]
            oldest = max(min(anchors, default=0), index - MAX_OFFSET)
            self._behind = [other for other in self._behind if other.frame.index >= oldest][-2 * picture.role.kept :]
        raise InputError(
            f"{self.name} ends before frame {index} of {self._sequence.name}. Add --frames to score only its length."
        )

    def _read_ahead(self) -> bool:
        picture = next(self._unread, None)
        self._ahead.extend(filter(None, [picture]))
        return picture is not None

    def _candidates(self, picture: CodedPicture) -> Iterator[CodedPicture]:
        """The references that were decoded before the picture, as many of the nearest as its lists hold."""
        while self._ahead[-1].is_b and len(self._ahead) <= MAX_OFFSET and self._read_ahead():
            pass
        earlier, later = (min(length, picture.role.kept) for length in picture.role.lists)
        behind = [other for other in reversed(self._behind) if other.order <= picture.order]
        yield from behind[:earlier]
        if not picture.is_b:  # The standard's own order for a P picture is that of decoding.
            yield from sorted(behind, key=lambda other: -other.order)[:earlier]
        ahead = [other for other in list(self._ahead)[1:] if other.role.is_reference and other.order <= picture.order]
        yield from ahead[:later]

    def still_needs(self, index: int, current: int) -> bool:
        return any(index == picture.frame.index for picture in self._behind)

    def observe(self, table: Table, current: Frame, references: Mapping[int, Frame]) -> None:
        """A stream's units are beyond doubt."""

    def unused_frame(self, first: int, last: int) -> int | None:
        return None

    def warnings(self) -> list[str]:
        hidden = f"FFmpeg exports no vectors for the B frames of {self.name}, so their blocks count as not given."
        return [hidden] * self._coded.hides_b_pictures


def open_supply(request: Outside, settings: Settings, sequence: Sequence, cleanup: ExitStack) -> Supply:
    if request.path is None:
        if sequence.info.container in UNCODED:
            raise InputError(
                f"{sequence.name} is {sequence.info.container} video, which holds no vectors. Give -a stream a coded "
                "clip, or name the coded clip with --vectors to score it on this one."
            )
        if len(sequence.paths) != 1 or not sequence.is_file:
            raise InputError(f"{sequence.name} is no single file, and -a stream reads one twice. Save it as one first.")
    elif not is_compressed_video(request.path):
        return FileSupply(request, settings, sequence, cleanup)
    elif request.is_converted:
        raise InputError(f"{request.path} is a coded stream, which states its own units. Drop the --vector- options.")
    try:
        return StreamSupply(request, settings, sequence, cleanup)
    except ImportError:
        raise missing_extra("Reading a stream's vectors", "PyAV", "video") from None
