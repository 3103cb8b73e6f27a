"""A picture's planes, and the checks that an array is one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from motiontool.errors import InputError, InputTypeError

if TYPE_CHECKING:
    from numpy.typing import NDArray

Samples: TypeAlias = "NDArray[np.unsignedinteger[Any]]"

MAX_SIDE = 16384


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """One picture, in its native samples.

    `u` and `v` are None for grey. `index` is the frame's place in the input, from 0. `chroma_shift` is
    log2 of the horizontal and the vertical chroma subsampling: (1, 1) for 4:2:0. `time` is the timestamp in seconds
    from the clip's first frame, where a container gives one.
    """

    y: Samples
    u: Samples | None = None
    v: Samples | None = None
    index: int = 0
    depth: int = 8
    chroma_shift: tuple[int, int] = (1, 1)
    time: float | None = None

    @property
    def planes(self) -> tuple[Samples, ...]:
        return (self.y,) if self.u is None or self.v is None else (self.y, self.u, self.v)

    def with_planes(self, planes: list[Samples], index: int) -> Frame:
        """Another picture in this one's format."""
        u, v = planes[1:] or (None, None)
        return Frame(planes[0], u, v, index, self.depth, self.chroma_shift)

    def copy(self) -> Frame:
        return replace(self.with_planes([plane.copy() for plane in self.planes], self.index), time=self.time)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{plane.shape[1]}x{plane.shape[0]}" for plane in self.planes)
        return f"<Frame {self.index}: {sizes}, {self.depth} bits>"


def subsampled(length: int, shift: int) -> int:
    """A chroma plane's side. It rounds up, so that an odd last sample keeps its colour."""
    return -(-length >> shift)


def check_plane(array: object, name: str) -> None:
    if not isinstance(array, np.ndarray):
        remedy = "Pass its .y plane." if isinstance(array, Frame) else "Pass a 2-D uint8 or uint16 array."
        raise InputTypeError(f"Expected a NumPy array as {name}, but got {type(array).__name__}. {remedy}")
    if array.dtype.kind != "u" or array.itemsize > 2:
        raise InputTypeError(
            f"The samples of {name} are {array.dtype}. Round them and convert with .astype(np.uint8), "
            "or np.uint16 above 8 bits."
        )
    if array.ndim != 2:
        raise InputError(
            f"The shape of {name} is {array.shape}. Pass one plane as (height, width), or RGB as (height, width, 3)."
        )
    if not (min(array.shape) > 0 and max(array.shape) <= MAX_SIDE):
        raise InputError(f"The shape of {name} is {array.shape}. Each side must be from 1 to {MAX_SIDE}.")


def as_frame(picture: Frame | Samples, name: str, depth: int | None = None, index: int = 0) -> Frame:
    """Wraps a user's array as a grey frame. Without `depth`, every bit of its type counts."""
    if isinstance(picture, Frame):
        _check_frame(picture, name)
        return picture
    check_plane(picture, name)
    bits = 8 * picture.itemsize
    _check_depth(picture, name, bits if depth is None else depth)
    return Frame(picture, index=index, depth=depth or bits)


def _check_depth(plane: Samples, name: str, depth: int) -> None:
    if depth not in ((8,) if plane.itemsize == 1 else range(9, 17)):
        raise InputError(
            f"depth={depth!r} does not suit {plane.dtype}, so {name} is not a {depth}-bit plane: "
            "uint8 is 8 bits, uint16 9 to 16."
        )
    if depth < 8 * plane.itemsize and (largest := int(plane.max())) >> depth:
        raise InputError(f"{name.capitalize()} holds {largest}, more than {depth} bits allow. Raise depth.")


def _check_frame(frame: Frame, name: str) -> None:
    for plane in frame.planes:
        check_plane(plane, name)
        _check_depth(plane, name, frame.depth)
    (height, width), (shift_x, shift_y) = frame.y.shape, frame.chroma_shift
    if len(frame.planes) > 1 and not (
        0 <= shift_x <= 2
        and 0 <= shift_y <= 2
        and {plane.shape for plane in frame.planes[1:]} == {(subsampled(height, shift_y), subsampled(width, shift_x))}
    ):
        raise InputError(
            f"The chroma planes of {frame!r} do not fit chroma_shift={frame.chroma_shift}. Correct either."
        )
