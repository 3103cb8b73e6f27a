"""Writes a search's inner state: one table for frames, one for blocks."""

from typing import IO

import numpy as np

from motiontool.core.field import Field
from motiontool.errors import warn
from motiontool.io.results.rowtext import format_rows
from motiontool.io.results.tables import csv_line


class DiagnosticsWriter:
    """The columns are the keys of the first field's diagnostics."""

    def __init__(self, frame_file: IO[bytes], block_file: IO[bytes]) -> None:
        self.frame_file, self.block_file = frame_file, block_file
        self._figures: list[str] = []
        self._grids: list[str] = []
        self._has_headers = False

    def write(self, index: int, field: Field) -> None:
        values = field.diagnostics
        if not self._has_headers:
            self._grids = [name for name, value in values.items() if np.ndim(value)]
            self._figures = [name for name in values if name not in self._grids]
            self.frame_file.write(csv_line(["frame", *self._figures]))
            self.block_file.write(csv_line(["frame", "x", "y", *self._grids]))
            self._has_headers = True
        known = {
            name: value for name, value in values.items() if name in (self._grids if np.ndim(value) else self._figures)
        }
        for name in values.keys() - known.keys():
            warn(f"The diagnostic '{name}' is not written, since the first pair lacks it. Give it a value there too.")
        self.frame_file.write(
            format_rows(np.array([[index, *(known.get(name, np.nan) for name in self._figures)]], float))
        )
        if self._grids:
            y, x = np.indices(field.cost.shape) * field.block
            columns = np.array(
                np.broadcast_arrays(index, x, y, *(known.get(name, np.nan) for name in self._grids)), float
            )
            self.block_file.write(format_rows(columns.reshape(len(columns), -1).T))
