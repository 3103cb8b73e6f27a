"""Writes RGB pictures as one PNG, numbered PNGs, a GIF, or a Y4M or MP4 clip."""

from __future__ import annotations

import dataclasses
import io
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from motiontool.core.frame import MAX_SIDE, Frame
from motiontool.core.plane import Plane
from motiontool.errors import InputError
from motiontool.io.atomic import output_file
from motiontool.io.clips.clip_writer import clip_writer, numbered_files
from motiontool.io.clips.colour import from_rgb
from motiontool.io.clips.discovery import NUMBER_FIELD
from motiontool.io.clips.formats import planar
from motiontool.io.clips.source import ClipInfo

PictureWriter = Callable[[int, NDArray[np.uint8]], object]
PICTURES_HELP = "name.png, name%03d.png, name.gif, name.mp4 or name.y4m."


def png_bytes(picture: NDArray[Any]) -> bytes:
    from PIL import Image

    Image.fromarray(picture).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def holds_one_picture(path: Path) -> bool:
    return path.suffix.lower() == ".png" and not NUMBER_FIELD.search(path.name)


@contextmanager
def picture_writer(path: Path, info: ClipInfo, inputs: Collection[Path]) -> Iterator[PictureWriter]:
    """The function takes a frame's number and its picture."""
    suffix = ".y4m" if str(path) == "-" else path.suffix.lower()
    if holds_one_picture(path):
        with output_file(path, inputs) as file:
            yield lambda _, picture: file.write(png_bytes(picture))
    elif suffix == ".png":
        with numbered_files(path, inputs) as write:
            yield lambda index, picture: write(index, png_bytes(picture))
    elif suffix == ".gif":
        with output_file(path, inputs) as file:
            gif = _GifWriter(file, float(info.fps))
            yield gif.write
            file.write(b";")
    elif suffix in (".y4m", ".mp4"):
        layout = planar("420" if suffix == ".mp4" else "444")  # Players take only 4:2:0.
        shown = dataclasses.replace(info, format=layout, interlacing="p", colour_range="LIMITED")
        with clip_writer(path, shown, inputs) as write_frame:
            yield lambda _, picture: write_frame(_frame_of(picture, suffix == ".mp4"))
    else:
        raise InputError(f"{path}: cannot write '{suffix}' pictures. Use {PICTURES_HELP}")


def _frame_of(picture: NDArray[np.uint8], is_subsampled: bool) -> Frame:
    if is_subsampled and max(picture.shape) > MAX_SIDE:
        raise InputError(f"The picture has a side of over {MAX_SIDE} pixels. Give a smaller --zoom, or write PNG.")
    if is_subsampled:
        picture = np.pad(picture, ((0, len(picture) % 2), (0, picture.shape[1] % 2), (0, 0)), "edge")
    y, u, v = from_rgb(list(picture.transpose(2, 0, 1)), 8, full_range=False)
    if is_subsampled:
        return Frame(y, Plane(u, 8).halved().array, Plane(v, 8).halved().array)
    return Frame(y, u, v, chroma_shift=(0, 0))


class _GifWriter:
    """Frame by frame: Pillow's GIF writer would keep the whole clip in memory."""

    def __init__(self, file: IO[bytes], fps: float) -> None:
        self.file, self.has_header = file, False
        self.milliseconds = min(max(20, 10 * round(100 / fps)), 60_000)  # Browsers slow down anything faster.

    def write(self, index: int, picture: NDArray[np.uint8]) -> None:
        from PIL import GifImagePlugin, Image

        image = Image.fromarray(picture).quantize(dither=Image.Dither.NONE)
        if not self.has_header:
            self.file.writelines(GifImagePlugin.getheader(image, info={"loop": 0, "optimize": False})[0])
            self.has_header = True
        self.file.writelines(GifImagePlugin.getdata(image, duration=self.milliseconds, include_color_table=True))
