"""Frames in, a result for each predicted frame out."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from motiontool.analysis.compensation import measured_prediction
from motiontool.analysis.estimator import Step
from motiontool.analysis.metrics import plane_psnrs, psnr
from motiontool.analysis.sources import FieldSource
from motiontool.analysis.stages import LEAST_PIXELS, read_ahead
from motiontool.core.field import Field
from motiontool.core.frame import Frame
from motiontool.errors import InputError
from motiontool.io.clips.sequence import Sequence
from motiontool.search.spec import Spec

FRAME_COLUMNS = (
    *("frame", "ref", "psnr_y", "psnr_u", "psnr_v", "mse_y"),
    *("psnr_y_zero", "points_per_block", "mv_bits", "subpel_points_per_block", "extra_points_per_block"),
)


@dataclass(frozen=True, eq=False)
class FrameResult:
    """One predicted frame. It has the columns of frames.csv, with the field and the pictures."""

    frame: int
    ref: int
    psnr_y: float
    psnr_u: float | None
    psnr_v: float | None
    mse_y: float
    psnr_y_zero: float
    points_per_block: float
    mv_bits: int
    subpel_points_per_block: float
    search_seconds: float
    field: Field
    current: Frame
    prediction: Frame
    extra_points_per_block: float = 0.0


def result_of(step: Step, keeps_prediction: bool = True) -> FrameResult | None:
    """Compensates and measures."""
    if step.estimate is None:
        return None
    current, field = step.frame, step.estimate.field
    reference = step.references[field.ref]
    prediction, errors, error_at_rest = measured_prediction(
        current, step.references, step.estimate.table, field, keeps_prediction
    )
    return FrameResult(
        current.index,
        reference.index,
        *plane_psnrs(errors, current.depth),
        mse_y=errors[0],
        psnr_y_zero=psnr(error_at_rest, current.depth),
        points_per_block=float(field.points.mean()),
        mv_bits=field.bits,
        subpel_points_per_block=float(np.mean(field.subpel_points)),
        search_seconds=step.estimate.seconds,
        field=field,
        current=current,
        prediction=prediction,
        extra_points_per_block=step.estimate.extra_points,
    )


def frames_of(sequence: Sequence, threads: int) -> Generator[Frame, None, None]:
    """Read ahead where that pays. A thread that waits on a pipe could not be stopped by Ctrl-C."""
    is_large = threads > 1 and sequence.size[0] * sequence.size[1] >= LEAST_PIXELS
    yield from read_ahead(sequence) if is_large and sequence.is_file else sequence


def checked_steps(sequence: Sequence, source: FieldSource, threads: int = 1) -> Generator[Step, None, None]:
    """A step for every frame. A clip too short to predict any is an error."""
    require_length(sequence, sequence.count, source.spec)
    count = 0
    with closing(frames_of(sequence, threads)) as frames:
        for step in source.steps(frames):
            count += 1
            yield step
    require_length(sequence, count, source.spec)


def require_length(sequence: Sequence, count: int | None, spec: Spec) -> None:
    needed = abs(spec.settings.distance) + 1
    if count is not None and count < needed:
        remedy = "Give a longer clip" if needed == 2 else "Give a longer clip or a smaller --distance"
        raise InputError(
            f"{sequence.name} gives {count} frame{'s' * (count != 1)} of {sequence.size[0]}x{sequence.size[1]}, "
            f"but the search needs at least {needed}. {remedy}, or check --size, --start and --frames."
        )
