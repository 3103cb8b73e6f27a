"""Makes the frames between two others. Places and vectors are complex numbers, x + iy in pixels."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motiontool.analysis.estimator import Estimator
from motiontool.analysis.stages import side_by_side, width_for
from motiontool.analysis.window import with_neighbours
from motiontool.core.frame import Frame
from motiontool.core.settings import Settings
from motiontool.errors import InputError, warn
from motiontool.motion.cuts import Link, links_of
from motiontool.motion.dense import block_vectors, is_true_motion, true_motion_options
from motiontool.motion.pixels import planes_between
from motiontool.search.spec import Spec, given_settings, parse_spec

DEFAULT_SEARCH = "truemotion"
# Many slightly different paths average to a better frame than a smooth field's few.
SMOOTHNESS = 0.3
# Pictures of this many pixels, and of four times as many, are searched at a half and a quarter of their size.
LARGE = 800_000
# Plain blending competes everywhere, with this weight. It also covers what no path reaches.
REST_WEIGHT = 0.3
# A larger change of velocity, in pixels per frame, is more likely a wrong vector.
LARGEST_CHANGE = 40

Grid = NDArray[np.complex128]


class Span(NamedTuple):
    """Two frames that follow each other, with a vector for each cell of either into the other. A cut has none."""

    earlier: Frame
    later: Frame
    onward: Grid | None = None
    back: Grid | None = None
    cell: int = 8


def spec_for(text: str, size: tuple[int, int], options: Mapping[str, object]) -> Spec:
    """A SPEC, with the defaults that suit new frames of this size."""
    given = given_settings(text, options)
    for name in ("distance", "refs", "bipred", "obmc"):
        if name in given and given[name] != getattr(Settings(), name):
            warn(f"New frames come from the two around them, so {name}={given[name]} is not used.")
    defaults = true_motion_options(text, *size, given)
    if is_true_motion(text):
        halvings = 0 if "block" in given else sum(size[0] * size[1] >= least for least in (LARGE, 4 * LARGE))
        if given.get("partitions"):  # They need blocks of 16.
            halvings = min(halvings, 1)
        defaults |= {"smoothness": SMOOTHNESS, "halvings": halvings}
        if halvings:
            defaults |= {"block": 8 << halvings, "precision": given.get("precision", 2)}
    return parse_spec(text, defaults | dict(options))


class Searcher:
    """One search, run both ways."""

    def __init__(self, spec: Spec) -> None:
        if spec.outside:
            raise InputError(f"New frames need vectors in both directions, which '{spec.label}' lacks. Name a search.")
        settings = spec.settings._replace(refs=1, bipred=False)
        self._onward, self._back = (Estimator(spec._replace(settings=settings._replace(distance=d))) for d in (-1, 1))

    def span(self, links: tuple[Link[Any], Link[Any]]) -> Span:
        earlier, later = (link.sketch.frame for link in links)
        if links[1].is_cut:
            return Span(earlier, later)
        cell = 16 if earlier.y.size >= LARGE and self._onward.settings.block >= 16 else 8
        return Span(
            earlier, later, _cells(self._onward, earlier, later, cell), _cells(self._back, later, earlier, cell), cell
        )


def _cells(estimator: Estimator, current: Frame, reference: Frame, cell: int) -> Grid:
    vectors, side = block_vectors(estimator.estimate(current, {estimator.offsets[0]: reference}).field)
    rows, cols = (np.minimum(np.arange(0, length, cell) + cell // 2, length - 1) // side for length in current.y.shape)
    cells: Grid = (vectors[..., 0] + 1j * vectors[..., 1])[np.ix_(rows, cols)]
    return cells


def frame_within(span: Span, position: float, before: Span | None = None, after: Span | None = None) -> Frame:
    """The spans `before` and `after` tell how each block speeds up, which bends its path."""
    if span.onward is None or span.back is None or not 0 < position < 1:
        return span.later if position >= 1 else span.earlier
    centres = _centres(len(span.onward), span.onward.shape[1], span.cell) + span.cell * (0.5 + 0.5j)
    height, width = span.earlier.y.shape
    spacing = span.cell + 4
    resting = _centres(height // spacing + 2, width // spacing + 2, spacing)
    paths = [_paths(resting, 0 * resting, 0 * resting, REST_WEIGHT)]
    # Where both fields tell the same, one path stands for the two.
    is_twice = abs(span.onward + span.back) <= span.cell / 32
    returning = (centres + span.back)[~is_twice], -span.back[~is_twice], 1
    for start, shift, weight in ((centres, span.onward, 1 + is_twice.ravel()), returning):
        changes = []
        if before and before.back is not None:
            changes.append(shift + _looked_up(before.back, start / span.cell))
        if after and after.onward is not None:
            changes.append(_looked_up(after.onward, (start + shift) / span.cell) - shift)
        acceleration = sum(change / (1 + abs(change / LARGEST_CHANGE) ** 2) for change in changes) / 2
        gone = position * shift - acceleration * position * (1 - position) / 2
        paths.append(_paths(start + gone, -gone, shift - gone, weight))
    planes = planes_between(span.earlier, span.later, np.concatenate(paths), position)
    return span.earlier.with_planes(planes, span.earlier.index)


def _centres(rows: int, cols: int, spacing: int) -> Grid:
    return spacing * (np.arange(cols) + 1j * np.arange(rows)[:, None])


def _looked_up(cells: Grid, places: Grid) -> Grid:
    rows, cols = (
        part.astype(int).clip(0, last - 1) for part, last in zip((places.imag, places.real), cells.shape, strict=True)
    )
    found: Grid = cells[rows, cols]
    return found


def _paths(places: Grid, back: Grid, onward: Grid, weight: Any) -> NDArray[np.float64]:
    numbers = np.stack([places.round(), back, onward], axis=-1).view(float).reshape(-1, 6)
    return np.c_[numbers, np.full(len(numbers), weight)]  # type: ignore[no-any-return]


def retimed(frames: Iterable[Frame], spec: Spec, step: Fraction, threads: int = 1) -> Generator[Frame, None, None]:
    """The frames at every multiple of `step`, counted in input frames, from the first to the last."""
    searcher = Searcher(spec)
    with closing(links_of(frames, lambda *_: None, threads)) as links:
        if not (first := next(links, None)):
            return
        pairs, luma = pairwise(chain([first], links)), first.sketch.frame.y
        width = width_for(threads, 8 * luma.size, 40 * luma.size)
        yield first.sketch.frame
        if width == 1:
            yield from (frame_within(*job) for job in _jobs(map(searcher.span, pairs), step))
            return
        is_shared = not (spec.entry.remembers or spec.settings.partitions)
        spans = (
            side_by_side(lambda pair: Searcher(spec).span(pair), pairs, width)
            if is_shared
            else (searcher.span(pair) for pair in pairs)
        )
        with closing(spans):
            yield from side_by_side(lambda job: frame_within(*job), _jobs(spans, step), width)


def _jobs(spans: Iterable[Span], step: Fraction) -> Iterator[tuple[Span, float, Span | None, Span | None]]:
    time = step
    for number, (span, around) in enumerate(with_neighbours(spans, (-1, 1))):
        while time <= number + 1:
            yield span, float(time - number), around.get(-1), around.get(1)
            time += step
