"""Reads the results in a folder of `estimate` or `compare`."""

from __future__ import annotations

import dataclasses
import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from motiontool.errors import InputError
from motiontool.io.results.checksums import checksum
from motiontool.io.results.csv_reader import CsvReader
from motiontool.io.results.folder import read_summary
from motiontool.io.results.vector_reader import VectorFile

Key = tuple[str, str]
Figures = dict[str, float]


@dataclasses.dataclass
class Run:
    """One search on one sequence. `totals` is its row of results.csv."""

    frames: dict[int, Figures] = dataclasses.field(default_factory=dict)
    totals: Figures | None = None
    settings: dict[str, Any] = dataclasses.field(default_factory=dict)
    input: dict[str, Any] = dataclasses.field(default_factory=dict)
    seconds: float | None = None


class StoredResults:
    """`runs` is keyed by sequence and search. Only the CSV files are needed; summary.json adds the settings."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        if not (folder / "frames.csv").is_file():
            cause = "has no frames.csv" if folder.is_dir() else "is not a folder"
            raise InputError(f"{folder} {cause}. Name a folder that `estimate -o` or `compare -o` wrote.")
        self.summary = read_summary(folder) or {}
        self.is_batch = self.summary.get("command") == "compare" or (folder / "results.csv").is_file()
        self.runs: defaultdict[Key, Run] = defaultdict(Run)
        for key, reader, cells in self._rows("frames.csv", "frame", "psnr_y", "points_per_block"):
            frame = reader.whole_number(cells, "frame")
            if frame in self.runs[key].frames:
                raise reader.error(f"frame {frame} of {key[1]} on {key[0]} is there twice", "Remove one row.")
            self.runs[key].frames[frame] = _figures(reader, cells, "psnr_y", "points_per_block", "psnr_y_zero")
        if (folder / "results.csv").is_file():
            for key, reader, cells in self._rows("results.csv", "psnr_y_mean", "points_per_block"):
                if self.runs[key].totals:
                    raise reader.error(f"{key[1]} on {key[0]} is there twice", "Remove one row.")
                totals = self.runs[key].totals = _figures(
                    reader, cells, "psnr_y_mean", "points_per_block", "search_seconds"
                )
                self.runs[key].seconds = totals.pop("search_seconds", None)
        for (sequence, algorithm), run in self.runs.items():
            run.settings = self._table("algorithms", algorithm) or self._table("settings")
            run.input = self._table("sequences", sequence) or self._table("input")
            if isinstance(seconds := self._table("timing").get("search_seconds"), float):
                run.seconds = seconds

    def checksums(self) -> dict[Key, dict[int, int]]:
        """Of each frame's vectors."""
        found: dict[Key, dict[int, int]] = defaultdict(dict)
        if not self.is_batch and (self.folder / "vectors.csv").is_file():
            with VectorFile(self.folder / "vectors.csv", luma_filter="h264") as vectors:
                found[self._single_key()] = {frame: checksum(vectors.rows(frame)) for frame in vectors.frames}
        elif (self.folder / "checksums.csv").is_file():
            for key, reader, cells in self._rows("checksums.csv", "frame", "checksum"):
                found[key][reader.whole_number(cells, "frame")] = reader.whole_number(cells, "checksum")
        else:
            raise InputError(
                f"--exact needs vectors.csv or checksums.csv, and {self.folder} has neither. "
                "Run again with vectors in --write."
            )
        return found

    def _rows(self, name: str, *required: str) -> Iterator[tuple[Key, CsvReader, list[str]]]:
        with CsvReader(self.folder / name, ("sequence", "algorithm") * self.is_batch + required) as reader:
            self.is_batch = self.is_batch or {"sequence", "algorithm"} <= reader.columns.keys()
            single = self._single_key()
            for cells in reader:
                key = (reader.text(cells, "sequence"), reader.text(cells, "algorithm")) if self.is_batch else single
                yield key, reader, cells

    def _single_key(self) -> Key:
        path, algorithm = self._table("input").get("path", "the sequence"), self._table("settings").get("algorithm")
        return unicodedata.normalize("NFC", Path(str(path)).stem), str(algorithm or "the search")

    def _table(self, *keys: str) -> dict[str, Any]:
        found: Any = self.summary
        for key in keys:
            found = found.get(key) if isinstance(found, dict) else None
        return found if isinstance(found, dict) else {}


def _figures(reader: CsvReader, cells: list[str], *columns: str) -> Figures:
    """An empty cell is NaN, which is how pandas and spreadsheets write one."""
    return {
        column: reader.number(cells, column) if cells[reader.columns[column]].strip() else math.nan
        for column in columns
        if column in reader.columns
    }
