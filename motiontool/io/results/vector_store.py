"""Checks rows from any format, turns them into our units, and keeps them on disk by frame."""

from __future__ import annotations

import math
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from motiontool.core.field import Table
from motiontool.core.frame import MAX_SIDE
from motiontool.core.outside import Outside
from motiontool.core.settings import MAX_BLOCK, MAX_OFFSET
from motiontool.core.tiling import GIVEN_ROW
from motiontool.errors import InputError
from motiontool.io.results.vector_columns import POSITIONS
from motiontool.io.results.vector_formats import Chunk


class VectorStore:
    """Rows may come in any order. They wait in a temporary file, so a long clip's need no memory.

    What needs the whole file or the settings is left as it was written: `columns` says what `x`, `y` and `ref` hold,
    and `w` and `h` are 0 where there are none. The other members sum up the rows. Unless the store `is_exact`,
    vectors are rounded to eighths of a pixel.
    """

    def __init__(self, request: Outside, is_exact: bool) -> None:
        self._request, self._is_exact = request, is_exact
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        self._pieces: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self.columns: set[str] = set()
        self.refs: Counter[int] = Counter()
        self.unit, self.precision = 1.0, 1
        self.rounded = self.largest_side = self.spacing = 0
        self.corner = (MAX_SIDE, MAX_SIDE)

    def close(self) -> None:
        self._spool.close()

    @property
    def frames(self) -> list[int]:
        return sorted(self._pieces)

    def rows(self, frame: int) -> Table:
        data = bytearray()
        for position, length in self._pieces.get(frame, ()):
            self._spool.seek(position)
            data += self._spool.read(length)
        return np.frombuffer(data, GIVEN_ROW)

    def add(self, chunk: Chunk) -> None:
        self.columns = set(chunk)
        frames, table = chunk["frame"], np.zeros(len(chunk["frame"]), GIVEN_ROW)
        self._place(chunk, table)
        self._refer(chunk, table)
        self._aim(chunk, table)
        for name in ("cost", "points", "subpel_points"):
            table[name] = np.where(np.isfinite(figures := chunk.get(name, math.nan)), figures, math.nan)
        order = np.argsort(frames, kind="stable")
        numbers, starts = np.unique(frames[order], return_index=True)
        for frame, rows in zip(numbers, np.split(table[order], starts[1:]), strict=False):
            self._pieces[int(frame)].append((self._spool.tell(), rows.nbytes))
            self._spool.write(rows.tobytes())

    def _place(self, chunk: Chunk, table: Table) -> None:
        x, y = next((chunk[x], chunk[y]) for x, y in POSITIONS if x in chunk)
        has_sides = "w" in chunk or "size" in chunk
        w, h = (chunk.get(name, chunk.get("size", 0 * x)) for name in "wh")
        self._require(
            chunk,
            (np.minimum(w, h) >= has_sides) & (np.maximum(w, h) <= MAX_BLOCK) & _within(x, y, low=0),
            lambda i: f"the block is {f'{w[i]:.0f}x{h[i]:.0f} ' * has_sides}at ({x[i]:.0f}, {y[i]:.0f})",
            f"Its sides must be 1 to {MAX_BLOCK}, within the picture.",
        )
        table["x"], table["y"], table["w"], table["h"] = x, y, w, h
        self.largest_side = int(np.max([w, h], initial=self.largest_side))
        self.corner = int(x.min(initial=self.corner[0])), int(y.min(initial=self.corner[1]))
        self.spacing = math.gcd(self.spacing, int(np.gcd.reduce(np.r_[table["x"], table["y"]])))

    def _refer(self, chunk: Chunk, table: Table) -> None:
        frames = chunk["frame"]
        self._require(
            chunk, (frames >= 0) & (frames < 2**31), lambda i: f"frame is {frames[i]:.0f}", "Frames count from 0."
        )
        if "ref" in chunk or "offset" in chunk:
            refs = chunk["ref"] - frames if "ref" in chunk else chunk["offset"]
            self._require(
                chunk,
                (frames + refs >= 0) & (refs != 0) & (abs(refs) <= MAX_OFFSET),
                lambda i: f"frame {frames[i]:.0f} refers to frame {frames[i] + refs[i]:.0f}",
                f"Frames count from 0, and a reference lies 1 to {MAX_OFFSET} frames away. If the column holds no "
                "frame number, map it to offset or ref_index with --vector-columns.",
            )
        elif "direction" in chunk:
            refs = chunk["direction"]
            self._require(
                chunk, abs(refs) == 1, lambda i: f"the direction is {refs[i]:.0f}", "Write -1 for earlier, 1 for later."
            )
        else:
            refs = chunk.get("ref_index", 0 * frames)
            self._require(
                chunk, refs < 32, lambda i: f"the reference index is {refs[i]:.0f}", "Give 0 for the nearest, up to 31."
            )
            chunk["given"] = np.where(refs < 0, 0, chunk.get("given", 1))  # Encoders mark intra blocks so.
            refs = np.maximum(refs, 0)
        table["ref"] = refs
        self.refs.update(
            dict(zip(*(item.tolist() for item in np.unique(table["ref"], return_counts=True)), strict=True))
        )

    def _aim(self, chunk: Chunk, table: Table) -> None:
        request = self._request
        if "dx" in chunk:
            written, units = np.array([chunk["dx"], chunk["dy"]]), chunk.get("unit", np.ones(1))
        else:
            written, units = np.array([chunk["source_x"] - table["x"], chunk["source_y"] - table["y"]]), np.ones(1)
        if request.unit:
            units = np.full(1, request.unit)
        self._require(chunk, units > 0, lambda i: f"the unit is {units[i]:g}", "Give the number of steps to a pixel.")
        self.unit = float(units.max(initial=0)) or self.unit
        table["given"] = ~np.isnan(written).all(0) & (chunk.get("given", 1) != 0)
        with np.errstate(all="ignore"):
            vectors = np.where(table["given"], written / units, 0)[:: -1 if request.swap else 1]
        self._require(
            chunk,
            _within(vectors[0], vectors[1], low=-MAX_SIDE),
            lambda i: f"the vector is ({written[0, i]:g}, {written[1, i]:g})",
            f"Give two numbers of up to {MAX_SIDE} pixels, or leave both empty for a block without a vector.",
        )
        if self._is_exact:
            table["dx"], table["dy"] = -vectors if request.negate else vectors
            return
        eighths = np.round((-8 if request.negate else 8) * vectors).astype(np.int64)
        self.rounded += int(np.any(abs(abs(eighths) - 8 * abs(vectors)) > 1e-3, axis=0).sum())
        self.precision = max(self.precision, 8 // math.gcd(8, int(np.gcd.reduce(eighths, axis=None))))
        table["dx"], table["dy"] = eighths / 8

    def _require(self, chunk: Chunk, is_sound: Any, cause: Callable[[int], str], remedy: str) -> None:
        for i in np.flatnonzero(~is_sound)[:1].tolist():
            place = f"line {chunk['line'][i]:.0f}" if "line" in chunk else f"frame {chunk['frame'][i]:.0f}"
            raise InputError(f"{self._request.path}, {place}: {cause(i)}. {remedy}")


def _within(x: Any, y: Any, low: int) -> Any:
    return (np.minimum(x, y) >= low) & (np.maximum(x, y) <= MAX_SIDE)
