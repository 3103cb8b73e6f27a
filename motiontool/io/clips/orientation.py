"""Turns pictures upright, as players and viewers do."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Orientation(NamedTuple):
    """What to do to the stored picture, in this order."""

    transpose: bool = False
    flip_x: bool = False
    flip_y: bool = False

    def apply(self, plane: NDArray[Any]) -> NDArray[Any]:
        if self == UPRIGHT:
            return plane
        turned = plane.swapaxes(0, 1) if self.transpose else plane
        return turned[:: -1 if self.flip_y else 1, :: -1 if self.flip_x else 1].copy()

    @property
    def notes(self) -> tuple[str, ...]:
        return () if self == UPRIGHT else (f"{WORDS[self]} for display, as its metadata asks",)


UPRIGHT = Orientation()
# In the order of the Orientation tag of TIFF and Exif, from 1.
WORDS = {
    UPRIGHT: "upright",
    Orientation(flip_x=True): "mirrored left to right",
    Orientation(flip_x=True, flip_y=True): "rotated by 180 degrees",
    Orientation(flip_y=True): "mirrored top to bottom",
    Orientation(True): "rotated clockwise by 90 degrees and mirrored",
    Orientation(True, flip_x=True): "rotated clockwise by 90 degrees",
    Orientation(True, flip_x=True, flip_y=True): "rotated anticlockwise by 90 degrees and mirrored",
    Orientation(True, flip_y=True): "rotated anticlockwise by 90 degrees",
}


def from_exif(tag: object) -> Orientation:
    return list(WORDS)[tag - 1] if isinstance(tag, int) and 1 <= tag <= 8 else UPRIGHT


def from_matrix(a: int, b: int, c: int, d: int) -> Orientation | None:
    """A display matrix shows the stored (p, q) at (a·p + c·q, b·p + d·q). None for an angle that is not right."""
    along, across = max(abs(a), abs(d)), max(abs(b), abs(c))
    if 60 * min(along, across) > max(along, across):  # More than a degree off.
        return None
    return Orientation(True, c < 0, b < 0) if across > along else Orientation(False, a < 0, d < 0)
