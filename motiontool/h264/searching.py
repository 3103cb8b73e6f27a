"""A search inside the encoder, from picture to picture, and the work that it has done."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from motiontool.analysis.decision import Decision
from motiontool.analysis.track import Track
from motiontool.core.plane import Plane
from motiontool.core.scan import search_blocks
from motiontool.h264.references import ReferencePicture
from motiontool.h264.splits import Searched
from motiontool.search.spec import Spec


class Searcher:
    """The points are sums over the pictures, of each one's mean per macroblock."""

    def __init__(self, spec: Spec) -> None:
        self._tracks = [Track(spec, offset) for offset in spec.settings.offsets]
        self.points = self.subpel_points = self.extra_points = self.seconds = 0.0
        self.setup_seconds = 0.0  # For compiling and checking a plug-in, which is no part of the search.

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for track in self._tracks for text in track.warnings))

    @property
    def is_compiled(self) -> bool:
        return all(track.is_compiled for track in self._tracks)

    @contextmanager
    def searching(self, luma: Plane, index: int, references: Sequence[ReferencePicture]) -> Iterator[Searched]:
        """The picture is to be coded within this context."""
        tracks = self._tracks[: len(references)]
        started = time.perf_counter()
        for track, reference in zip(tracks, references, strict=True):
            pair = track.begin(luma, reference.y, (index, index + track.offset), reference.interpolator)
            order = track.search.prepare(pair)
            # A search with an order of its own cannot wait for each macroblock to be coded, so it runs first.
            if order is not None:
                search_blocks(track.search, pair, order, track.refiner)
                track.measure()
        source = Searched(Decision([track.as_reference() for track in tracks]))
        self.seconds += time.perf_counter() - started

        yield source

        for track in tracks:
            track.search.finish(track.pair)
        pixels = luma.width * luma.height
        self.points += source.compared / pixels
        self.subpel_points += source.fine_compared / pixels
        self.extra_points += sum(track.pair.extra for track in tracks) / pixels
        setup_seconds = sum(track.pair.setup_seconds for track in tracks)
        self.setup_seconds += setup_seconds
        self.seconds += source.seconds - setup_seconds
