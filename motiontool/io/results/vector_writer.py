"""Writes vectors.csv."""

from typing import IO, Any

import numpy as np

from motiontool.core.field import Table
from motiontool.io.results.rowtext import format_rows, format_vectors
from motiontool.io.results.tables import csv_line

COLUMNS = ("frame", "ref", "x", "y", "w", "h", "dx", "dy", "cost", "points", "subpel_points")


class VectorWriter:
    """Vectors from outside get one more column, which tells the rows that were given from those filled in."""

    def __init__(self, file: IO[bytes], is_outside: bool) -> None:
        self.file = file
        file.write(csv_line(COLUMNS + ("given",) * is_outside))

    def write(self, index: int, table: Table, given: Any) -> None:
        if given is None:
            self.file.write(format_vectors(table, index))
            return
        columns = [np.full(len(table), index), table["ref"] + index, *(table[name] for name in COLUMNS[2:]), given]
        self.file.write(format_rows(np.array(columns, np.float64).T))
