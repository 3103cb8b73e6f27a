"""Drawing that all views share: captions, keys and colour scales."""

from __future__ import annotations

import functools
import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from motiontool.core.frame import Frame
from motiontool.io.clips.colour import to_rgb

Colour = tuple[int, int, int]

PAPER, INK = (24, 26, 30), (236, 238, 240)
LINE = 26
KEY_HEIGHT = 44
MIN_WIDTH = 560
THUMBNAIL_SIDE = 256


@functools.cache
def font(size: int = 15) -> Any:
    return ImageFont.load_default(size)


def coloured(shares: NDArray[Any], scale: str) -> NDArray[np.uint8]:
    """Values from 0 to 1 on one of Matplotlib's colour scales."""
    from matplotlib import colormaps

    return np.ascontiguousarray(colormaps[scale](np.clip(shares, 0, 1.0), bytes=True)[..., :3])


def round_up(value: float) -> float:
    """The next figure that reads well at the end of a scale."""
    unit = 10.0 ** math.floor(math.log10(max(value, 1)))
    return next(step * unit for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * unit >= value)


def framed(picture: Image.Image, caption: str, key: Image.Image) -> Image.Image:
    """The caption above the picture, and the key below."""
    width = max(picture.width, MIN_WIDTH)
    page = Image.new("RGB", (width, LINE + picture.height + key.height), PAPER)
    ImageDraw.Draw(page).text((8, LINE // 2), caption, INK, font(), "lm")
    page.paste(picture, ((width - picture.width) // 2, LINE))
    page.paste(key, (0, LINE + picture.height))
    return page


def bare(picture: Image.Image, caption: str, key: Image.Image) -> Image.Image:
    """Stands in for `framed`."""
    return picture


def thumbnail(frame: Frame, full_range: bool) -> bytes:
    """As JPEG."""
    picture = Image.fromarray(to_rgb(frame, full_range))
    picture.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
    picture.save(file := io.BytesIO(), "JPEG", quality=80)
    return file.getvalue()


def blank_key(height: int = KEY_HEIGHT) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    key = Image.new("RGB", (MIN_WIDTH, height), PAPER)
    return key, ImageDraw.Draw(key)


def text_key(text: str) -> Image.Image:
    key, draw = blank_key()
    draw.text((8, KEY_HEIGHT // 2), text, INK, font(14), "lm")
    return key


def scale_key(scale: str, low: str, high: str, text: str) -> Image.Image:
    key, draw = blank_key()
    key.paste(Image.fromarray(coloured(np.tile(np.linspace(0, 1, 240), (14, 1)), scale)), (8, 8))
    draw.text((8, 25), low, INK, font(13), "lt")
    draw.text((248, 25), high, INK, font(13), "rt")
    draw.text((262, 15), text, INK, font(14), "lm")
    return key


def swatch_key(names: Sequence[str], colours: Sequence[Colour], pitch: int = 138) -> Image.Image:
    """Four to a line, in two lines at most."""
    key, draw = blank_key()
    for number, (name, colour) in enumerate(zip(names, colours, strict=True)):
        left, top = 8 + pitch * (number % 4), 13 if len(names) <= 4 else 3 + 20 * (number // 4)
        draw.rectangle((left, top, left + 17, top + 17), colour)
        draw.text((left + 24, top + 9), name, INK, font(14), "lm")
    return key
