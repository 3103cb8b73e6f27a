"""Writes a clip in the container that its name asks for."""

from __future__ import annotations

import importlib.util
import io
import os
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path

from motiontool.core.frame import Frame
from motiontool.errors import InputError, missing_extra, warn
from motiontool.io.atomic import output_file, output_files
from motiontool.io.clips.colour import to_rgb
from motiontool.io.clips.discovery import NUMBER_FIELD
from motiontool.io.clips.source import ClipInfo
from motiontool.io.clips.y4m import Y4mWriter, write_planes

FrameWriter = Callable[[Frame], None]
OUTPUT_HELP = "name.y4m, name.yuv, name.mp4, numbered pictures as name%04d.png or .tif, or - for standard output."


@contextmanager
def clip_writer(path: Path, info: ClipInfo, inputs: Collection[Path] = ()) -> Iterator[FrameWriter]:
    suffix = path.suffix.lower()
    if suffix in (".png", ".tif", ".tiff") and NUMBER_FIELD.search(path.name):
        with numbered_files(path, inputs) as write:
            numbers = count()
            yield lambda frame: write(next(numbers), _picture_bytes(frame, info, suffix))
    elif suffix == ".mp4":
        if not importlib.util.find_spec("av"):
            raise missing_extra("Writing MP4", "PyAV", "video")
        from motiontool.io.clips.video_writer import video_writer

        with output_file(path, inputs) as file, video_writer(file, info) as write_frame:
            yield write_frame
    elif suffix in ("", ".y4m", ".yuv"):
        with output_file(path, inputs) as file:
            yield partial(write_planes, file) if suffix == ".yuv" else Y4mWriter(file, info).write
    else:
        kind = "a whole clip as one picture" if suffix in (".png", ".tif", ".tiff") else f"'{suffix}' files"
        raise InputError(f"{path}: cannot write {kind}. Give {OUTPUT_HELP}")


@contextmanager
def numbered_files(pattern: Path, inputs: Collection[Path]) -> Iterator[Callable[[int, bytes], None]]:
    """The function takes a file's number and content. Nothing says that older files are ours, so they stay."""
    names: set[str] = set()

    def write_numbered(number: int, content: bytes) -> None:
        name = _numbered(pattern.name, number)
        write(name, content)
        names.add(name)

    with output_files(pattern.parent, inputs) as write:
        yield write_numbered
    others = sorted(name for name in set(os.listdir(pattern.parent)) - names if _fits(name, pattern.name))  # noqa: PTH208
    if others:
        span = others[0] if len(others) == 1 else f"{len(others)} files, from {others[0]} to {others[-1]},"
        warn(
            f"{span} in {pattern.parent} did not come from this run, but will be read as part of {pattern.name}. "
            "Remove what is left of an earlier run, or write to an empty folder."
        )


def _numbered(pattern: str, number: int) -> str:
    return NUMBER_FIELD.sub(lambda field: format(number, field[1]), pattern)


def _fits(name: str, pattern: str) -> bool:
    before = NUMBER_FIELD.split(pattern)[0]
    digits = re.match(r" *[0-9]+", name.removeprefix(before))
    return digits is not None and name == _numbered(pattern, int(digits[0]))


def _picture_bytes(frame: Frame, info: ClipInfo, suffix: str) -> bytes:
    """Grey keeps its samples. Colour becomes RGB, of 16 bits where the clip has more than 8."""
    import imagecodecs
    import tifffile

    picture = frame.y if frame.u is None else to_rgb(frame, info.colour_range == "FULL", frame.depth > 8)
    picture = picture.astype(picture.dtype.newbyteorder("="), order="C")
    if suffix == ".png":
        return bytes(imagecodecs.png_encode(picture))
    tifffile.imwrite(file := io.BytesIO(), picture, photometric="minisblack" if frame.u is None else "rgb")
    return file.getvalue()
