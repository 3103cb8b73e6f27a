"""What picture files, TIFF stacks and NumPy arrays share: frames that are found by their number."""

from __future__ import annotations

import dataclasses
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from motiontool.core.frame import Samples
from motiontool.errors import InputError
from motiontool.io.clips.formats import planar
from motiontool.io.clips.geometry import check_size
from motiontool.io.clips.source import DEFAULT_RATE, ClipInfo, decoding

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Stack:
    """A subclass gives `pixels`, and calls `describe` once it knows its length."""

    kind = "a picture"
    info: ClipInfo

    def __init__(self, path: Path) -> None:
        self.path, self.paths = path, [path]
        self._lock = threading.Lock()

    def pixels(self, index: int) -> NDArray[Any]:
        """One frame, as (height, width) or as (height, width, 3) for RGB."""
        raise NotImplementedError

    def describe(self, frames: int, depth: int | None = None, **facts: Any) -> None:
        """Without `depth`, every bit of the samples' type counts."""
        first = self._planes(0)
        self._first: list[NDArray[Any]] | None = first
        self._layout = _layout(first)
        (height, width), dtype, is_rgb = first[0].shape, first[0].dtype, len(first) == 3
        sources = {"size": "header", "pix_fmt": "header", "frames": "counted", "fps": "default"}
        pixel_format = planar("444" if is_rgb else "400", depth or (8 if dtype == np.uint8 else 16))
        info = ClipInfo("images", width, height, pixel_format, frames, DEFAULT_RATE, sources, colour_range="FULL")
        holds_numbers = dtype not in (np.uint8, np.uint16)
        self.info = dataclasses.replace(info, holds_rgb=is_rgb, holds_numbers=holds_numbers, **facts)

    def read(self, start: int) -> Iterator[list[Samples]]:
        for index in range(start, self.info.frames or 0):
            with self._lock:
                kept, self._first = self._first, None
                planes = kept if kept and index == 0 else self._planes(index)
            if _layout(planes) != self._layout:
                raise InputError(
                    f"{self.path}: frame {index} is {_layout(planes)}, but the first is {self._layout}. "
                    "Read the part before that, with --frames."
                )
            yield planes

    def close(self) -> None:
        """For a subclass that keeps its file open."""

    def _planes(self, index: int) -> list[NDArray[Any]]:
        with decoding(self.path, self.kind):
            pixels = self.pixels(index)
        check_size(pixels.shape[1], pixels.shape[0], f"The size of {self.path}")
        if pixels.dtype.kind not in "buif":
            raise InputError(f"{self.path} holds {pixels.dtype} values, which are no pixels. Save real numbers.")
        if pixels.dtype == np.bool_:
            pixels = pixels.astype(np.uint8) * np.uint8(255)
        planes = [pixels] if pixels.ndim == 2 else [pixels[..., channel] for channel in range(3)]
        return [np.require(plane, pixels.dtype.newbyteorder("="), ["C", "W"]) for plane in planes]


def _layout(planes: list[NDArray[Any]]) -> str:
    return f"{planes[0].shape[1]}x{planes[0].shape[0]} {'RGB' if len(planes) == 3 else 'grey'} of {planes[0].dtype}"
