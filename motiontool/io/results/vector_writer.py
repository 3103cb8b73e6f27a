"""Writes vectors.csv."""

from typing import IO

import numpy as np

from motiontool.core.field import Field
from motiontool.io.results.rowtext import format_rows
from motiontool.io.results.tables import csv_line

COLUMNS = ("frame", "ref", "x", "y", "w", "h", "dx", "dy", "cost", "points", "subpel_points")


class VectorWriter:
    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.columns = file, COLUMNS
        file.write(csv_line(self.columns))

    def write(self, index: int, field: Field) -> None:
        table = field.table()
        cells = np.empty((len(self.columns), len(table)))
        cells[0], cells[1] = index, table["ref"] + index
        for number, column in enumerate(self.columns[2:], 2):
            cells[number] = table[column]
        self.file.write(format_rows(cells.T))
