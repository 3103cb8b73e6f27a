"""Between RGB and YUV, by BT.601's matrix. Only pictures for the eye, and RGB input, pass through here."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from motiontool.core.frame import Frame, Samples

if TYPE_CHECKING:
    from numpy.typing import NDArray

RED, BLUE = 0.299, 0.114
GREEN = 1 - RED - BLUE


def _scales(full_range: bool) -> tuple[float, float, float]:
    """Black, and the spans of luma and chroma, on the 8-bit scale."""
    return (0, 255, 255) if full_range else (16, 219, 224)


def to_rgb(frame: Frame, full_range: bool, is_deep: bool = False) -> NDArray[Any]:
    """Of 8 bits, or of 16 if deep. Grey is shown as it is. Chroma samples repeat over the pixels that they cover."""
    y, *chroma = (plane.astype(np.float32) / (1 << (frame.depth - 8)) for plane in frame.planes)
    channels = [y, y, y]
    if chroma:
        black, luma_span, chroma_span = _scales(full_range)
        shift_x, shift_y = frame.chroma_shift
        u, v = (
            ((plane - 128) * (255 / chroma_span))
            .repeat(1 << shift_y, 0)
            .repeat(1 << shift_x, 1)[: len(y), : y.shape[1]]
            for plane in chroma
        )
        y = (y - black) * (255 / luma_span)
        red, blue = y + 2 * (1 - RED) * v, y + 2 * (1 - BLUE) * u
        channels = [red, (y - RED * red - BLUE * blue) / GREEN, blue]
    levels = np.stack(channels, axis=-1)
    if is_deep:
        levels *= 65535 / 255 if not full_range else 65535 * (1 << frame.depth - 8) / ((1 << frame.depth) - 1)
    rgb: NDArray[Any] = np.rint(levels.clip(0, 65535 if is_deep else 255)).astype(np.uint16 if is_deep else np.uint8)
    return rgb


def from_rgb(rgb: Sequence[Samples], depth: int, full_range: bool) -> list[Samples]:
    """Y, U and V of the same size and type as the planes R, G and B."""
    peak = (1 << depth) - 1
    unit = (peak + 1) // 256
    red, green, blue = (plane / peak for plane in rgb)
    luma = RED * red + GREEN * green + BLUE * blue
    black, luma_span, chroma_span = (0, peak, peak) if full_range else (unit * value for value in _scales(False))
    planes = (
        black + luma_span * luma,
        128 * unit + chroma_span * (blue - luma) / (2 * (1 - BLUE)),
        128 * unit + chroma_span * (red - luma) / (2 * (1 - RED)),
    )
    return [np.rint(plane).clip(0, peak).astype(rgb[0].dtype) for plane in planes]
