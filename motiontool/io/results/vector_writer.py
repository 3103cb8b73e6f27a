"""Writes vectors.csv."""

from typing import IO

from motiontool.core.field import Table
from motiontool.io.results.rowtext import format_vectors
from motiontool.io.results.tables import csv_line

COLUMNS = ("frame", "ref", "x", "y", "w", "h", "dx", "dy", "cost", "points", "subpel_points")


class VectorWriter:
    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        file.write(csv_line(COLUMNS))

    def write(self, index: int, table: Table) -> None:
        self.file.write(format_vectors(table, index))
