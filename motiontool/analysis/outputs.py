"""What `--write` can ask for: one writer a name."""

from __future__ import annotations

from collections.abc import Callable
from typing import IO, NamedTuple

from motiontool.analysis.pipeline import FrameResult
from motiontool.analysis.summary import Summary
from motiontool.core.field import Field
from motiontool.core.frame import Frame
from motiontool.io.diagnostics import DiagnosticsWriter
from motiontool.io.tables import csv_line
from motiontool.io.vectors import VectorWriter
from motiontool.io.y4m import Y4mWriter

Create = Callable[[str], IO[bytes]]
Writer = Callable[[Frame, FrameResult | None], None]


class Output(NamedTuple):
    """`start` opens its files through `create`, and returns the function that takes each frame."""

    start: Callable[[Create, Summary], Writer]
    help: str


def _on_fields(write: Callable[[int, Field], None]) -> Writer:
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


def _diagnostics(create: Create, run: Summary) -> Writer:
    diagnostics = DiagnosticsWriter(create("diagnostics.csv"), create("diagnostics_blocks.csv"))
    return _on_fields(diagnostics.write)


OUTPUTS = {
    "frames": Output(_frames, "frames.csv: PSNR, points and bits of each predicted frame"),
    "vectors": Output(_vectors, "vectors.csv: a row for each block"),
    "compensated": Output(_compensated, "compensated.y4m: the predicted frames"),
    "diagnostics": Output(_diagnostics, "diagnostics.csv and diagnostics_blocks.csv: the search's inner state"),
}
DEFAULT_OUTPUTS = ("frames", "vectors", "compensated")
