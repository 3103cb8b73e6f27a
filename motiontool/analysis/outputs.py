"""What `--write` can ask for: one writer a name."""

from __future__ import annotations

from collections.abc import Callable
from typing import IO

from motiontool.analysis.pipeline import FrameResult
from motiontool.analysis.summary import Summary
from motiontool.core.field import Field
from motiontool.core.frame import Frame
from motiontool.io.checksums import CHECKSUM_COLUMNS, checksum
from motiontool.io.diagnostics import DiagnosticsWriter
from motiontool.io.tables import csv_line
from motiontool.io.vectors import VectorWriter
from motiontool.io.y4m import Y4mWriter

Create = Callable[[str], IO[bytes]]
Writer = Callable[[Frame, FrameResult | None], object]


def _on_fields(write: Callable[[int, Field], object]) -> Writer:
    return lambda frame, result: write(frame.index, result.field) if result else None


def _frames(create: Create, run: Summary) -> Writer:
    file = create("frames.csv")
    file.write(csv_line(run.columns))

    def write(frame: Frame, result: FrameResult | None) -> None:
        if result:
            file.write(csv_line(run.row(result)))

    return write


def _vectors(create: Create, run: Summary) -> Writer:
    return _on_fields(VectorWriter(create("vectors.csv")).write)


def _compensated(create: Create, run: Summary) -> Writer:
    clip = Y4mWriter(create("compensated.y4m"), run.sequence.info)
    return lambda frame, result: clip.write(result.prediction if result else frame)


def _checksums(create: Create, run: Summary) -> Writer:
    file = create("checksums.csv")
    file.write(csv_line(CHECKSUM_COLUMNS))
    return _on_fields(lambda index, field: file.write(csv_line([index, checksum(field.table())])))


def _diagnostics(create: Create, run: Summary) -> Writer:
    diagnostics = DiagnosticsWriter(create("diagnostics.csv"), create("diagnostics_blocks.csv"))
    return _on_fields(diagnostics.write)


# Each opens its files through `create`, and returns the function that takes every frame.
OUTPUTS: dict[str, Callable[[Create, Summary], Writer]] = {
    "frames": _frames,
    "vectors": _vectors,
    "compensated": _compensated,
    "checksums": _checksums,
    "diagnostics": _diagnostics,
}
DEFAULT_OUTPUTS = ("frames", "vectors", "compensated")
