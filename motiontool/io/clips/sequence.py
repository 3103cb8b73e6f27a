"""Opens any input as a stream of frames."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterator
from collections.abc import Sequence as Items
from fractions import Fraction
from itertools import islice
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias, overload

import numpy as np

from motiontool.core.frame import Frame, Samples
from motiontool.errors import InputError, InputTypeError, warn
from motiontool.io.clips.colour import from_rgb
from motiontool.io.clips.discovery import pictures_at
from motiontool.io.clips.format_names import parse_format
from motiontool.io.clips.formats import planar
from motiontool.io.clips.geometry import Crop, Size, parse_crop, parse_rate, parse_size
from motiontool.io.clips.readers import open_file
from motiontool.io.clips.series import Series
from motiontool.io.clips.source import ClipInfo, Given, Source, TimedPlanes

if TYPE_CHECKING:
    from numpy.typing import NDArray

Location: TypeAlias = str | os.PathLike[str]

MAX_FRAMES = 2**31 - 1
# Sixteen-bit samples that all fit into so many bits probably come from a shallower sensor.
SUSPECT_DEPTH = 14


class Sequence:
    """An open clip. Iterating reads the chosen frames one at a time; a file can be iterated again, and indexed.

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
        depth: int | None,
    ) -> None:
        self._source, self._start, self._limit, self._crop = source, start, limit, crop
        self.name, self.paths = name, source.paths
        info = source.info
        self._doubts_depth = not depth and info.format.depth == 16 and info.sources["pix_fmt"] == "header"
        if depth and info.format.depth > 8:
            info = dataclasses.replace(info, format=planar(info.format.sampling, depth))
        if fps:
            info = dataclasses.replace(info, fps=fps, sources={**info.sources, "fps": "option"})
        self.info = info
        self.size = (crop.width, crop.height) if crop else (info.width, info.height)
        self.corner = (crop.x, crop.y) if crop else (0, 0)
        if crop:
            crop.check(name, (info.width, info.height), info.format.chroma_shift)
        self.count = None if info.frames is None else min(info.frames - start, limit or MAX_FRAMES)
        if self.count is not None and self.count <= 0:
            raise self._no_frames()

    @property
    def is_file(self) -> bool:
        """Whether it can be read again, which a pipe cannot."""
        return self.name != "standard input" and all(path.is_file() for path in self.paths)

    def __iter__(self) -> Iterator[Frame]:
        frame = None
        for frame in self._frames_from(0):
            yield frame
        if frame is None:
            raise self._no_frames()

    @overload
    def __getitem__(self, place: int) -> Frame: ...
    @overload
    def __getitem__(self, place: slice) -> list[Frame]: ...
    def __getitem__(self, place: int | slice) -> Frame | list[Frame]:
        """Places count within the chosen frames. A compressed clip is decoded from its start each time."""
        if not self.is_file:
            raise InputTypeError(f"{self.name} is a pipe, so its frames come only in order. Iterate over it.")
        parts = (place.start or 0, place.stop or 0, place.step or 1) if isinstance(place, slice) else (place,)
        count = self.count or (sum(1 for _ in self) if min(parts) < 0 else self._limit or MAX_FRAMES)
        places = range(count)[place]
        wanted = places if isinstance(places, range) else range(places, places + 1)
        rising = wanted if wanted.step > 0 else wanted[::-1]
        frames = (
            list(islice(self._frames_from(rising[0]), 0, rising[-1] - rising[0] + 1, rising.step)) if rising else []
        )
        if isinstance(place, slice):
            return frames if wanted.step > 0 else frames[::-1]
        if not frames:
            raise IndexError(f"{self.name} has no frame {place}")
        return frames[0]

    def __len__(self) -> int:
        if self.count is None:
            raise TypeError(f"The length of {self.name} is known only once it has been read.")
        return self.count

    def __bool__(self) -> bool:
        return True

    def _frames_from(self, place: int) -> Iterator[Frame]:
        pixel_format, first = self.info.format, self._start + place
        for index, planes in enumerate(islice(self._source.read(first), self._limit and self._limit - place), first):
            y, *chroma = self._as_yuv(planes, index)
            u, v = chroma or (None, None)
            frame = Frame(y, u, v, index, pixel_format.depth, pixel_format.chroma_shift)
            frame = self._crop.apply(frame) if self._crop else frame
            is_timed = isinstance(planes, TimedPlanes) and self.info.sources["fps"] != "option"
            yield dataclasses.replace(frame, time=getattr(planes, "time", None)) if is_timed else frame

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
            "notes": list(info.notes),
            **dict(info.picked),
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

    def _as_yuv(self, planes: list[Samples], index: int) -> list[Samples]:
        depth = self.info.format.depth
        if depth < 8 * planes[0].itemsize or self._doubts_depth:
            self._check_depth(max(int(plane.max()) for plane in planes), index)
        if depth == 8:
            planes = [plane.astype(np.uint8, copy=False) for plane in planes]
        return from_rgb(planes, depth, full_range=True) if self.info.holds_rgb else planes

    def _check_depth(self, largest: int, index: int) -> None:
        stored = self.info.format
        if largest >> stored.depth:
            is_given = stored.depth != self._source.info.format.depth
            remedy = "Give a larger --depth." if is_given else "Check the depth and the byte order in --pix-fmt."
            raise InputError(
                f"{self.name}: frame {index} holds the value {largest}, more than {stored.depth} bits allow, "
                f"so it is not {stored.name}. {remedy}"
            )
        if self._doubts_depth and largest:
            self._doubts_depth, bits = False, max(largest.bit_length() + largest.bit_length() % 2, 8)
            if bits <= SUSPECT_DEPTH:
                warn(
                    f"{self.name} is read as 16 bits deep, but frame {index} reaches only {largest}. Thresholds and "
                    f"the PSNR scale with the depth, so say how many bits are in use, as in --depth {bits}."
                )

    def _no_frames(self) -> InputError:
        if not self._start:
            return InputError(f"{self.name} holds no whole frame. Check that the clip was written completely.")
        known = "" if self.info.frames is None else f" Its {self.info.frames} frames count from 0."
        return InputError(f"{self.name} ends before frame {self._start}.{known} Give a smaller --start.")


def open_sequence(
    path: Location | Items[Location],
    size: str | Size | None = None,
    *,
    pix_fmt: str | None = None,
    fps: str | float | Fraction | None = None,
    start: int = 0,
    frames: int | None = None,
    crop: str | None = None,
    allow_truncated: bool = False,
    depth: int | None = None,
    channel: int | None = None,
    z_slice: int | None = None,
) -> Sequence:
    """Opens a clip, a list of pictures, or standard input for "-". The rest are the command line's input options."""
    named: Any = path if isinstance(path, list | tuple) and path else [path]
    if wrong := [item for item in named if not isinstance(item, str | os.PathLike)]:
        raise InputTypeError(f"Expected a file's name, but got {type(wrong[0]).__name__}.")
    _check_number("start", start, 0)
    for name, value, least in (("frames", frames, 1), ("channel", channel, 0), ("z_slice", z_slice, 0)):
        if value is not None:
            _check_number(name, value, least)
    if depth is not None:
        _check_number("depth", depth, 8, 16)
    rate = None if fps is None else parse_rate(fps)
    region = None if crop is None else parse_crop(crop)
    given = Given(
        None if size is None else parse_size(size),
        None if pix_fmt is None else parse_format(pix_fmt),
        depth and int(depth),
        channel,
        z_slice,
        allow_truncated,
    )

    locations: list[str] = [os.fspath(item) for item in named]
    name = "standard input" if locations == ["-"] else " to ".join([locations[0], *locations[1:][-1:]])
    source = _open_source(locations, given)
    try:
        if source.info.holds_numbers:
            from motiontool.io.clips.levels import Levelled

            source = Levelled(source, name, given.depth)
        _warn_of_unused_options(name, source.info, given)
        return Sequence(name, source, rate, int(start), frames and int(frames), region, given.depth)
    except BaseException:
        source.close()
        raise


def spool(sequence: Sequence) -> None:
    """Lets later readings of the clip replay what the first one decoded."""
    from motiontool.io.clips.spool import SpooledSource

    sequence._source = SpooledSource(sequence._source)


def _check_number(name: str, value: object, least: int, most: int = MAX_FRAMES) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} cannot be {value!r}. Give a whole number from {least} to {most}.")


def _open_source(locations: list[str], given: Given) -> Source:
    if locations == ["-"]:
        return open_file("-", given)
    if "-" in locations:
        raise InputError("Standard input cannot be one of several pictures. Give files, or - alone.")
    names = [name for location in locations for name in list(map(str, pictures_at(location) or [])) or [location]]
    return open_file(names[0], given) if len(names) == 1 else Series(list(map(Path, names)), given, open_file)


def _warn_of_unused_options(name: str, info: ClipInfo, given: Given) -> None:
    if given.size and given.size != (info.width, info.height):
        warn(f"{name} declares {info.width}x{info.height} itself, so --size is not used for it.")
    if given.format and given.format != info.format:
        hint = " To say how many bits are in use, give --depth." * (8 < given.format.depth < info.format.depth)
        warn(f"{name} declares {info.format.name} itself, so --pix-fmt is not used for it.{hint}")
    if given.depth and given.depth > 8 == info.format.depth:
        hint = " For raw video of two bytes a sample, give --pix-fmt." * (info.container == "raw")
        warn(f"{name} has samples of 8 bits, so --depth is not used for it.{hint}")
    for option in ("channel", "z_slice"):
        if getattr(given, option) and option not in dict(info.picked):
            warn(f"{name} has no such axis, so --{option.replace('_', '-')} is not used for it.")
