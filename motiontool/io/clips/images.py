"""Image sequences: a folder, a glob, a numbered pattern or one picture."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import imageio.v3
import numpy as np

from motiontool.core.frame import Samples
from motiontool.errors import InputError
from motiontool.io.clips.colour import from_rgb
from motiontool.io.clips.formats import PixelFormat, planar
from motiontool.io.clips.geometry import check_size
from motiontool.io.clips.source import DEFAULT_RATE, ClipInfo, warn
from motiontool.io.clips.stream import open_input

ALL_PAGES: Any = ...
PNM_HEADER = re.compile(rb"P([2356])" + rb"(?:\s|#[^\r\n]*[\r\n])+([0-9]{1,9})" * 3 + rb"\s")


class ImageSource:
    def __init__(self, paths: list[Path]) -> None:
        self.paths = paths
        # A lone file may hold a whole stack, as TIFF can.
        pages = _page_count(paths[0]) if len(paths) == 1 else 1
        self._items = [(path, page) for path in paths for page in range(pages)]
        planes, pixel_format = _read_image(paths[0], 0)
        height, width = planes[0].shape
        sources = {"size": "header", "pix_fmt": "header", "frames": "counted", "fps": "default"}
        self.info = ClipInfo(
            "images", width, height, pixel_format, len(self._items), DEFAULT_RATE, sources, colour_range="FULL"
        )

    def read(self, start: int) -> Iterator[list[Samples]]:
        info = self.info
        for path, page in self._items[start:]:
            planes, pixel_format = _read_image(path, page)
            if (planes[0].shape, pixel_format) != ((info.height, info.width), info.format):
                raise InputError(
                    f"{path} is {planes[0].shape[1]}x{planes[0].shape[0]} {pixel_format.name}, but {self.paths[0]} is "
                    f"{info.width}x{info.height} {info.format.name}. Pick pictures of one kind with a quoted glob."
                )
            yield planes

    def close(self) -> None:
        """No file stays open."""


def _page_count(path: Path) -> int:
    try:
        return int(imageio.v3.improps(path.read_bytes(), plugin="pillow", index=ALL_PAGES).n_images or 1)
    except Exception:
        return 1  # Reading the first page will give the cause.


def _read_image(path: Path, page: int) -> tuple[list[Samples], PixelFormat]:
    with open_input(path) as file:
        data = file.read()
    try:
        pixels, depth = _decode_pnm(data, path) if PNM_HEADER.match(data) else _decode(data, path, page)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Decoders raise all sorts for a damaged file.
        cause = error.__cause__ or error
        raise InputError(f"{path} cannot be decoded as a picture ({cause}). Export it again.") from None
    if pixels.ndim == 2:
        return [pixels], planar("400", depth)
    return from_rgb(pixels, depth, full_range=True), planar("444", depth)


def _decode(data: bytes, path: Path, page: int) -> tuple[Samples, int]:
    with warnings.catch_warnings(action="ignore"), imageio.v3.imopen(data, "r", plugin="pillow") as opened:
        image: Any = opened  # The stubs know only the arguments that all plug-ins share.
        height, width = image.properties(index=page).shape[:2]
        check_size(width, height, f"The size of {path}")
        mode = image.metadata(index=page)["mode"]
        wanted = None if mode.startswith(("I", "F")) else "L" if mode in ("1", "L", "LA") else "RGB"
        pixels = image.read(index=page, mode=wanted)
    if pixels.dtype.kind == "f" or pixels.min() < 0 or pixels.max() > 65535:
        raise InputError(f"{path} holds floating-point or 32-bit samples. Export it with 8 or 16 bits.")
    if wanted is None:
        return pixels.astype(np.uint16), 16
    if data.startswith(b"\x89PNG") and data[24] == 16:
        warn("Of 16-bit colour PNG pictures, only the top 8 bits are read. Convert them to PPM or Y4M to keep all.")
    # BMP and Sun raster store grey through a palette.
    is_grey = mode == "P" and (pixels == pixels[..., :1]).all()
    return (pixels[..., 0] if is_grey else pixels), 8


def _decode_pnm(data: bytes, path: Path) -> tuple[Samples, int]:
    """Pillow would stretch samples whose maximum is not 255 or 65535."""
    header = PNM_HEADER.match(data)
    assert header
    kind, width, height, peak = map(int, header.groups())
    check_size(width, height, f"The size of {path}")
    if not 0 < peak < 65536:
        raise ValueError(f"its maximum is {peak}")
    shape = (height, width) if kind in (2, 5) else (height, width, 3)
    count, body = int(np.prod(shape)), data[header.end() :]
    if kind > 3:
        pixels = np.frombuffer(body, "u1" if peak < 256 else ">u2", count)
    else:
        pixels = np.array(list(map(int, body.split()[:count])))
    if not 0 <= pixels.min() <= pixels.max() <= peak:
        raise ValueError(f"it holds values past its maximum of {peak}")
    return pixels.reshape(shape).astype(np.uint8 if peak < 256 else np.uint16), max(peak.bit_length(), 8)
