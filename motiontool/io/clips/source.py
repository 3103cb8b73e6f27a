"""What every reader takes and offers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, Protocol

from motiontool.core.frame import Samples
from motiontool.errors import InputError
from motiontool.io.clips.formats import PixelFormat
from motiontool.io.clips.geometry import Size

DEFAULT_RATE = Fraction(30)


class Given(NamedTuple):
    """What the user has said about a clip."""

    size: Size | None = None
    format: PixelFormat | None = None
    depth: int | None = None
    channel: int | None = None
    z_slice: int | None = None
    allow_truncated: bool = False


@dataclass(frozen=True)
class ClipInfo:
    """A clip as stored. `frames` is None where it cannot be known before reading.

    `sources` says where the size, pix_fmt, frames and fps came from. The next four fields hold Y4M's values, and
    carry through to the output. `notes` tell the user what the reader has done to the pictures, and `picked` which
    channel and slice of a stack it reads.

    With `holds_rgb` the reader's planes are R, G and B. With `holds_numbers` they are of some other type than
    uint8 and uint16.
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
    notes: tuple[str, ...] = ()
    picked: tuple[tuple[str, int], ...] = ()
    holds_rgb: bool = False
    holds_numbers: bool = False


class TimedPlanes(list[Samples]):
    """What a reader gives for a frame that has a timestamp: its seconds from the first frame."""

    time: float | None = None


class Source(Protocol):
    info: ClipInfo
    paths: list[Path]

    def read(self, start: int) -> Iterator[list[Samples]]:
        """The planes of each frame from number `start` on. Readings of a file do not disturb each other."""

    def close(self) -> None: ...


@contextmanager
def decoding(name: object, kind: str) -> Iterator[None]:
    """Libraries raise all sorts for a damaged file."""
    try:
        yield
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:
        cause = str(error).rstrip(".") or type(error).__name__
        raise InputError(f"{name} cannot be decoded as {kind} ({cause}). Export it again.") from None
