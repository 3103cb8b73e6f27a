"""A short fingerprint of a frame's vectors, for results that do not keep the vectors themselves."""

import zlib

import numpy as np

from motiontool.core.field import Table

CHECKSUM_COLUMNS = ("frame", "checksum")


def checksum(table: Table) -> int:
    """Of rows in raster order. It has nine digits at most, which no spreadsheet rounds."""
    columns = [table[name] for name in ("ref", "x", "y", "w", "h")] + [8 * table["dx"], 8 * table["dy"]]
    return zlib.crc32(np.array(columns).astype("<i4").data) % 10**9
