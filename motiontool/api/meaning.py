"""What motion tells and makes: a description, dense flow and new frames."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from numbers import Real
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from motiontool.analysis.estimator import Estimator
from motiontool.api.arguments import alike, is_rgb, require_frames
from motiontool.core.frame import Frame, Samples
from motiontool.core.settings import SearchOptions
from motiontool.errors import InputError
from motiontool.io.clips.geometry import parse_rate
from motiontool.io.clips.sequence import Sequence
from motiontool.io.clips.source import DEFAULT_RATE
from motiontool.motion.cuts import links_of
from motiontool.motion.dense import dense_flow, true_motion_options
from motiontool.motion.description import moments_of
from motiontool.motion.interpolation import DEFAULT_SEARCH, Searcher, frame_within, spec_for
from motiontool.search.spec import given_settings, parse_spec


def describe(
    frames: Iterable[Frame] | Iterable[Samples],
    *,
    fps: str | float | Fraction | None = None,
    depth: int | None = None,
    threads: int = 1,
) -> Iterator[dict[str, Any]]:
    """Yields the rows of motion.csv as dicts: one for each frame but the first, with None for an empty cell.

    `frames` is a sequence from `open_sequence`, or any iterable of frames or arrays. `fps` times those that have no
    timestamp, and is by default the sequence's rate or 30.
    """
    require_frames(frames)
    rate = parse_rate(fps) if fps is not None else frames.info.fps if isinstance(frames, Sequence) else DEFAULT_RATE
    own = frames if isinstance(frames, Sequence) else map(Frame.copy, alike(frames, depth))
    return (moment.row._asdict() for number, moment in enumerate(moments_of(own, rate, threads)) if number)


def flow(
    current: Samples | Frame,
    reference: Samples | Frame,
    algorithm: str = "truemotion",
    *,
    depth: int | None = None,
    **options: Unpack[SearchOptions],
) -> NDArray[np.float32]:
    """Where each pixel of `current` lies in `reference`, as (height, width, 2) with (dx, dy) last.

    It refines the block vectors of `algorithm`, whose options default to those that suit true motion.
    """
    own, other = alike([current, reference], depth)
    height, width = own.y.shape
    defaults = true_motion_options(algorithm, width, height, given_settings(algorithm, options))
    estimator = Estimator(parse_spec(algorithm, defaults | options))
    return dense_flow(estimator.estimate(own, {estimator.offsets[0]: other}).field, own, other)


@overload
def interpolate(earlier: Frame, later: Frame, position: float = ..., *, depth: int | None = ...) -> Frame: ...
@overload
def interpolate(earlier: Samples, later: Samples, position: float = ..., *, depth: int | None = ...) -> Samples: ...
def interpolate(
    earlier: Samples | Frame, later: Samples | Frame, position: float = 0.5, *, depth: int | None = None
) -> Samples | Frame:
    """The picture at `position`, from 0 at `earlier` to 1 at `later`: an array from arrays, a frame from frames.

    Across a cut it is a copy of `earlier`.
    """
    if not isinstance(position, Real) or not 0 <= float(position) <= 1:
        raise InputError(f"position cannot be {position!r}. Give a number from 0 to 1.")
    first, second = links_of(alike([earlier, later], depth), lambda *_: None)
    span = Searcher(spec_for(DEFAULT_SEARCH, (first.sketch.frame.y.shape[1], len(first.sketch.frame.y)), {})).span(
        (first, second)
    )
    if isinstance(earlier, Frame) or isinstance(later, Frame) or not (is_rgb(earlier) and is_rgb(later)):
        made = frame_within(span, float(position)).copy()
        return made if isinstance(earlier, Frame) else made.y
    # The colour channels go along in the place of chroma, two at a time.
    channels = []
    for pair in ((0, 1), (2, min(earlier.shape[2], later.shape[2]) - 1)):
        a, b = (
            frame.with_planes([frame.y, *(rgb[..., channel] for channel in pair)], 0)
            for frame, rgb in ((span.earlier, earlier), (span.later, later))
        )
        channels += frame_within(span._replace(earlier=a, later=b), float(position)).planes[1:]
    return np.stack(channels[: earlier.shape[2]], axis=-1)
