"""One picture file, still or animated, as a viewer shows it."""

from __future__ import annotations

import io
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from motiontool.errors import InputError
from motiontool.io.clips.geometry import check_size
from motiontool.io.clips.orientation import UPRIGHT, from_exif
from motiontool.io.clips.source import decoding
from motiontool.io.clips.stacks import Stack
from motiontool.io.opening import open_input

PNM_HEADER = re.compile(rb"P([2356])" + rb"(?:\s|#[^\r\n]*[\r\n])+([0-9]{1,9})" * 3 + rb"\s")
PNG_DEPTH_POSITION = 24
# Pillow knows these by name only, or would start another program for them.
NOT_PICTURES = ("BUFR", "EPS", "GRIB", "HDF5", "MPEG", "WMF")


def open_picture(path: Path) -> Stack:
    with open_input(path) as file:
        header = PNM_HEADER.match(file.read(1 << 16))
    return Netpbm(path, header) if header else Picture(path)


class Picture(Stack):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._file = open_input(path)
        try:
            self._head = self._file.read(PNG_DEPTH_POSITION + 1)
            with decoding(path, self.kind), warnings.catch_warnings(action="ignore"):
                self._image = image = _opened(self._file)
                check_size(*image.size, f"The size of {path}")
                # The further pictures of a phone's JPEG are previews and depth maps, and Photoshop's are layers.
                frames = 1 if image.format in ("MPO", "PSD") else getattr(image, "n_frames", 1)
                turn = from_exif(image.getexif().get(ExifTags.Base.Orientation))
            self._orientation = UPRIGHT if image.format == "TIFF" else turn  # Pillow turns those itself.
            self._is_animated = frames > 1
            self.describe(frames, notes=turn.notes)
        except BaseException:
            self.close()
            raise

    def pixels(self, index: int) -> NDArray[Any]:
        with warnings.catch_warnings(action="ignore"):
            if self._is_animated:
                self._image.seek(index)
            return self._orientation.apply(self._decoded())

    def close(self) -> None:
        self._file.close()

    def _decoded(self) -> NDArray[Any]:
        image = self._image
        if image.format == "PNG" and self._head[PNG_DEPTH_POSITION] == 16 and not image.mode.startswith("I"):
            return self._deep_png()
        if image.mode.startswith(("I", "F")):
            pixels = np.asarray(image)
            return pixels.astype(np.uint16) if image.format == "PNG" else pixels
        pixels = np.asarray(image.convert("L" if image.mode in ("1", "L", "LA") else "RGB"))
        # BMP and Sun raster store grey through a palette.
        is_grey = image.mode == "P" and not self._is_animated and (pixels == pixels[..., :1]).all()
        return pixels[..., 0] if is_grey else pixels

    def _deep_png(self) -> NDArray[Any]:
        """Pillow keeps only the top eight bits of these."""
        import imagecodecs

        if self._is_animated:
            raise InputError(f"{self.path} is an animated PNG of 16-bit colour. Save its frames as separate pictures.")
        self._file.seek(0)
        pixels: NDArray[Any] = imagecodecs.png_decode(self._file.read())
        return pixels[..., 0] if pixels.shape[2] == 2 else pixels[..., :3]


def _opened(file: io.BufferedReader) -> Image.Image:
    try:
        image = Image.open(file)
    except UnidentifiedImageError:
        raise ValueError("it is damaged, or of a kind that Pillow does not know") from None
    if image.format in NOT_PICTURES:
        raise ValueError(f"it is a file of the {image.format} format")
    return image


class Netpbm(Stack):
    """PGM and PPM. Pillow would stretch samples whose maximum is not 255 or 65535."""

    def __init__(self, path: Path, header: re.Match[bytes]) -> None:
        super().__init__(path)
        self._header, self._location = header, path.absolute()
        self.describe(1, depth=max(int(header[4]).bit_length(), 8))

    def pixels(self, index: int) -> NDArray[Any]:
        kind, width, height, peak = map(int, self._header.groups())
        check_size(width, height, f"The size of {self.path}")
        if not 0 < peak < 65536:
            raise ValueError(f"its maximum is {peak}")
        shape = (height, width) if kind in (2, 5) else (height, width, 3)
        count, body = int(np.prod(shape)), self._location.read_bytes()[self._header.end() :]
        if kind > 3:
            pixels = np.frombuffer(body, "u1" if peak < 256 else ">u2", count)
        else:
            pixels = np.array(list(map(int, body.split()[:count])))
        if not 0 <= pixels.min() <= pixels.max() <= peak:
            raise ValueError(f"it holds values past its maximum of {peak}")
        return pixels.reshape(shape).astype(np.uint8 if peak < 256 else np.uint16)
