"""What `--write` can ask for: one writer a name. The extras import what they need when they are chosen."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from contextlib import ExitStack
from typing import IO, NamedTuple

import numpy as np

from motiontool.analysis.estimator import Estimate, FlowMaker, Step
from motiontool.analysis.pipeline import FRAME_COLUMNS, FrameResult
from motiontool.analysis.sources import FieldSource
from motiontool.core.costs import COSTS
from motiontool.core.field import Table
from motiontool.core.frame import Frame
from motiontool.io.clips.formats import planar
from motiontool.io.clips.sequence import Sequence
from motiontool.io.clips.y4m import Y4mWriter, write_planes
from motiontool.io.results.tables import csv_line
from motiontool.io.results.vector_writer import VectorWriter

Writer = Callable[[Step, FrameResult | None], object]


class Run(NamedTuple):
    """What a writer is given. `finishers` run once after the last frame, and `cleanup` in any case."""

    sequence: Sequence
    source: FieldSource
    create: Callable[[str], IO[bytes]]
    finishers: list[Callable[[], object]]
    cleanup: ExitStack
    flow_of: FlowMaker = Step.block_flow


def _on_estimates(write: Callable[[int, Estimate], object]) -> Writer:
    return lambda step, _: step.estimate and write(step.frame.index, step.estimate)


def _on_tables(write: Callable[[int, Table], object]) -> Writer:
    return _on_estimates(lambda index, estimate: write(index, estimate.table))


def _on_predictions(write: Callable[[Frame], object]) -> Writer:
    """A frame without a reference stands for itself, so that the clip lines up with the input."""
    return lambda step, result: write(result.prediction if result else step.frame)


def _frames(run: Run) -> Writer:
    file = run.create("frames.csv")
    file.write(csv_line(FRAME_COLUMNS))
    return lambda _, result: result and file.write(csv_line(getattr(result, column) for column in FRAME_COLUMNS))


def _vectors(run: Run) -> Writer:
    writer = VectorWriter(run.create("vectors.csv"), run.source.spec.outside is not None)
    return _on_estimates(lambda index, estimate: writer.write(index, estimate.table, estimate.given))


def _compensated(run: Run) -> Writer:
    return _on_predictions(Y4mWriter(run.create("compensated.y4m"), run.sequence.info).write)


def _yuv(run: Run) -> Writer:
    (width, height), info = run.sequence.size, run.sequence.info
    layout = planar(info.format.sampling, info.format.depth)
    # YUView reads all of this from the name, as do we. It would take "gray" for 4:2:0.
    name = layout.name.replace("gray", "yuv400p")
    file = run.create(f"compensated_{width}x{height}_{max(round(info.fps), 1)}_{layout.depth}_{name}.yuv")
    return _on_predictions(lambda frame: write_planes(file, frame))


def _png(run: Run) -> Writer:
    from motiontool.io.clips.colour import to_rgb
    from motiontool.io.clips.picture_writer import png_bytes

    def write(frame: Frame) -> None:
        picture = frame.y if frame.u is None else to_rgb(frame, run.sequence.info.colour_range == "FULL")
        with run.create(f"compensated/{frame.index:06d}.png") as file:
            file.write(png_bytes(picture))

    return _on_predictions(write)


def _residual(run: Run) -> Writer:
    info = run.sequence.info
    # Room for the sign, at a depth that FFmpeg knows.
    known = (10, 12, 16) if info.format.is_grey else (10, 12, 14, 16)
    depth = next((depth for depth in known if depth > info.format.depth), 16)
    clip = Y4mWriter(run.create("residual.y4m"), dataclasses.replace(info, format=planar(info.format.sampling, depth)))

    def write(step: Step, result: FrameResult | None) -> None:
        frame = step.frame
        pairs = zip(frame.planes, (result.prediction if result else frame).planes, strict=True)
        planes = [(a.astype(np.int32) - b + (1 << depth - 1)).astype(np.uint16) for a, b in pairs]
        clip.write(frame.with_planes(list(planes), frame.index))

    return write


def _npz(run: Run) -> Writer:
    from motiontool.io.results.exports import NpzWriter

    archive = NpzWriter(run.create("vectors.npz"), run.cleanup)
    run.finishers.append(archive.finish)
    return _on_estimates(lambda index, estimate: archive.write(index, estimate.field, estimate.table, estimate.given))


def _flo(run: Run) -> Writer:
    from motiontool.io.results.flo import write_flo

    def write(step: Step, _: FrameResult | None) -> None:
        if step.estimate:
            with run.create(f"flow/{step.frame.index:06d}.flo") as file:
                write_flo(file, run.flow_of(step))

    return write


def _yuview(run: Run) -> Writer:
    from motiontool.io.results.exports import YuviewWriter

    sequence, settings = run.sequence, run.source.settings
    # The colour scale ends where every pixel is 16 grey levels off.
    cost, error = COSTS[settings.final_cost], 16 << (sequence.info.format.depth - 8)
    top = error**cost.power * (1 if cost.per_pixel else settings.block**2)
    return _on_tables(
        YuviewWriter(run.create("yuview.csv"), sequence, settings, run.source.offsets, min(top, 2**31 - 1)).write
    )


def _ffmpeg(run: Run) -> Writer:
    from motiontool.io.results.exports import FFMPEG_HEADER, ffmpeg_rows

    file = run.create("ffmpeg_mvs.csv")
    file.write(FFMPEG_HEADER)
    return _on_tables(lambda index, table: file.write(ffmpeg_rows(index, table, run.source.settings.precision)))


def _checksums(run: Run) -> Writer:
    from motiontool.io.results.checksums import CHECKSUM_COLUMNS, checksum

    file = run.create("checksums.csv")
    file.write(csv_line(CHECKSUM_COLUMNS))
    return _on_tables(lambda index, table: file.write(csv_line([index, checksum(table)])))


def _diagnostics(run: Run) -> Writer:
    from motiontool.io.results.diagnostics import DiagnosticsWriter

    writer = DiagnosticsWriter(run.create("diagnostics.csv"), run.create("diagnostics_blocks.csv"))
    return _on_estimates(lambda index, estimate: writer.write(index, estimate.field))


# Each opens its files, and returns the function that takes every frame.
OUTPUTS: dict[str, Callable[[Run], Writer]] = {
    "frames": _frames,
    "vectors": _vectors,
    "compensated": _compensated,
    "yuv": _yuv,
    "png": _png,
    "residual": _residual,
    "npz": _npz,
    "flo": _flo,
    "yuview": _yuview,
    "ffmpeg": _ffmpeg,
    "checksums": _checksums,
    "diagnostics": _diagnostics,
}
DEFAULT_OUTPUTS = ("frames", "vectors", "compensated")
OUTPUTS_OF_PREDICTIONS = {"compensated", "yuv", "png", "residual"}
