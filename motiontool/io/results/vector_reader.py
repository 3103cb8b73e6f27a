"""Reads a vector file, and checks that it describes whole frames."""

from __future__ import annotations

import math
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Self

import numpy as np

from motiontool.core.field import ROW, Table, is_second_row
from motiontool.core.frame import MAX_SIDE
from motiontool.core.settings import FILTERS, MAX_BLOCK, MAX_OFFSET
from motiontool.errors import InputError, warn
from motiontool.io.results.csv_reader import CsvReader
from motiontool.io.results.folder import listed_files, read_summary

WHOLE_COLUMNS = ("frame", "ref", "x", "y", "w", "h")
ROWS_PER_CHUNK = 1 << 16


class VectorFile:
    """Rows may come in any order. They wait in a temporary file, so a long clip's need no memory.

    `offsets` holds every distance from a frame to one of its references. Of cost and points, only those
    named in `figures` are read. `input` is the clip that the summary of their run describes, if there is one.
    """

    def __init__(self, path: Path, figures: Sequence[str] = (), luma_filter: str | None = None) -> None:
        self.path, self._columns = path, (*WHOLE_COLUMNS, "dx", "dy", *figures)
        self._has_fractions = False
        self.offsets: set[int] = set()
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        self._pieces: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        try:
            with CsvReader(path, self._columns) as reader:
                for chunk in _chunks(reader, figures):
                    self._store(np.array(chunk, np.float64))
            if not self._pieces:
                raise InputError(f"{path} has no rows under its header. Give the vectors.csv of a finished run.")
            self._summary = read_summary(path.parent) or {}
            recorded = self._summary.get("input") if path.name in listed_files(self._summary) else None
            self.input = recorded if isinstance(recorded, dict) else {}
            self.filter = luma_filter or self._recorded_filter()
        except BaseException:
            self._spool.close()
            raise
        self.frames = sorted(self._pieces)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._spool.close()

    def rows(self, frame: int) -> Table:
        """One frame's rows in raster order."""
        data = bytearray()
        for position, length in self._pieces.get(frame, ()):
            self._spool.seek(position)
            data += self._spool.read(length)
        table = np.frombuffer(data, ROW)
        ordered: Table = table[np.lexsort((table["ref"], table["x"], table["y"]))]
        return ordered

    def table(self, frame: int, width: int, height: int) -> Table:
        """As `rows`, for a picture that they must cover exactly."""
        table = self.rows(frame)
        reach = int((table["x"] + table["w"]).max()), int((table["y"] + table["h"]).max())
        if reach != (width, height):
            raise InputError(
                f"{self.path}: the blocks of frame {frame} span {reach[0]}x{reach[1]}, but the input is "
                f"{width}x{height}. Give the --size and --crop of the run that wrote it, and all of its rows."
            )
        if fault := _coverage_fault(table[~is_second_row(table)]):
            raise InputError(
                f"{self.path}: in frame {frame}, {fault}. "
                "Each block needs one row, or two for an earlier and a later reference."
            )
        return table

    def _recorded_filter(self) -> str:
        """The vectors do not say how they were interpolated, but the summary of their run does."""
        settings = self._summary.get("settings") if self._has_fractions else None
        if isinstance(settings, dict) and settings.get("filter") in FILTERS:
            return str(settings["filter"])
        if self._has_fractions:
            warn(f"{self.path} has no summary.json beside it, so the {FILTERS[0]} filter is assumed. See --filter.")
        return FILTERS[0]

    def _store(self, cells: np.ndarray) -> None:
        cells = cells[np.argsort(cells[:, 0], kind="stable")]
        table = np.zeros(len(cells), ROW)
        for number, column in enumerate(self._columns[1:], 1):
            table[column] = cells[:, number]
        self._has_fractions |= bool(np.any(cells[:, 6:8] % 1))
        self.offsets.update(np.unique(table["ref"]).tolist())
        frames, starts = np.unique(cells[:, 0], return_index=True)
        for frame, rows in zip(frames, np.split(table, starts[1:]), strict=True):
            self._pieces[int(frame)].append((self._spool.tell(), rows.nbytes))
            self._spool.write(rows.tobytes())


def _chunks(reader: CsvReader, figures: Sequence[str]) -> Iterator[list[tuple[float, ...]]]:
    """Checked rows, with `ref` made relative to the frame."""
    places = [reader.columns[column] for column in (*WHOLE_COLUMNS, "dx", "dy")]
    chunk: list[tuple[float, ...]] = []
    dx: float
    dy: float
    for cells in reader:
        try:
            frame, ref, x, y, w, h, dx, dy = [int(cells[place]) for place in places]
        except ValueError:
            frame, ref, x, y, w, h = (reader.whole_number(cells, column) for column in WHOLE_COLUMNS)
            dx, dy = reader.number(cells, "dx"), reader.number(cells, "dy")
        if not (0 <= frame < 2**31 and ref >= 0 and 0 < abs(ref - frame) <= MAX_OFFSET):
            raise reader.error(
                f"frame {frame} refers to frame {ref}",
                f"Frames count from 0, and a reference lies 1 to {MAX_OFFSET} frames away.",
            )
        if not (0 < w <= MAX_BLOCK and 0 < h <= MAX_BLOCK and 0 <= x < MAX_SIDE and 0 <= y < MAX_SIDE):
            raise reader.error(
                f"the block is {w}x{h} at ({x}, {y})",
                f"Its sides must be 1 to {MAX_BLOCK}, within the picture.",
            )
        if not (abs(dx) <= MAX_SIDE and abs(dy) <= MAX_SIDE) or 8 * dx % 1 or 8 * dy % 1:
            raise reader.error(
                f"the vector is ({dx}, {dy})",
                f"Give multiples of 0.125 up to {MAX_SIDE}; a spreadsheet may have rounded them.",
            )
        values = [reader.number(cells, column) for column in figures]
        if not all(map(math.isfinite, values)):
            raise reader.error(f"{' or '.join(figures)} is not finite", "Restore the row.")
        chunk.append((frame, ref - frame, x, y, w, h, dx, dy, *values))
        if len(chunk) == ROWS_PER_CHUNK:
            yield chunk
            chunk = []
    if chunk:
        yield chunk


def _coverage_fault(table: Table) -> str | None:
    """Counts the blocks over each cell of the grid that their edges form."""
    left, top, right, bottom = table["x"], table["y"], table["x"] + table["w"], table["y"] + table["h"]
    xs, ys = np.unique(np.r_[0, left, right]), np.unique(np.r_[0, top, bottom])
    corners = np.zeros((len(ys), len(xs)), np.int32)
    for y, x, sign in ((top, left, 1), (top, right, -1), (bottom, left, -1), (bottom, right, 1)):
        np.add.at(corners, (np.searchsorted(ys, y), np.searchsorted(xs, x)), sign)
    cover = corners.cumsum(0).cumsum(1)[:-1, :-1]
    for row, col in np.argwhere(cover != 1)[:1]:
        return f"{cover[row, col]} rows cover the pixel at ({xs[col]}, {ys[row]})"
    return None
