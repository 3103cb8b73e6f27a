"""The functions of the public API: they check their arguments and hand over to the library."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Unpack, overload

import numpy as np

from motiontool.analysis.compensation import predict_frame
from motiontool.analysis.estimator import Estimator
from motiontool.analysis.pipeline import FrameResult, steps
from motiontool.core.field import Field
from motiontool.core.frame import Frame, Samples, as_frame
from motiontool.core.settings import SearchOptions
from motiontool.errors import InputError, InputTypeError
from motiontool.search.spec import parse_spec


def estimate(
    current: Samples | Frame,
    reference: Samples | Frame,
    algorithm: str = "fs",
    *,
    depth: int | None = None,
    threads: int = 1,
    **options: Unpack[SearchOptions],
) -> Field:
    """Finds where each block of `current` lies in `reference`.

    The pictures are 2-D uint8 or uint16 arrays, or frames. `algorithm` is a SPEC, such as "arps:zmp=1".
    `depth` says how many bits of a uint16 are in use, which scales the thresholds of some searches.
    """
    estimator = Estimator(parse_spec(algorithm, options), threads)
    return estimator.estimate(as_frame(current, "current", depth), as_frame(reference, "reference", depth))


@overload
def compensate(reference: Frame, field: Field, *, depth: int | None = None) -> Frame: ...
@overload
def compensate(reference: Samples, field: Field, *, depth: int | None = None) -> Samples: ...
def compensate(reference: Samples | Frame, field: Field, *, depth: int | None = None) -> Samples | Frame:
    """The prediction that `field` makes from `reference`: an array from an array, a frame from a frame."""
    if not isinstance(field, Field):
        raise InputTypeError(f"Expected the Field that estimate() returns, but got {type(field).__name__}.")
    frame = as_frame(reference, "reference", depth)
    if frame.y.shape != (field.height, field.width):
        raise InputError(
            f"The reference is {frame.y.shape[1]}x{frame.y.shape[0]}, but the field was estimated on "
            f"{field.width}x{field.height}. Pass the picture that it was estimated against."
        )
    if not np.array_equal(field.vectors, np.round(field.vectors)):
        raise InputError("The field holds vectors that are not whole pixels. Round them.")
    prediction = predict_frame({field.ref: frame}, field.table(), frame.index - field.ref)
    return prediction if isinstance(reference, Frame) else prediction.y


def analyze(
    frames: Iterable[Frame] | Iterable[Samples],
    algorithm: str = "fs",
    *,
    depth: int | None = None,
    threads: int = 1,
    **options: Unpack[SearchOptions],
) -> Iterator[FrameResult]:
    """Searches a clip frame by frame, and yields a result for each frame that has a reference.

    `frames` is a sequence from `open_sequence`, or any iterable of frames or 2-D arrays.
    """
    if isinstance(frames, str) or not isinstance(frames, Iterable):
        raise InputTypeError(f"Expected frames, but got {type(frames).__name__}. Use open_sequence() on a file.")
    estimator = Estimator(parse_spec(algorithm, options), threads)
    return (result for _, result in steps(_alike(frames, depth), estimator) if result)


def _alike(pictures: Iterable[Frame | Samples], depth: int | None) -> Iterator[Frame]:
    first = None
    for index, picture in enumerate(pictures):
        frame = as_frame(picture, f"frame {index}", depth, index)
        layout = (frame.depth, [plane.shape for plane in frame.planes])
        first = first or layout
        if layout != first:
            raise InputError(f"{frame!r} differs from the first frame. Give frames of one size and type.")
        yield frame
