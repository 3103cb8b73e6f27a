"""What every reader offers."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Protocol

from motiontool.core.frame import Samples
from motiontool.errors import InputWarning
from motiontool.io.clips.formats import PixelFormat

DEFAULT_RATE = Fraction(30)


@dataclass(frozen=True)
class ClipInfo:
    """A clip as stored. `frames` is None where it cannot be known before reading.

    `sources` says where the size, pix_fmt, frames and fps came from. The last four fields hold Y4M's
    values, and carry through to the output.
    """

    container: str
    width: int
    height: int
    format: PixelFormat
    frames: int | None
    fps: Fraction
    sources: dict[str, str]
    aspect: str = "0:0"
    interlacing: str = "p"
    siting: str = "jpeg"
    colour_range: str | None = None


class Source(Protocol):
    info: ClipInfo
    paths: list[Path]

    def read(self, start: int) -> Iterator[list[Samples]]:
        """The planes of each frame from number `start` on."""

    def close(self) -> None: ...


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
