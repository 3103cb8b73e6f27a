"""Searching, compensating and measuring arrays."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Unpack, overload

import numpy as np

from motiontool.analysis import metrics
from motiontool.analysis.compensation import predict_frame
from motiontool.analysis.estimator import Estimator, Step
from motiontool.analysis.pipeline import FrameResult, result_of
from motiontool.analysis.sources import open_fields
from motiontool.api.arguments import alike, is_rgb, references_of, require_frames, to_frame
from motiontool.core.field import Field
from motiontool.core.frame import Frame, Samples
from motiontool.core.settings import SearchOptions
from motiontool.errors import InputError, InputTypeError
from motiontool.io.clips.sequence import Sequence
from motiontool.search.spec import Spec, parse_spec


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

    The pictures are uint8 or uint16 arrays, grey or RGB, or frames. Several references go in a mapping by their offset
    from `current`, as in {-1: previous, 1: following}. `algorithm` is a SPEC, such as "arps:zmp=1". `depth`
    says how many bits of a uint16 are in use, which scales thresholds and clips interpolation.
    """
    spec = parse_spec(algorithm, options)
    frame = to_frame(current, "current", depth)
    references = references_of(reference, -spec.settings.distance, depth)
    if spec.settings.subpel_cost and len(references) > spec.settings.refs:  # It prices the choice among them.
        spec = spec._replace(settings=spec.settings._replace(refs=len(references)))
        spec.settings.check()
    estimator = Estimator(spec, threads)
    if not isinstance(current, Frame):  # Arrays have no numbers, so the earliest counts as frame 0.
        frame = dataclasses.replace(frame, index=-min(0, *references))
        references = {ref: dataclasses.replace(item, index=frame.index + ref) for ref, item in references.items()}
    return estimator.estimate(frame, references).field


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
    references = references_of(reference, field.ref, field.depth if field.precision > 1 else None)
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
    pictures: Mapping[int, Any] = reference if isinstance(reference, Mapping) else {offset: reference}
    given = pictures[offset]
    if is_rgb(given):  # Each channel moves as luma does.
        channels = ({ref: pictures[ref][..., number] for ref in pictures} for number in range(given.shape[2]))
        return np.stack([compensate(planes, field) for planes in channels], axis=-1)
    prediction = predict_frame(references, table, frame.index - offset, field.filter, field.obmc)
    return prediction if isinstance(given, Frame) else prediction.y


def analyze(
    frames: Iterable[Frame] | Iterable[Samples],
    algorithm: str = "fs",
    *,
    depth: int | None = None,
    threads: int = 1,
    **options: Unpack[SearchOptions],
) -> Iterator[FrameResult]:
    """Searches a clip frame by frame, and yields a result for each frame that has a reference.

    `frames` is a sequence from `open_sequence`, or any iterable of frames or arrays.
    """
    require_frames(frames)
    spec = parse_spec(algorithm, options)
    if spec.outside and isinstance(frames, Sequence):
        return _results(_stream_steps(frames, spec))
    # The caller may refill a buffer, or draw on a result, while its frame still serves as a reference.
    own = frames if isinstance(frames, Sequence) else map(Frame.copy, alike(frames, depth))
    return _results(Estimator(spec, threads).steps(own))


def _stream_steps(sequence: Sequence, spec: Spec) -> Iterator[Step]:
    with open_fields(spec, sequence) as source:
        yield from source.steps(sequence)


def _results(steps: Iterator[Step]) -> Iterator[FrameResult]:
    results = filter(None, map(result_of, steps))
    return (dataclasses.replace(result, current=result.current.copy()) for result in results)


def psnr(a: Samples | Frame, b: Samples | Frame, *, depth: int | None = None) -> float:
    """The PSNR between two pictures in dB, of their luma where they have colour. It is inf for equal ones."""
    first, second = to_frame(a, "a", depth), to_frame(b, "b", depth)
    return metrics.psnr(metrics.mean_squared_error(first.y, second.y, first.depth), first.depth)
