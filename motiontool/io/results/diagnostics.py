"""Writes a search's inner state: one table for frames, one for blocks."""

from typing import IO

import numpy as np

from motiontool.core.field import Field
from motiontool.io.results.rowtext import format_rows
from motiontool.io.results.tables import csv_line


class DiagnosticsWriter:
    """The columns are the keys of the first field's diagnostics."""

    def __init__(self, frame_file: IO[bytes], block_file: IO[bytes]) -> None:
        self.frame_file, self.block_file = frame_file, block_file
        self.has_headers = False

    def write(self, index: int, field: Field) -> None:
        grids = {name: value for name, value in field.diagnostics.items() if np.ndim(value)}
        figures = {name: value for name, value in field.diagnostics.items() if name not in grids}
        if not self.has_headers:
            self.frame_file.write(csv_line(["frame", *figures]))
            self.block_file.write(csv_line(["frame", "x", "y", *grids]))
            self.has_headers = True
        self.frame_file.write(format_rows(np.array([[index, *figures.values()]], np.float64)))
        if grids:
            y, x = np.indices(field.cost.shape) * field.block
            columns = np.array([np.full(x.shape, index), x, y, *grids.values()], np.float64)
            self.block_file.write(format_rows(columns.reshape(len(columns), -1).T))
