"""Opens any input as a stream of frames."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing
from fractions import Fraction
from itertools import islice
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from motiontool.core.frame import Frame
from motiontool.errors import InputError, InputTypeError, missing_extra
from motiontool.io.clips.discovery import VIDEO_EXTENSIONS, extension_of, pictures_at
from motiontool.io.clips.formats import PixelFormat, parse_format
from motiontool.io.clips.geometry import Crop, Size, parse_crop, parse_rate, parse_size
from motiontool.io.clips.raw import RawSource
from motiontool.io.clips.signatures import identify
from motiontool.io.clips.source import Source, warn
from motiontool.io.clips.stream import ByteStream
from motiontool.io.clips.y4m import Y4mSource

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAX_FRAMES = 2**31 - 1


class Sequence:
    """An open clip. Iterating reads the chosen frames one at a time; a file can be iterated again.

    `size` is (width, height) after cropping, and `count` the number of frames to come, where known.
    """

    def __init__(
        self,
        name: str,
        source: Source,
        fps: Fraction | None,
        start: int,
        limit: int | None,
        crop: Crop | None,
    ) -> None:
        self._source, self._start, self._limit, self._crop = source, start, limit, crop
        self.name, self.paths, self.info = name, source.paths, source.info
        info = source.info
        if fps:
            self.info = dataclasses.replace(info, fps=fps, sources={**info.sources, "fps": "option"})
        self.size = (crop.width, crop.height) if crop else (info.width, info.height)
        if crop:
            crop.check(name, (info.width, info.height), info.format.chroma_shift)
        self.count = None if info.frames is None else min(info.frames - start, limit or MAX_FRAMES)
        if self.count is not None and self.count <= 0:
            raise self._no_frames()

    def __iter__(self) -> Iterator[Frame]:
        pixel_format = self.info.format
        index = None
        for index, planes in enumerate(islice(self._source.read(self._start), self._limit), self._start):
            u, v = planes[1:] or (None, None)
            frame = Frame(planes[0], u, v, index, pixel_format.depth, pixel_format.chroma_shift)
            if 8 < frame.depth < 16:
                self._check_depth(frame)
            yield self._crop.apply(frame) if self._crop else frame
        if index is None:
            raise self._no_frames()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._source.close()

    def __repr__(self) -> str:
        return f"<Sequence {self.name}: {self.size[0]}x{self.size[1]} {self.info.format.name}>"

    def as_dict(self) -> dict[str, Any]:
        """The clip as stored, where each fact came from, and the part that is read."""
        info = self.info
        return {
            "path": self.name,
            "container": info.container,
            "width": info.width,
            "height": info.height,
            "pix_fmt": info.format.name,
            "depth": info.format.depth,
            "frames": info.frames,
            "fps": int(info.fps) if info.fps.denominator == 1 else float(info.fps),
            "sources": info.sources,
            "interlaced": info.interlacing in "tbm",
            "aspect": None if info.aspect == "0:0" else info.aspect,
            "colour_range": info.colour_range and info.colour_range.lower(),
            "start": self._start,
            "frame_limit": self._limit,
            "crop": str(self._crop) if self._crop else None,
        }

    def cropped(self, pixels: NDArray[Any], name: str) -> NDArray[Any]:
        """The part that is read, of an array that has a value for each stored pixel."""
        if pixels.shape[:2] != (self.info.height, self.info.width):
            raise InputError(
                f"{name} is {pixels.shape[1]}x{pixels.shape[0]}, but {self.name} is "
                f"{self.info.width}x{self.info.height}. Give the file that belongs to it."
            )
        crop = self._crop or Crop(*self.size)
        return pixels[crop.y : crop.y + crop.height, crop.x : crop.x + crop.width]

    def _check_depth(self, frame: Frame) -> None:
        largest = max(int(plane.max()) for plane in frame.planes)
        if largest >> frame.depth:
            raise InputError(
                f"{self.name}: frame {frame.index} holds the value {largest}, more than {frame.depth} bits allow, "
                f"so it is not {self.info.format.name}. Check the depth and the byte order in --pix-fmt."
            )

    def _no_frames(self) -> InputError:
        if not self._start:
            return InputError(f"{self.name} holds no whole frame. Check that the clip was written completely.")
        known = "" if self.info.frames is None else f" Its {self.info.frames} frames count from 0."
        return InputError(f"{self.name} ends before frame {self._start}.{known} Give a smaller --start.")


def open_sequence(
    path: str | os.PathLike[str],
    size: str | Size | None = None,
    *,
    pix_fmt: str | None = None,
    fps: str | float | Fraction | None = None,
    start: int = 0,
    frames: int | None = None,
    crop: str | None = None,
    allow_truncated: bool = False,
) -> Sequence:
    """Opens a clip, or standard input for "-". The arguments are the command line's input options."""
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"Expected a file's name, but got {type(path).__name__}.")
    _check_count("start", start, least=0)
    if frames is not None:
        _check_count("frames", frames, least=1)
    rate = None if fps is None else parse_rate(fps)
    region = None if crop is None else parse_crop(crop)
    given_size = None if size is None else parse_size(size)
    given_format = None if pix_fmt is None else parse_format(pix_fmt)

    location = os.fspath(path)
    source = _open_source(location, given_size, given_format, allow_truncated)
    try:
        name = "standard input" if location == "-" else location
        _warn_of_unused_options(name, source, given_size, given_format)
        return Sequence(name, source, rate, int(start), frames and int(frames), region)
    except BaseException:
        source.close()
        raise


def spool(sequence: Sequence) -> None:
    """Lets later readings of the clip replay what the first one decoded."""
    from motiontool.io.clips.spool import SpooledSource

    sequence._source = SpooledSource(sequence._source)


def _check_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= MAX_FRAMES:
        raise InputError(f"{name} cannot be {value!r}. Give a whole number from {least} to {MAX_FRAMES}.")


def _open_source(location: str, size: Size | None, pixel_format: PixelFormat | None, allow_truncated: bool) -> Source:
    if pictures := None if location == "-" else pictures_at(location):
        return _image_source(pictures)
    with ExitStack() as on_failure:
        stream = on_failure.enter_context(closing(ByteStream(location)))
        if not stream.head:
            raise InputError(f"{stream.name} is empty. Check that the clip was written or copied completely.")
        kind, format_name = identify(stream.head) or (None, "video")
        is_named_video = stream.path and extension_of(stream.path) in VIDEO_EXTENSIONS and not size
        source: Source
        if kind == "archive":
            raise InputError(f"{stream.name} is a {format_name} file, not video. Unpack it first.")
        if kind == "image":
            if stream.path is None or stream.size is None:
                raise InputError(f"{stream.name} holds {format_name} pictures. Save them to a folder, and name that.")
            return _image_source([stream.path])
        if kind == "y4m":
            source = Y4mSource(stream, allow_truncated)
        elif kind == "video" or is_named_video:
            source = _video_source(stream, format_name, allow_truncated)
        else:
            source = RawSource(stream, size, pixel_format, allow_truncated)
        on_failure.pop_all()
        return source


# These two readers bring large libraries with them, so they are imported on need.


def _image_source(paths: list[Path]) -> Source:
    from motiontool.io.clips.images import ImageSource

    return ImageSource(paths)


def _video_source(stream: ByteStream, format_name: str, allow_truncated: bool) -> Source:
    try:
        from motiontool.io.clips.video import VideoSource
    except ImportError:
        raise missing_extra(f"{stream.name} is a compressed {format_name} file, which", "PyAV", "video") from None
    return VideoSource(stream, allow_truncated)


def _warn_of_unused_options(name: str, source: Source, size: Size | None, pixel_format: PixelFormat | None) -> None:
    info = source.info
    if size and size != (info.width, info.height):
        warn(f"{name} declares {info.width}x{info.height} itself, so --size is not used for it.")
    if pixel_format and pixel_format != info.format:
        warn(f"{name} declares {info.format.name} itself, so --pix-fmt is not used for it.")
