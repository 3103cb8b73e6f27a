"""Headerless video, described by flags or by its name."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from motiontool.core.frame import Samples
from motiontool.errors import InputError, warn
from motiontool.io.clips import content
from motiontool.io.clips.formats import PixelFormat, planar
from motiontool.io.clips.geometry import NAMED_SIZES, Size, check_size
from motiontool.io.clips.names import NameHints, read_name
from motiontool.io.clips.source import DEFAULT_RATE, ClipInfo, Given
from motiontool.io.clips.stream import ByteStream, shrank

MAX_SUGGESTIONS = 8


class RawSource:
    def __init__(self, stream: ByteStream, given: Given) -> None:
        self.stream = stream
        self.paths = stream.paths
        self.allow_truncated = given.allow_truncated
        self._is_checked = False
        self.info = info = _describe(stream, given)
        self.frame_bytes = info.format.frame_bytes(info.width, info.height)
        if stream.size is not None:
            self._check_leftover(*divmod(stream.size, self.frame_bytes))

    def read(self, start: int) -> Iterator[list[Samples]]:
        info, length = self.info, self.frame_bytes
        for index in count() if info.frames is None else range(start, info.frames):
            data = self.stream.read(length) if info.frames is None else self.stream.peek(index * length, length)
            if len(data) < length:
                if info.frames is not None:
                    raise shrank(self.stream, index)
                self._check_leftover(index, len(data))
                return
            if index == start:
                self._check_content(data, index * length)
            if index >= start:
                yield info.format.unpack(data, info.width, info.height)

    def close(self) -> None:
        self.stream.close()

    def _check_content(self, data: Samples, offset: int) -> None:
        if self._is_checked:
            return
        self._is_checked, info = True, self.info
        peek = None if info.frames is None else lambda position, count: self.stream.peek(offset + position, count)
        if finding := content.contradiction(data, (info.width, info.height), info.format, peek):
            warn(
                f"{self.stream.name} is read as {info.width}x{info.height} {info.format.name}, "
                f"but looks like {finding}."
            )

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


def fits_raw(stream: ByteStream, given: Given) -> bool:
    """Whether the flags and the name describe frames that fill the file."""
    try:
        info = _describe(stream, given)
    except InputError:
        return False
    return (stream.size or 0) % info.format.frame_bytes(info.width, info.height) == 0


def _describe(stream: ByteStream, given: Given) -> ClipInfo:
    hints = read_name(stream.path.name if stream.path else "")
    if hints.unreadable and not given.format:
        raise InputError(
            f"{stream.name} is {hints.unreadable} by its name, and motiontool cannot read that layout raw. "
            "Convert it to Y4M, as with ffmpeg; or give --pix-fmt if the name misleads."
        )
    sources = {
        "size": "option" if given.size else "file name",
        "pix_fmt": "option" if given.format else "file name" if hints.format else "default",
        "frames": "unknown" if stream.size is None else "file length",
        "fps": "file name" if hints.rate else "default",
    }
    pixel_format = given.format or hints.format or planar("420")
    width, height = given.size or _size_from_name(stream, hints, pixel_format)
    frames = None if stream.size is None else stream.size // pixel_format.frame_bytes(width, height)
    rate, is_rgb = hints.rate or DEFAULT_RATE, pixel_format.is_rgb
    return ClipInfo(
        "raw",
        width,
        height,
        pixel_format,
        frames,
        rate,
        sources,
        colour_range="FULL" if is_rgb else None,
        holds_rgb=is_rgb,
    )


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
        f"Give --size WxH, or put it in the file's name, as in clip_352x288.yuv.{_suggestions(stream, pixel_format)}"
    )


def _suggestions(stream: ByteStream, pixel_format: PixelFormat) -> str:
    if stream.size is None:
        return ""
    names = {size: f" ({name})" for name, size in reversed(NAMED_SIZES.items())}
    lines = []
    for size in content.fitting_sizes(stream.peek, stream.size, pixel_format)[:MAX_SUGGESTIONS]:
        frames = stream.size // pixel_format.frame_bytes(*size)
        lines.append(f"\n  {size[0]}x{size[1]}{names.get(size, '')}: {frames} frame{'s' * (frames != 1)}")
    if not lines:
        return f" No usual size fits its {stream.size} bytes as {pixel_format.name}, so check --pix-fmt too."
    return f"\nAs {pixel_format.name}, these fit, the likeliest first:{''.join(lines)}"
