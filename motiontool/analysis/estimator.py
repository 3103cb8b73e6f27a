"""Turns a frame and its references into a field."""

from __future__ import annotations

import copy
import dataclasses
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from motiontool.analysis.stages import side_by_side, width_for
from motiontool.analysis.trace import Trace, trace_of
from motiontool.analysis.window import with_neighbours
from motiontool.core.block import Block
from motiontool.core.costs import COSTS
from motiontool.core.field import Field, Table, block_areas, is_second_row
from motiontool.core.frame import Frame
from motiontool.core.pair import Pair
from motiontool.core.plane import Plane
from motiontool.core.scan import Refiner, scan
from motiontool.core.settings import Settings
from motiontool.errors import InputError
from motiontool.search.spec import Spec
from motiontool.subpel.interpolation import Interpolator
from motiontool.subpel.refinement import make_refiner

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAX_THREADS = 256


class Estimate(NamedTuple):
    """One frame's motion. `table` is the field's, made once for all that read it."""

    field: Field
    table: Table
    seconds: float
    trace: Trace | None = None
    extra_points: float = 0.0
    given: NDArray[np.bool_] | None = None  # For vectors from outside: the rows that were not filled in.


class Step(NamedTuple):
    """A frame with its references. Without the main one it has no estimate."""

    frame: Frame
    references: dict[int, Frame]
    estimate: Estimate | None

    def block_flow(self) -> NDArray[np.float32]:
        """Every pixel takes its block's vector."""
        assert self.estimate is not None
        return self.estimate.field.per_pixel()


FlowMaker: TypeAlias = "Callable[[Step], NDArray[np.float32]]"


class Ready(NamedTuple):
    """A frame's references, padded and interpolated ahead of its search, and the time that took."""

    interpolators: dict[int, Interpolator]
    seconds: float


def _interpolator(target: Plane, settings: Settings) -> Interpolator:
    return Interpolator(target, settings.filter, settings.precision > 1 and not settings.is_modelled)


class Track:
    """One search against the reference at one offset, with what it carries from pair to pair."""

    pair: Pair
    interpolator: Interpolator
    refiner: Refiner | None

    def __init__(self, spec: Spec, offset: int) -> None:
        self.offset, self.settings = offset, spec.settings._replace(distance=-offset)
        self.search = spec.entry.create(spec.parameters)
        self._truncates = spec.entry.truncates
        self._history: NDArray[np.void] | None = None

    def begin(
        self, current: Plane, reference: Plane, numbers: tuple[int, int], ready: Interpolator | None = None
    ) -> Pair:
        """Sets up the next pair, ready to be scanned. `numbers` are those of its two frames."""
        self.pair = Pair(current, reference, self.settings, self._history, ready.plane if ready else None)
        self._history, self.pair.truncates = self.pair.motion, self._truncates
        self.interpolator = ready or _interpolator(self.pair.target, self.settings)
        self.pair.interpolator, (self.pair.frame, self.pair.ref) = self.interpolator, numbers
        self.refiner = make_refiner(self.pair, self.interpolator)
        return self.pair

    @property
    def warnings(self) -> list[str]:
        """What a plug-in has been warned of."""
        return getattr(self.search, "warnings", [])

    def measure(self) -> None:
        """A model of the costs chooses vectors without learning what they really cost."""
        if self.settings.is_modelled:
            self.interpolator.measure_field(Block(self.pair))


class Estimator:
    """Runs one search along a clip.

    With `watched`, a pixel, each estimate's `trace` tells how the block there was searched in its nearest reference.
    """

    def __init__(self, spec: Spec, threads: int = 1, watched: tuple[int, int] | None = None) -> None:
        if not isinstance(threads, int) or not 1 <= threads <= MAX_THREADS:
            raise InputError(f"threads cannot be {threads!r}. Give a whole number from 1 to {MAX_THREADS}.")
        if spec.outside:
            raise InputError(f"'{spec.label}' reads a coded clip and searches nothing. Pass it an open sequence.")
        self.spec, self.settings, self.watched = spec, spec.settings, watched
        self.offsets, self.paths, self.figures = spec.settings.offsets, list[Path](), dict[str, Any]()
        self.threads, self._stop = threads, threading.Event()
        self._tracks: dict[int, Track] = {}

    def steps(self, frames: Iterable[Frame]) -> Iterator[Step]:
        waiting = (Step(frame, references, None) for frame, references in with_neighbours(frames, self.offsets))
        # A clip of very few frames is better served by threads that share each one.
        head = list(islice(waiting, 3 if self.threads > 1 else 0))
        width = 1 if len(head) < 3 else self._width(head[0].frame)
        steps = chain(iter(head), waiting)
        del head
        if width == 1:
            yield from map(self._searched, steps)
        elif not self.spec.entry.remembers:
            yield from side_by_side(lambda step: self._another(width)._searched(step), steps, width, self._stop)
        elif (self.settings.margin or self.settings.precision > 1) and not COSTS[self.settings.cost].bit_planes:
            with closing(side_by_side(self._prepared, steps, max(width // 4, 1))) as prepared:
                yield from (self._searched(step, ready) for step, ready in prepared)
        else:
            yield from map(self._searched, steps)

    def _width(self, frame: Frame) -> int:
        lumas = 2 + len(self.offsets) * ((self.settings.margin > 0) + 3 * (self.settings.precision > 1))
        window = 40 * (2 * self.settings.range + 1) ** 2
        return width_for(self.threads, frame.y.size * max(self.settings.range // 8, 1), lumas * frame.y.nbytes + window)

    def _another(self, width: int) -> Estimator:
        another = Estimator(self.spec, self.threads // width, self.watched)
        another._stop = self._stop
        return another

    def _prepared(self, step: Step) -> tuple[Step, Ready]:
        started, margin = time.perf_counter(), self.settings.margin
        planes = {offset: Plane(frame.y, frame.depth).padded(margin) for offset, frame in step.references.items()}
        interpolators = {offset: _interpolator(plane, self.settings) for offset, plane in planes.items()}
        return step, Ready(interpolators, time.perf_counter() - started)

    def _searched(self, step: Step, ready: Ready | None = None) -> Step:
        if self.offsets[0] not in step.references:
            return step
        return step._replace(estimate=self.estimate(step.frame, step.references, ready))

    def estimate(self, current: Frame, references: Mapping[int, Frame], ready: Ready | None = None) -> Estimate:
        """`references` maps offsets from the current frame to frames, the main one first."""
        entry, ready = self.spec.entry, ready or Ready({}, 0)
        threads, waits = 1 if entry.sequential else self.threads, self.settings.uses_neighbours or not entry.independent
        for offset in references.keys() - self._tracks.keys():
            self._tracks[offset] = Track(self.spec, offset)
        tracks = [self._tracks[offset] for offset in references]
        started, trace = time.perf_counter() - ready.seconds, None
        for track in tracks:
            reference = references[track.offset]
            numbers = current.index, reference.index
            planes = Plane(current.y, current.depth), Plane(reference.y, reference.depth)
            pair = track.begin(*planes, numbers, ready.interpolators.get(track.offset))
            if self.watched and track is tracks[0]:
                pair.traced = self.watched[1] // pair.size * pair.cols + self.watched[0] // pair.size
            scan(track.search, pair, threads, track.refiner, waits, self._stop)
            if pair.traced >= 0:
                trace = trace_of(pair)
        decided = _decided_field(tracks) if len(tracks) > 1 or self.settings.partitions else None
        seconds = time.perf_counter() - started - sum(track.pair.setup_seconds for track in tracks)

        # What follows only reports on vectors that are already chosen.
        for track in tracks:
            track.search.finish(track.pair)
        main = tracks[0]
        if decided is None:
            main.measure()
        field = decided or _plain_field(main)
        table = field.table() if decided else main.pair.table(main.offset)
        return Estimate(field, table, seconds, trace, sum(track.pair.extra for track in tracks) / current.y.size)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for track in self._tracks.values() for text in track.warnings))


def _plain_field(track: Track) -> Field:
    pair, settings = track.pair, track.settings
    eighths, cost, points, subpel_points = pair.results()
    return Field(
        vectors=eighths >> 3 if settings.precision == 1 else eighths / 8,
        cost=cost / block_areas(pair.width, pair.height, pair.size) if COSTS[settings.cost].per_pixel else cost,
        points=points,
        subpel_points=subpel_points,
        width=pair.width,
        height=pair.height,
        block=pair.size,
        ref=track.offset,
        depth=pair.depth,
        precision=settings.precision,
        filter=settings.filter,
        obmc=settings.obmc,
        diagnostics=pair.diagnostics,
    )


def _decided_field(tracks: list[Track]) -> Field:
    from motiontool.analysis.modes import Decision, Reference

    main = _plain_field(tracks[0])
    diagnostics = copy.deepcopy(main.diagnostics)  # Searching the parts would write over the blocks' entries.
    references = []
    for track in tracks:
        track.measure()
        side = [other for other in tracks if (other.offset > 0) == (track.offset > 0)]
        # H.264 names one of two references by a bit, and one of more by an Exp-Golomb code.
        bits = len(side) - 1 if len(side) <= 2 else 2 * (side.index(track) + 1).bit_length() - 1
        references.append(Reference(track.offset, bits, track.pair, track.search, track.refiner, track.interpolator))
    parts, owners, bits = Decision(references).run()

    def summed(values: NDArray[Any]) -> NDArray[Any]:
        return np.bincount(owners, values).reshape(main.cost.shape)

    first = parts[np.unique(owners, return_index=True)[1]]
    vectors = np.stack([first["dx"], first["dy"]], axis=-1).reshape(main.vectors.shape).astype(main.vectors.dtype)
    cost = summed(parts["cost"] * ~is_second_row(parts))
    if COSTS[tracks[0].settings.cost].per_pixel:
        cost /= block_areas(main.width, main.height, main.block)
        parts["cost"] /= parts["w"] * parts["h"]
    return dataclasses.replace(
        main,
        vectors=vectors,
        cost=cost.astype(main.cost.dtype),
        points=summed(parts["points"]),
        subpel_points=summed(parts["subpel_points"]),
        diagnostics=diagnostics,
        _parts=parts,
        _bits=bits,
    )
