"""Reads the results in a folder of `estimate`, `compare` or `rd`."""

from __future__ import annotations

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from motiontool.analysis.metrics import psnr_ceiling
from motiontool.core.outside import Outside
from motiontool.core.settings import Settings
from motiontool.errors import InputError
from motiontool.experiments.labels import as_label
from motiontool.io.results.checksums import checksum, file_checksum
from motiontool.io.results.csv_reader import CsvReader
from motiontool.io.results.folder import listed_files, read_summary
from motiontool.io.results.vector_reader import VectorFile, searched_size

Key = tuple[str, str]
Figures = dict[str, float]

POINTS = {
    "points_per_block": "points",
    "subpel_points_per_block": "sub-pixel points",
    "extra_points_per_block": "extra points",
}
# What a run on vectors from outside says of them.
SHARES = ("given_percent", "inferred_percent")


@dataclasses.dataclass
class Run:
    """One search on one sequence. `rows` are its frames, or in `rd` its QPs. `totals` is its row of results.csv."""

    rows: dict[int, Figures] = dataclasses.field(default_factory=dict)
    totals: Figures | None = None
    settings: dict[str, Any] = dataclasses.field(default_factory=dict)
    input: dict[str, Any] = dataclasses.field(default_factory=dict)
    seconds: float | None = None
    shares: Figures = dataclasses.field(default_factory=dict)

    @property
    def perfect_frames(self) -> int:
        return sum(row["psnr_y"] == math.inf for row in self.rows.values())

    @cached_property
    def ceiling(self) -> float:
        """What a perfect frame counts as. Without a summary to give the size, it is infinite."""
        width, height = searched_size(self.input) or (0, 0)
        depth = self.input.get("depth", 0)
        if width * height > 0 and depth in range(8, 17):
            return psnr_ceiling(width * height, int(depth))
        return math.inf


class StoredResults:
    """`runs` is keyed by sequence and search. Only the CSV files are needed; summary.json adds the settings."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary = read_summary(folder) or {}
        self.is_rd = self._has("rd.csv")
        if not (self.is_rd or self._has("frames.csv")):
            cause = "has no frames.csv or rd.csv of its own" if folder.is_dir() else "is not a folder"
            raise InputError(f"{folder} {cause}. Name a folder that `estimate`, `compare` or `rd` wrote with -o.")
        self.is_batch = self.is_rd or self.summary.get("command") == "compare" or self._has("results.csv")
        # The first encoder wrote no revision.
        self.encoder_revision = self.summary.get("encoder_revision", 1) if self.is_rd and self.summary else None
        self.runs: defaultdict[Key, Run] = defaultdict(Run)
        self.unit = "QP" if self.is_rd else "frame"
        table, required = ("rd.csv", ("qp", "kbps")) if self.is_rd else ("frames.csv", ("frame",))
        for key, reader, cells in self._rows(table, *required, "psnr_y", "points_per_block"):
            number = reader.whole_number(cells, required[0])
            if number in self.runs[key].rows:
                raise reader.error(f"{self.unit} {number} of {key[1]} on {key[0]} is there twice", "Remove one row.")
            self.runs[key].rows[number] = _figures(reader, cells, "kbps", "psnr_y", "psnr_y_zero", *POINTS)
            if self.is_rd and "search_seconds" in reader.columns:
                seconds = reader.number_or_nan(cells, "search_seconds")
                self.runs[key].seconds = (self.runs[key].seconds or 0) + seconds
        if self._has("results.csv"):
            for key, reader, cells in self._rows("results.csv", "psnr_y_mean", "points_per_block"):
                if self.runs[key].totals:
                    raise reader.error(f"{key[1]} on {key[0]} is there twice", "Remove one row.")
                totals = self.runs[key].totals = _figures(reader, cells, "psnr_y_mean", "search_seconds", *POINTS)
                self.runs[key].seconds = totals.pop("search_seconds", None)
                self.runs[key].shares = _figures(reader, cells, *SHARES)
        for (sequence, algorithm), run in self.runs.items():
            run.settings = self._table("algorithms", algorithm) or self._table("settings")
            run.input = self._table("sequences", sequence) or self._table("input")
            if isinstance(total := self._table("timing").get("search_seconds"), float):
                run.seconds = total
            run.shares |= {name: share for name in SHARES if isinstance(share := self.summary.get(name), int | float)}
            if "outside" in run.settings:  # Their points may be unknown.
                for figures in (*run.rows.values(), run.totals or {}):
                    for name in [name for name in POINTS if math.isnan(figures.get(name, 0))]:
                        del figures[name]

    def vector_file(self, key: Key) -> Path | None:
        names = [self._table("vectors", key[0]).get(key[1])] if self.is_batch else ["vectors.csv", "vectors.npz"]
        return next((self.folder / name for name in names if isinstance(name, str) and self._has(name)), None)

    def checksums(self) -> dict[Key, dict[int, int]]:
        """Of each frame's vectors, or of each QP's stream."""
        found: dict[Key, dict[int, int]] = defaultdict(dict)
        if self.is_rd:
            for key, reader, cells in self._rows("rd.csv", "qp", "stream"):
                if self._has(name := reader.text(cells, "stream")):
                    found[key][reader.whole_number(cells, "qp")] = file_checksum(self.folder / name)
        elif not self.is_batch and self._has("vectors.csv"):
            with VectorFile(Outside(self.folder / "vectors.csv"), Settings()) as vectors:
                found[self._single_key()] = {frame: checksum(vectors.rows(frame)) for frame in vectors.frames}
        elif self._has("checksums.csv"):
            for key, reader, cells in self._rows("checksums.csv", "frame", "checksum"):
                found[key][reader.whole_number(cells, "frame")] = reader.whole_number(cells, "checksum")
        else:
            raise InputError(
                f"--exact needs vectors.csv or checksums.csv, and the run in {self.folder} has neither. "
                "Run again with vectors in --write."
            )
        return found

    def _has(self, name: str) -> bool:
        """A file that the summary does not list is left from another run."""
        return (name in listed_files(self.summary) or "files" not in self.summary) and (self.folder / name).is_file()

    def _rows(self, name: str, *required: str) -> Iterator[tuple[Key, CsvReader, list[str]]]:
        with CsvReader(self.folder / name, ("sequence", "algorithm") * self.is_batch + required) as reader:
            self.is_batch = self.is_batch or {"sequence", "algorithm"} <= reader.columns.keys()
            single = self._single_key()
            for cells in reader:
                key = (reader.text(cells, "sequence"), reader.text(cells, "algorithm")) if self.is_batch else single
                yield key, reader, cells

    def _single_key(self) -> Key:
        path, algorithm = self._table("input").get("path", "the sequence"), self._table("settings").get("algorithm")
        return as_label(Path(str(path)).stem), str(algorithm or "the search")

    def _table(self, *keys: str) -> dict[str, Any]:
        found: Any = self.summary
        for key in keys:
            found = found.get(key) if isinstance(found, dict) else None
        return found if isinstance(found, dict) else {}


def _figures(reader: CsvReader, cells: list[str], *columns: str) -> Figures:
    return {column: reader.number_or_nan(cells, column) for column in columns if column in reader.columns}
