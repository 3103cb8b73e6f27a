"""Turns what a caller passes as pictures into frames."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

import numpy as np

from motiontool.core.frame import Frame, Samples, as_frame
from motiontool.core.settings import MAX_OFFSET
from motiontool.errors import InputError, InputTypeError
from motiontool.io.clips.colour import from_rgb

References: TypeAlias = "Samples | Frame | Mapping[int, Samples] | Mapping[int, Frame]"


def is_rgb(picture: object) -> bool:
    return isinstance(picture, np.ndarray) and picture.shape[2:] in ((3,), (4,))


def to_frame(picture: Frame | Samples, name: str, depth: int | None = None, index: int = 0) -> Frame:
    """RGB becomes full-range 4:4:4, as it does from a file."""
    if isinstance(picture, Frame) or not is_rgb(picture):
        return as_frame(picture, name, depth, index)
    red, green, blue = (as_frame(picture[..., channel], name, depth) for channel in range(3))
    y, u, v = from_rgb([red.y, green.y, blue.y], red.depth, full_range=True)
    return Frame(y, u, v, index, red.depth, (0, 0))


def references_of(given: References, main: int, depth: int | None) -> dict[int, Frame]:
    """By offset: the main one first, then the nearest."""
    if not isinstance(given, Mapping):
        return {main: to_frame(given, "reference", depth)}
    if not given or not all(isinstance(offset, int) and 0 < abs(offset) <= MAX_OFFSET for offset in given):
        raise InputError(
            f"References go by their offset from the current frame, such as -1, and at most {MAX_OFFSET} away."
        )
    offsets = sorted(given, key=lambda offset: (offset != main, abs(offset), offset))
    return dict(zip(offsets, alike((given[offset] for offset in offsets), depth), strict=True))


def require_frames(frames: object) -> None:
    if isinstance(frames, str) or not isinstance(frames, Iterable):
        raise InputTypeError(f"Expected frames, but got {type(frames).__name__}. Use open_sequence() on a file.")


def alike(pictures: Iterable[Frame | Samples], depth: int | None) -> Iterator[Frame]:
    first = None
    for index, picture in enumerate(pictures):
        frame = to_frame(picture, f"frame {index}", depth, index)
        layout = (frame.depth, [plane.shape for plane in frame.planes])
        first = first or layout
        if layout != first:
            raise InputError(f"{frame!r} differs from the first frame. Give frames of one size and type.")
        yield frame
