"""The functions of the public API: they check their arguments and hand over to the library."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from typing import Unpack, overload

import numpy as np

from motiontool.analysis.compensation import predict_frame
from motiontool.analysis.estimator import Estimator
from motiontool.analysis.pipeline import FrameResult, steps
from motiontool.core.field import Field
from motiontool.core.frame import Frame, Samples, as_frame
from motiontool.core.settings import MAX_OFFSET, SearchOptions
from motiontool.errors import InputError, InputTypeError
from motiontool.io.clips.sequence import Sequence
from motiontool.search.spec import parse_spec


def estimate(
    current: Samples | Frame,
    reference: Samples | Frame | Mapping[int, Samples] | Mapping[int, Frame],
    algorithm: str = "fs",
    *,
    depth: int | None = None,
    threads: int = 1,
    **options: Unpack[SearchOptions],
) -> Field:
    """Finds where each block of `current` lies in `reference`.

    The pictures are 2-D uint8 or uint16 arrays, or frames. Several references go in a mapping by their offset
    from `current`, as in {-1: previous, 1: following}. `algorithm` is a SPEC, such as "arps:zmp=1". `depth`
    says how many bits of a uint16 are in use, which scales thresholds and clips interpolation.
    """
    estimator = Estimator(parse_spec(algorithm, options), threads)
    return estimator.estimate(
        as_frame(current, "current", depth), _references(reference, -estimator.settings.distance, depth)
    ).field


@overload
def compensate(reference: Frame | Mapping[int, Frame], field: Field) -> Frame: ...
@overload
def compensate(reference: Samples | Mapping[int, Samples], field: Field) -> Samples: ...
def compensate(
    reference: Samples | Frame | Mapping[int, Samples] | Mapping[int, Frame], field: Field
) -> Samples | Frame:
    """The prediction that `field` makes from `reference`: an array from arrays, a frame from frames."""
    if not isinstance(field, Field):
        raise InputTypeError(f"Expected the Field that estimate() returns, but got {type(field).__name__}.")
    references = _references(reference, field.ref, field.depth if field.precision > 1 else None)
    offset, frame = next(iter(references.items()))
    if frame.y.shape != (field.height, field.width):
        raise InputError(
            f"The reference is {frame.y.shape[1]}x{frame.y.shape[0]}, but the field was estimated on "
            f"{field.width}x{field.height}. Pass the picture that it was estimated against."
        )
    table = field.table()
    if not all(np.array_equal(8 * table[name], np.round(8 * table[name])) for name in ("dx", "dy")):
        raise InputError("The field holds vectors that are no multiple of an eighth of a pixel. Round them.")
    if missing := set(table["ref"].tolist()) - references.keys():
        raise InputError(
            f"The field also uses the references at {sorted(missing)}. Pass a mapping from offset to picture."
        )
    prediction = predict_frame(references, table, frame.index - offset, field.filter)
    given = reference[offset] if isinstance(reference, Mapping) else reference
    return prediction if isinstance(given, Frame) else prediction.y


def _references(
    given: Samples | Frame | Mapping[int, Samples] | Mapping[int, Frame], main: int, depth: int | None
) -> dict[int, Frame]:
    """By offset: the main one first, then the nearest."""
    if not isinstance(given, Mapping):
        return {main: as_frame(given, "reference", depth)}
    if not given or not all(isinstance(offset, int) and 0 < abs(offset) <= MAX_OFFSET for offset in given):
        raise InputError(
            f"References go by their offset from the current frame, such as -1, and at most {MAX_OFFSET} away."
        )
    offsets = sorted(given, key=lambda offset: (offset != main, abs(offset), offset))
    return dict(zip(offsets, _alike((given[offset] for offset in offsets), depth), strict=True))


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
    # The caller may refill a buffer, or draw on a result, while its frame still serves as a reference.
    own = frames if isinstance(frames, Sequence) else map(Frame.copy, _alike(frames, depth))
    results = filter(None, (step.result() for step in steps(own, estimator)))
    return (dataclasses.replace(result, current=result.current.copy()) for result in results)


def _alike(pictures: Iterable[Frame | Samples], depth: int | None) -> Iterator[Frame]:
    first = None
    for index, picture in enumerate(pictures):
        frame = as_frame(picture, f"frame {index}", depth, index)
        layout = (frame.depth, [plane.shape for plane in frame.planes])
        first = first or layout
        if layout != first:
            raise InputError(f"{frame!r} differs from the first frame. Give frames of one size and type.")
        yield frame
