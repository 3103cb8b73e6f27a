"""Middlebury .flo files: a vector for each pixel."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from motiontool.errors import InputError
from motiontool.io.clips.geometry import check_size
from motiontool.io.opening import open_input

if TYPE_CHECKING:
    from numpy.typing import NDArray

HEADER = struct.Struct("<4sii")
UNKNOWN = 1e10


def write_flo(file: IO[bytes], flow: NDArray[Any]) -> None:
    """`flow` is (height, width, 2), with NaN where it is unknown."""
    file.write(HEADER.pack(b"PIEH", flow.shape[1], flow.shape[0]))
    file.write(np.where(np.isnan(flow), UNKNOWN, flow).astype("<f4").tobytes())


def flo_size(path: Path) -> tuple[int, int]:
    with open_input(path) as file:
        return _read_header(file, path)


def _read_header(file: IO[bytes], path: Path) -> tuple[int, int]:
    header = file.read(HEADER.size)
    if len(header) < HEADER.size or not header.startswith(b"PIEH"):
        raise InputError(f"{path} does not start with PIEH, so it is no .flo file. Give one in Middlebury's format.")
    _, width, height = HEADER.unpack(header)
    return check_size(width, height, f"The size of {path}")


def read_flo(path: Path) -> NDArray[np.float32]:
    """(height, width, 2), with NaN in both components where the flow is unknown."""
    with open_input(path) as file:
        width, height = _read_header(file, path)
        data = file.read(8 * width * height + 1)
    if len(data) != 8 * width * height:
        raise InputError(
            f"{path} is not the {HEADER.size + 8 * width * height} bytes of {width}x{height}. Copy it again."
        )
    flow = np.frombuffer(data, "<f4").reshape(height, width, 2).astype(np.float32)
    flow[~(np.abs(flow) <= 1e9).all(axis=-1)] = np.nan
    return flow
