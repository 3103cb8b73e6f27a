"""NumPy's .npy files."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.errors import InputError
from motiontool.io.clips.geometry import check_size
from motiontool.io.clips.source import decoding
from motiontool.io.clips.stacks import Stack
from motiontool.io.opening import open_input


class Array(Stack):
    """(frames, height, width) is a grey clip. A last axis of 3 is RGB, and without the first it is one picture."""

    kind = "a NumPy array"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._file = open_input(path)
        try:
            with decoding(path, self.kind):
                self._read_header()
            self.describe(self._shape[0], container="npy")
        except BaseException:
            self.close()
            raise

    def pixels(self, index: int) -> NDArray[Any]:
        pixels: NDArray[Any]
        if self._is_fortran:
            # Each frame is spread over the whole file. The mapping lasts only for this copy.
            pixels = np.array(np.memmap(self._file, self._dtype, "r", self._start, self._shape, "F")[index], order="C")
        else:
            pixels = np.empty(self._shape[1:], self._dtype)
            self._file.seek(self._start + index * pixels.nbytes)
            if self._file.readinto(pixels.reshape(-1).view(np.uint8).data) < pixels.nbytes:
                raise ValueError("it became shorter while it was read")
        return pixels[..., 0] if pixels.shape[2:] == (1,) else pixels

    def close(self) -> None:
        self._file.close()

    def _read_header(self) -> None:
        npy: Any = np.lib.format
        read = npy.read_array_header_1_0 if npy.read_magic(self._file) == (1, 0) else npy.read_array_header_2_0
        shape, self._is_fortran, self._dtype = read(self._file)
        self._start = self._file.tell()
        if self._dtype.kind not in "buif":
            raise InputError(f"{self.path} holds {self._dtype} values, which are no pixels. Save real numbers.")
        self._shape = (1, *shape) if len(shape) == 2 or shape[2:] == (3,) else shape
        if len(self._shape) < 3 or self._shape[3:] not in ((), (1,), (3,), (4,)) or not all(shape):
            raise InputError(
                f"{self.path} has the shape {shape}. Save (frames, height, width), or (frames, height, width, 3)."
            )
        check_size(self._shape[2], self._shape[1], f"The size of {self.path}")
        if os.fstat(self._file.fileno()).st_size < self._start + math.prod(shape) * self._dtype.itemsize:
            raise InputError(f"{self.path} is too short for its shape, {shape}. Copy or save it again.")
