"""Middlebury .flo files: a vector for each pixel."""

from __future__ import annotations

import struct
from typing import IO, TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

HEADER = struct.Struct("<4sii")
UNKNOWN = 1e10


def write_flo(file: IO[bytes], flow: NDArray[Any]) -> None:
    """`flow` is (height, width, 2), with NaN where it is unknown."""
    file.write(HEADER.pack(b"PIEH", flow.shape[1], flow.shape[0]))
    file.write(np.where(np.isnan(flow), UNKNOWN, flow).astype("<f4").tobytes())
