"""Turns a frame and its references into a field."""

from __future__ import annotations

import copy
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from motiontool.analysis.assembly import field_of
from motiontool.analysis.stages import side_by_side, width_for
from motiontool.analysis.trace import Trace, trace_of
from motiontool.analysis.track import Track, interpolator_for
from motiontool.analysis.window import with_neighbours
from motiontool.core.costs import COSTS
from motiontool.core.field import Field, Table
from motiontool.core.frame import Frame
from motiontool.core.plane import Plane
from motiontool.core.scan import scan
from motiontool.errors import InputError, warn
from motiontool.search.spec import Spec
from motiontool.subpel.interpolation import Interpolator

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
        self.offsets = spec.settings.offsets
        self.paths: list[Path] = []
        self.figures: dict[str, Any] = {}
        self.threads = threads
        self._stop = threading.Event()
        self._has_told = False
        self._tracks: dict[int, Track] = {}
        self._interpolators: dict[Frame, Interpolator] = {}
        needs_planes = self.settings.margin > 0 or self.settings.precision > 1
        # Bit planes are padded after their transform, which is the pair's job.
        self._prepares = needs_planes and not COSTS[self.settings.cost].bit_planes
        # A block that needs no other's result is searched just before its parts, so that they can share their sums.
        is_independent = spec.entry.independent and not (spec.entry.remembers or self.settings.is_modelled)
        self._scans_ahead = not (self.settings.partitions and is_independent and watched is None)

    def steps(self, frames: Iterable[Frame]) -> Iterator[Step]:
        with suppress(GeneratorExit):
            yield from self._steps(frames)
        self._tell_refusals()

    def estimate(self, current: Frame, references: Mapping[int, Frame]) -> Estimate:
        """`references` maps offsets from the current frame to frames, the main one first."""
        estimate = self._estimate(current, references, None)
        self._tell_refusals()
        return estimate

    def _tell_refusals(self) -> None:
        if not self._has_told:
            for text in dict.fromkeys(text for track in self._tracks.values() for text in track.refusals):
                self._has_told = True
                warn(text)

    def _steps(self, frames: Iterable[Frame]) -> Iterator[Step]:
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
        elif self._prepares:
            ahead = side_by_side(lambda step: (step, self._prepared(step.references)), steps, max(width // 4, 1))
            with closing(ahead) as prepared:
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

    def _prepared(self, references: Mapping[int, Frame]) -> Ready:
        """A frame that was a reference of the last one too is not prepared again."""
        if not self._prepares:
            return Ready({}, 0)
        started = time.perf_counter()
        last, known = self._interpolators, {}
        for frame in references.values():
            if frame in last:
                known[frame] = last[frame]
            else:
                padded = Plane(frame.y, frame.depth).padded(self.settings.margin)
                known[frame] = interpolator_for(padded, self.settings)
        self._interpolators = known
        return Ready({offset: known[frame] for offset, frame in references.items()}, time.perf_counter() - started)

    def _searched(self, step: Step, ready: Ready | None = None) -> Step:
        if self.offsets[0] not in step.references:
            return step
        return step._replace(estimate=self._estimate(step.frame, step.references, ready))

    def _estimate(self, current: Frame, references: Mapping[int, Frame], ready: Ready | None) -> Estimate:
        ready = ready or self._prepared(references)
        for offset in references.keys() - self._tracks.keys():
            self._tracks[offset] = Track(self.spec, offset)
        tracks = [self._tracks[offset] for offset in references]
        main = tracks[0]

        started = time.perf_counter() - ready.seconds
        for track in tracks:
            self._scan(track, current, references[track.offset], ready, is_main=track is main)
        trace = trace_of(main.pair) if main.pair.traced >= 0 else None
        diagnostics, table = None, None
        if len(tracks) > 1 or self.settings.partitions:
            diagnostics = copy.deepcopy(main.pair.diagnostics)  # The parts would write over the blocks' entries.
            table = self._choose(tracks)
        seconds = time.perf_counter() - started - sum(track.pair.setup_seconds for track in tracks)

        # What follows only reports on vectors that are already chosen.
        for track in tracks:
            track.search.finish(track.pair)
        if table is None:
            main.measure()
            table = main.pair.table(main.offset)
            diagnostics, bits = main.pair.diagnostics, None
        else:
            from motiontool.analysis.pricing import table_bits

            bits = table_bits(table, self.settings.block, max(self.settings.precision, 4))
        field = field_of(
            table, current, main.offset, self.settings, is_searched=True, bits=bits, diagnostics=diagnostics
        )
        return Estimate(field, table, seconds, trace, sum(track.pair.extra for track in tracks) / current.y.size)

    @property
    def _threads_in_frame(self) -> int:
        return 1 if self.spec.entry.sequential else self.threads

    def _scan(self, track: Track, current: Frame, reference: Frame, ready: Ready, is_main: bool) -> None:
        planes = Plane(current.y, current.depth), Plane(reference.y, reference.depth)
        pair = track.begin(*planes, (current.index, reference.index), ready.interpolators.get(track.offset))
        if self.watched and is_main:
            pair.traced = self.watched[1] // pair.size * pair.cols + self.watched[0] // pair.size
        if self._scans_ahead:
            waits = self.settings.uses_neighbours or not self.spec.entry.independent
            scan(track.search, pair, self._threads_in_frame, track.refiner, waits, self._stop)
        else:
            track.search.prepare(pair)

    def _choose(self, tracks: list[Track]) -> Table:
        """Among the references and the partitions."""
        from motiontool.analysis.decision import Decision
        from motiontool.analysis.modes import choose_modes

        for track in tracks:
            track.measure()
        decision = Decision([track.as_reference() for track in tracks])
        return choose_modes(decision, self._scans_ahead, self._threads_in_frame, self._stop)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for track in self._tracks.values() for text in track.warnings))

    @property
    def is_compiled(self) -> bool:
        return self.spec.entry.is_compiled and all(track.is_compiled for track in self._tracks.values())
