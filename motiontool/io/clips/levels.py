"""Fits floating-point, signed and wide samples to the unsigned levels that searches compare."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.core.frame import Samples
from motiontool.errors import warn
from motiontool.io.clips.formats import planar
from motiontool.io.clips.source import Source

USUAL_WHITES = (1, 255)


class Levelled:
    """One scale serves the whole clip, so a first pass finds the range of its values."""

    def __init__(self, source: Source, name: str, depth: int | None) -> None:
        self.source, self.paths = source, source.paths
        low, high, is_whole = self._survey(name)
        self._gain = 1.0
        if is_whole and high - min(low, 0) < 1 << 16:
            self._black = min(low, 0)
            self._depth = 8 if high - self._black < 1 << 8 and not depth else 16
            notes = [f"its values are raised by {-low:g}, so that none is negative"] if low < 0 else []
        else:
            white = next((white for white in USUAL_WHITES if low >= 0 and white / 16 < high <= white), None)
            self._black, top = (0, white) if white else (low, high)
            self._depth = depth or 16
            self._gain = ((1 << self._depth) - 1) / (top - self._black or 1)
            notes = [f"its values from {self._black:g} to {top:g} are spread over {self._depth} bits"]
        info = source.info
        self.info = dataclasses.replace(
            info, format=planar(info.format.sampling, self._depth), notes=(*info.notes, *notes), holds_numbers=False
        )

    def read(self, start: int) -> Iterator[list[Samples]]:
        for planes in self.source.read(start):
            yield [self._levels(plane) for plane in planes]

    def close(self) -> None:
        self.source.close()

    def _levels(self, plane: NDArray[Any]) -> Samples:
        peak = (1 << self._depth) - 1
        scaled = np.nan_to_num((plane.astype(np.float64) - self._black) * self._gain, posinf=peak, neginf=0)
        levels: Samples = np.rint(scaled).astype(np.uint8 if self._depth == 8 else np.uint16)
        return levels

    def _survey(self, name: str) -> tuple[float, float, bool]:
        """The lowest and the highest finite value, and whether all are whole numbers."""
        low, high, is_whole, unknown = math.inf, -math.inf, True, 0
        for planes in self.source.read(0):
            for plane in planes:
                values: NDArray[Any] = plane[np.isfinite(plane)]
                unknown += plane.size - values.size
                if values.size:
                    low, high = min(low, float(values.min())), max(high, float(values.max()))
                    is_whole = is_whole and (values.dtype.kind != "f" or bool((values == np.rint(values)).all()))
        if unknown:
            warn(f"{name} holds {unknown} samples that are NaN or infinite. They are read as black, and +inf as white.")
        return (low, high, is_whole) if low <= high else (0, 0, True)
