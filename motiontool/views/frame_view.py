"""What there is to show of each predicted frame, from a search or from a vector file."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from motiontool.analysis.compensation import predictions
from motiontool.analysis.estimator import Estimator
from motiontool.analysis.pipeline import checked_steps
from motiontool.analysis.trace import Trace
from motiontool.core.field import Table
from motiontool.core.frame import Frame
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results.vector_reader import VectorFile
from motiontool.search.spec import Spec


class FrameView(NamedTuple):
    source: str
    current: Frame
    prediction: Frame | None
    table: Table
    diagnostics: dict[str, Any]
    trace: Trace | None = None
    side: int | None = None
    search: str = ""

    @property
    def block(self) -> int:
        """The side of the blocks, before any partitioning."""
        return self.side or int(max(self.table["w"].max(), self.table["h"].max()))

    @property
    def is_partitioned(self) -> bool:
        return bool(np.any(self.table["x"] % self.block) or np.any(self.table["y"] % self.block))


def searched_views(
    sequence: Sequence, spec: Spec, threads: int, watched: tuple[int, int] | None
) -> Iterator[FrameView]:
    """`watched` is a pixel of the block to trace."""
    estimator = Estimator(spec, threads, watched)
    for step in checked_steps(sequence, estimator):
        if (result := step.result()) and step.estimate:
            field, table, _, trace, _ = step.estimate
            yield FrameView(
                spec.label, step.frame, result.prediction, table, field.diagnostics, trace, field.block, spec.entry.name
            )


def stored_views(sequence: Sequence, vectors: VectorFile) -> Iterator[FrameView]:
    for frame, prediction, table in predictions(sequence, vectors):
        if table is not None:
            yield FrameView(vectors.path.name.encode(errors="replace").decode(), frame, prediction, table, {})
