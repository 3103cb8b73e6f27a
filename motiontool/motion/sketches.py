"""Small copies of the pictures that hold only their detail, so that a change of light does not disturb a match."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motiontool.analysis.compensation import predict_frame
from motiontool.analysis.estimator import Estimator
from motiontool.core.field import Field
from motiontool.core.frame import Frame
from motiontool.core.plane import Plane
from motiontool.search.spec import parse_spec

LONGEST_SIDE = 384
BLOCK = 8
BLUR_REACH = 12
# A sketch has this mean deviation from grey, unless the picture has less detail than BLANK grey levels.
DEVIATION, BLANK = 20, 0.4
GREY = 128
LONGEST_BAR = 0.4


class Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


class Sketch(NamedTuple):
    """`small` is the luma reduced `scale` times, and `box` its part within any bars. `fine` is reduced less."""

    frame: Frame
    small: NDArray[Any]
    scale: int
    box: Box
    picture: Frame
    contrast: float
    brightness: float
    fine: Plane
    fine_scale: int

    def within(self, box: Box) -> Frame:
        return self.picture if box == self.box else _detail(self.small, box)[0]


class Match(NamedTuple):
    """Two sketches, cut to the same box, with the motion between them.

    `unexplained` is the prediction's error as a share of the two pictures' detail: 0 for a perfect one.
    """

    current: Frame
    reference: Frame
    box: Box
    field: Field
    unexplained: float


def sketch_of(frame: Frame) -> Sketch:
    planes = [plane := Plane(frame.y, frame.depth)]
    while max(plane.width, plane.height) > LONGEST_SIDE and min(plane.width, plane.height) >= 4 * BLOCK:
        planes.append(plane := plane.halved())
    # Large frames are soft and noisy from one pixel to the next, so patches are aligned a level or two up.
    scale, level = 1 << len(planes) - 1, (len(planes) - 1) // 2
    small = plane.array.astype(np.float32) / (1 << frame.depth - 8)
    box = Box(_bar(small.T), _bar(small), plane.width - _bar(small.T[::-1]), plane.height - _bar(small[::-1]))
    return Sketch(frame, small, scale, box, *_detail(small, box), float(small.mean()), planes[level], 1 << level)


def _bar(lines: NDArray[Any]) -> int:
    """How many of the first lines are of one colour, but for a caption. The line on its edge goes with a bar."""
    if np.ptp(lines[0]) > 16:
        return 0
    is_even = (abs(lines[: int(LONGEST_BAR * len(lines)), ::4] - np.median(lines[0])) <= 1.5).mean(axis=1)
    # A flat sky is no bar: a bar is even up to its edge, and then suddenly is not.
    ends = np.flatnonzero(is_even < 0.5)
    end = int(ends[0]) if len(ends) else 0
    return end + 1 if end and min(is_even[0], is_even[max(end - 3, 0)]) > 0.9 else 0


def _detail(small: NDArray[Any], box: Box) -> tuple[Frame, float]:
    inside = small[box.top : box.bottom, box.left : box.right]
    detail = inside - _running_mean(_running_mean(inside).T).T
    contrast = float(abs(detail).mean())
    return Frame((detail * (DEVIATION / max(contrast, BLANK)) + (GREY + 0.5)).clip(0, 255).astype(np.uint8)), contrast


def _running_mean(lines: NDArray[Any]) -> NDArray[Any]:
    span = 2 * BLUR_REACH + 1
    sums = np.pad(lines, ((BLUR_REACH + 1, BLUR_REACH), (0, 0)), "edge").cumsum(axis=0)
    means: NDArray[Any] = (sums[span:] - sums[:-span]) / span
    return means


def match_of(current: Sketch, reference: Sketch) -> Match:
    box = Box(*map(max, current.box[:2], reference.box[:2]), *map(min, current.box[2:], reference.box[2:]))
    own, other = current.within(box), reference.within(box)
    options = {"block": BLOCK, "range": max(32, max(own.y.shape) // 5), "precision": 4, "border": "extend"}
    estimate = Estimator(parse_spec("truemotion:smoothness=6", options)).estimate(own, {-1: other})
    prediction = predict_frame({-1: other}, estimate.table, 0, estimate.field.filter)
    # No motion explains what a pan brings into the picture, or noise. Halving takes out most of that.
    shifts = np.sort(estimate.field.vectors.reshape(-1, 2), axis=0)[estimate.field.cost.size // 2, ::-1].tolist()
    seen = tuple(_seen_before(shift, length) for shift, length in zip(shifts, own.y.shape, strict=True))
    a, b = (Plane(frame.y[seen], 8) for frame in (own, prediction))
    a, b = (a.halved(), b.halved()) if min(a.width, a.height) > 1 else (a, b)
    grey = Plane(np.full_like(a.array, GREY), 8)
    detail = a.absolute_error(grey) + b.absolute_error(grey) + DEVIATION * a.array.size / 4
    return Match(own, other, box, estimate.field, a.absolute_error(b) / detail)


def _seen_before(shift: float, length: int) -> slice:
    new = min(round(abs(shift)), length // 2)
    return slice(new, None) if shift < 0 else slice(length - new)
