"""Short fingerprints: of a file, and of a frame's vectors for results that do not keep the vectors themselves."""

import zlib
from pathlib import Path

import numpy as np

from motiontool.core.field import Table

CHECKSUM_COLUMNS = ("frame", "checksum")


def checksum(table: Table) -> int:
    """Of rows in raster order. It has nine digits at most, which no spreadsheet rounds."""
    columns = [table[name] for name in ("ref", "x", "y", "w", "h")] + [8 * table["dx"], 8 * table["dy"]]
    return zlib.crc32(np.array(columns).astype("<i4").data) % 10**9


def file_checksum(path: Path) -> int:
    value = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            value = zlib.crc32(chunk, value)
    return value
