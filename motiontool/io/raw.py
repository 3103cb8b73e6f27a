"""Headerless video, described by flags or by its name."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from motiontool.core.frame import Samples
from motiontool.errors import InputError
from motiontool.io.formats import PixelFormat, planar
from motiontool.io.geometry import Size, check_size
from motiontool.io.names import NameHints, read_name
from motiontool.io.source import DEFAULT_RATE, ClipInfo, warn
from motiontool.io.stream import ByteStream, shrank


class RawSource:
    def __init__(
        self, stream: ByteStream, size: Size | None, pixel_format: PixelFormat | None, allow_truncated: bool
    ) -> None:
        self.stream = stream
        self.paths = [stream.path] if stream.path else []
        self.allow_truncated = allow_truncated
        hints = read_name(stream.path.name if stream.path else "")
        sources = {
            "size": "option" if size else "file name",
            "pix_fmt": "option" if pixel_format else "file name" if hints.format else "default",
            "frames": "unknown" if stream.size is None else "file length",
            "fps": "file name" if hints.rate else "default",
        }
        pixel_format = pixel_format or hints.format or planar("420")
        width, height = size or _size_from_name(stream, hints, pixel_format)
        self.frame_bytes = pixel_format.frame_bytes(width, height)
        frames = None if stream.size is None else stream.size // self.frame_bytes
        self.info = ClipInfo("raw", width, height, pixel_format, frames, hints.rate or DEFAULT_RATE, sources)
        if stream.size is not None:
            self._check_leftover(*divmod(stream.size, self.frame_bytes))

    def read(self, start: int) -> Iterator[list[Samples]]:
        info = self.info
        for index in count() if info.frames is None else range(start, info.frames):
            if info.frames is not None:
                self.stream.seek(index * self.frame_bytes)
            data = self.stream.read(self.frame_bytes)
            if len(data) < self.frame_bytes:
                if info.frames is not None:
                    raise shrank(self.stream, index)
                self._check_leftover(index, len(data))
                return
            if index >= start:
                yield info.format.unpack(data, info.width, info.height)

    def close(self) -> None:
        self.stream.close()

    def _check_leftover(self, frames: int, leftover: int) -> None:
        if not leftover:
            return
        info = self.info
        fact = (
            f"{self.stream.name} holds {frames} whole frame{'s' * (frames != 1)} of {info.width}x{info.height} "
            f"{info.format.name} ({self.frame_bytes} bytes each) and {leftover} bytes left over."
        )
        if not self.allow_truncated:
            raise InputError(f"{fact} Check --size and --pix-fmt; if the clip was cut short, add --allow-truncated.")
        warn(f"{fact} They are ignored.")


def _size_from_name(stream: ByteStream, hints: NameHints, pixel_format: PixelFormat) -> Size:
    sizes = hints.sizes
    if stream.size is not None and (hints.loose or len(sizes) > 1):
        sizes = [size for size in sizes if min(size) and stream.size % pixel_format.frame_bytes(*size) == 0]
    if len(sizes) == 1:
        return check_size(*sizes[0], f"The size in the name of {stream.name}")
    if len(hints.sizes) > 1:
        named = " and ".join(f"{width}x{height}" for width, height in hints.sizes)
        raise InputError(f"{stream.name}: the name gives several sizes, {named}. Say which with --size.")
    raise InputError(
        f"{stream.name}: the frame size is unknown, since raw video has no header. "
        "Give --size WxH, or put it in the file's name, as in clip_352x288.yuv."
    )
