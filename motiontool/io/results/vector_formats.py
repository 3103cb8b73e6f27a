"""The formats that vectors come in. Each reader yields chunks of rows, as columns under our names."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from motiontool.core.field import ROW
from motiontool.errors import InputError
from motiontool.io.clips.source import decoding
from motiontool.io.opening import open_input
from motiontool.io.results.csv_reader import MAX_LINE_CHARACTERS, open_text
from motiontool.io.results.flo import read_flo
from motiontool.io.results.vector_columns import FIGURES, VECTORS, VectorColumns

if TYPE_CHECKING:
    from numpy.typing import NDArray

Chunk: TypeAlias = "dict[str, NDArray[Any]]"

ROWS_PER_CHUNK = 1 << 14
FRACTIONAL = ("unit", "given", *VECTORS[0], *VECTORS[1])
TEXT = -math.inf  # Stands for a cell that holds no number.
YUVIEW_COLUMNS = ("line", "frame", "x", "y", "w", "h", "dx", "dy", "unit")


def format_of(path: Path) -> str:
    """One of flo, npz, yuview and table."""
    if path.is_dir():
        return "flo"
    if not path.is_file():  # A pipe can be read only once.
        return "table"
    with open_input(path) as file:
        head = file.read(64)
    if head.startswith((b"PIEH", b"PK\3\4")):
        return "flo" if head.startswith(b"PIEH") else "npz"
    return "yuview" if re.search(rb"^\W*% *;", head.replace(b"\0", b"")) else "table"


def _chunks(names: Iterable[str], rows: Iterator[list[float]]) -> Iterator[Chunk]:
    while batch := list(islice(rows, ROWS_PER_CHUNK)):
        yield dict(zip(names, np.array(batch, np.float64).T, strict=True))


def table_chunks(path: Path, mapping: str | None, warnings: list[str]) -> Iterator[Chunk]:
    with VectorColumns(path, mapping) as reader:
        notes = None
        for chunk in _chunks(["line", *reader.found], _table_rows(reader)):
            if notes is None:
                notes = [ours for ours in reader.guessed if _holds_notes(chunk[ours], reader.found)]
                warnings += [
                    f"{path}: the column {reader.found[ours].name} does not hold numbers, so it is ignored."
                    for ours in notes
                ]
            for ours in reader.guessed - set(notes):
                for line in chunk["line"][chunk[ours] == TEXT][:1]:
                    raise InputError(f"{path}, line {line:.0f}: {ours} is not a number. Write it plainly, as in 4.")
            columns = {ours: chunk[ours] + column.shift for ours, column in reader.found.items() if ours not in notes}
            yield columns | {"line": chunk["line"]}


def _holds_notes(cells: NDArray[Any], columns: Collection[str]) -> bool:
    """Text among numbers is more likely a damaged cell, except in a table that we wrote."""
    is_ours = all(name in columns for name in ROW.names or ())
    return bool(not np.isfinite(cells).any() or (is_ours and (cells == TEXT).any()))


def _table_rows(reader: VectorColumns) -> Iterator[list[float]]:
    def number_or_text(cells: list[str], column: str) -> float:
        try:
            return reader.number_or_nan(cells, column)
        except InputError:
            return TEXT

    kinds = dict.fromkeys(FRACTIONAL, reader.number_or_nan) | dict.fromkeys([*FIGURES, *reader.guessed], number_or_text)
    readers = [
        (kinds.get(ours, reader.whole_number), name, reader.columns[name]) for ours, (name, _) in reader.found.items()
    ]
    for cells in reader:
        row: list[float] = [reader.line]
        for read, name, place in readers:
            is_plain = len(cell := cells[place]) < 10 and cell.isascii() and cell.removeprefix("-").isdigit()
            row.append(int(cell) if is_plain else read(cells, name))
        yield row


def yuview_chunks(path: Path) -> Iterator[Chunk]:
    """Of several vector types, those are read whose names tell the reference: MV-2 and MV+1, or MVL0 and MVL1."""
    with open_text(path) as file:
        lines = enumerate(iter(lambda: file.readline(MAX_LINE_CHARACTERS), ""), 1)
        rows = ((number, re.sub(r'[\s"]', "", line).rstrip(";").split(";")) for number, line in lines)
        titles: dict[str, str] = {}
        scales: dict[str, float] = {}
        kind, number, first = "", 0, []
        try:
            for number, cells in rows:
                if cells[:2] == ["%", "type"] and cells[4:5] == ["vector"]:
                    titles[kind := cells[2]] = cells[3]
                elif cells[:2] == ["%", "type"]:
                    kind = cells[2]
                elif cells[:2] == ["%", "scaleFactor"]:
                    scales[kind] = float(cells[2])
                elif cells[0] and not cells[0].startswith("%"):
                    first = [(number, cells)]
                    break
            column, references = _yuview_references(path, titles)

            def vectors() -> Iterator[list[float]]:
                nonlocal number
                for number, cells in (row for part in (first, rows) for row in part if row[1] != [""]):
                    if (kind := cells[5]) in references:
                        frame, x, y, w, h, _, dx, dy = map(int, cells)
                        yield [number, frame, x, y, w, h, dx, dy, scales.get(kind, 1), *references[kind]]

            yield from _chunks([*YUVIEW_COLUMNS, *column], vectors())
        except InputError:
            raise
        except (ValueError, IndexError, OverflowError):
            raise InputError(
                f"{path}, line {number}: this is no line of YUView statistics. "
                "A vector is written frame;x;y;w;h;type;dx;dy, in whole numbers."
            ) from None


def _yuview_references(path: Path, titles: dict[str, str]) -> tuple[list[str], dict[str, list[int]]]:
    if offsets := {kind: [int(title[2:])] for kind, title in titles.items() if re.fullmatch(r"MV[+-][0-9]+", title)}:
        return ["offset"], offsets
    lists = {kind: title[-1] for kind, title in titles.items() if re.fullmatch(r"(?i)MV_?L[01]", title)}
    if lists:
        return ["direction"], {kind: [1 if number == "1" else -1] for kind, number in lists.items()}
    if len(titles) != 1:
        raise InputError(
            f"{path} declares {len(titles)} vector types, so its motion cannot be told. "
            "Keep one, or name them MVL0 and MVL1."
        )
    return [], {kind: [] for kind in titles}


def npz_chunks(path: Path) -> Iterator[Chunk]:
    """NumPy would load each array whole."""
    import zipfile

    with open_input(path) as file, decoding(path, "vectors.npz"), zipfile.ZipFile(file) as archive:
        if not {"frame.npy", "rows.npy", "table.npy"} <= set(archive.namelist()):
            raise InputError(
                f"{path} is an archive without the arrays frame, rows and table. "
                "Give a vectors.npz of `estimate`, or save the table as CSV."
            )
        frames, counts = (np.lib.format.read_array(archive.open(f"{name}.npy")) for name in ("frame", "rows"))
        with archive.open("table.npy") as member:
            np.lib.format.read_magic(member)
            dtype = np.lib.format.read_array_header_1_0(member)[2]
            names = [name for name in (*(ROW.names or ()), "given") if name in (dtype.names or ()) or name != "given"]
            for frame, count in zip(frames.tolist(), counts.tolist(), strict=True):
                table = np.frombuffer(member.read(count * dtype.itemsize), dtype, count)
                yield {name: table[name].astype(float) for name in names} | {"frame": np.full(count, float(frame))}


def flo_files(path: Path) -> dict[int, Path]:
    """By the last number in each name, which is the frame's."""
    numbered: dict[int, Path] = {}
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        if file == path or (file.suffix.lower() == ".flo" and not file.name.startswith(".")):
            numbers = re.findall("[0-9]{1,9}", file.stem)
            if not numbers or numbered.setdefault(int(numbers[-1]), file) != file:
                raise InputError(f"The name of {file} tells no frame of its own. Number the files, as in 000001.flo.")
    if not numbered:
        raise InputError(f"{path} is a folder without .flo files. Name a vector file, such as its vectors.csv.")
    return numbered


def flo_chunks(path: Path, block: int, window: tuple[int, int, int, int] | None) -> Iterator[Chunk]:
    """Each block gets the median of its known pixels.

    `window` is the left, top, width and height of the part of the clip that is read. Larger flow is cut to it.
    """
    for frame, file in flo_files(path).items():
        flow = read_flo(file)
        if window and flow.shape[1::-1] != window[2:]:
            left, top, width, height = window
            flow = flow[top : top + height, left : left + width]
        y, x = np.mgrid[: flow.shape[0] : block, : flow.shape[1] : block]
        flow = np.pad(flow, [(0, -side % block) for side in flow.shape[:2]] + [(0, 0)], constant_values=math.nan)
        pixels = flow.reshape(len(y), block, -1, block, 2).transpose(4, 0, 2, 1, 3).reshape(2, x.size, -1)
        pixels, known = np.sort(pixels), np.isfinite(pixels).sum(-1, keepdims=True)  # NaN sorts last.
        middles = np.take_along_axis(pixels, np.concatenate([(known - 1) // 2, known // 2], -1), -1)
        dx, dy = middles.mean(-1, dtype=float)
        yield {"frame": np.full(x.size, frame), "x": x.ravel(), "y": y.ravel(), "dx": dx, "dy": dy}
