"""What there is to show of each predicted frame, from a search or from a vector file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from motiontool.analysis.pipeline import checked_steps, result_of
from motiontool.analysis.sources import FieldSource
from motiontool.analysis.trace import Trace
from motiontool.core.field import Table
from motiontool.core.frame import Frame
from motiontool.io.clips.sequence import Sequence
from motiontool.motion.dense import dense_flow_of


class FrameView(NamedTuple):
    source: str
    current: Frame
    prediction: Frame | None
    table: Table
    diagnostics: dict[str, Any]
    trace: Trace | None = None
    side: int | None = None
    search: str = ""
    given: Any = None
    reference: Frame | None = None
    flow: Callable[[], Any] | None = None  # Makes a vector for each pixel, where that is asked for.

    @property
    def block(self) -> int:
        """The side of the blocks, before any partitioning."""
        return self.side or int(max(self.table["w"].max(), self.table["h"].max()))

    @property
    def is_partitioned(self) -> bool:
        return bool(np.any(self.table["x"] % self.block) or np.any(self.table["y"] % self.block))


def views_of(sequence: Sequence, source: FieldSource, dense: bool = False) -> Iterator[FrameView]:
    for step in checked_steps(sequence, source):
        if (result := result_of(step)) and (estimate := step.estimate):
            yield FrameView(
                source.spec.label,
                step.frame,
                result.prediction,
                estimate.table,
                estimate.field.diagnostics,
                estimate.trace,
                estimate.field.block,
                source.spec.entry.name,
                estimate.given,
                step.references[estimate.field.ref],
                partial(dense_flow_of, step) if dense else None,
            )
