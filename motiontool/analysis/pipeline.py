"""Frames in, a result for each predicted frame out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from motiontool.analysis.compensation import predict_frame
from motiontool.analysis.estimator import Estimate, Estimator
from motiontool.analysis.metrics import mean_squared_error, plane_errors, plane_psnrs, psnr
from motiontool.analysis.window import with_neighbours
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


class Step(NamedTuple):
    """A frame that has been searched. Without its main reference it has no estimate."""

    frame: Frame
    references: dict[int, Frame]
    estimate: Estimate | None

    def result(self) -> FrameResult | None:
        """Compensates and measures."""
        if self.estimate is None:
            return None
        current, field = self.frame, self.estimate.field
        reference = self.references[field.ref]
        prediction = predict_frame(self.references, self.estimate.table, current.index, field.filter)
        errors = plane_errors(current, prediction)
        return FrameResult(
            current.index,
            reference.index,
            *plane_psnrs(errors, current.depth),
            mse_y=errors[0],
            psnr_y_zero=psnr(mean_squared_error(current.y, reference.y, current.depth), current.depth),
            points_per_block=float(field.points.mean()),
            mv_bits=field.bits,
            subpel_points_per_block=float(np.mean(field.subpel_points)),
            search_seconds=self.estimate.seconds,
            field=field,
            current=current,
            prediction=prediction,
            extra_points_per_block=self.estimate.extra_points,
        )


def steps(frames: Iterable[Frame], estimator: Estimator) -> Iterator[Step]:
    """A step for every frame, in order."""
    offsets = estimator.settings.offsets
    for frame, references in with_neighbours(frames, offsets):
        yield Step(frame, references, estimator.estimate(frame, references) if offsets[0] in references else None)


def checked_steps(sequence: Sequence, estimator: Estimator) -> Iterator[Step]:
    """As `steps`, but a clip too short to predict any frame is an error."""
    require_length(sequence, sequence.count, estimator.spec)
    count = 0
    for step in steps(sequence, estimator):
        count += 1
        yield step
    require_length(sequence, count, estimator.spec)


def require_length(sequence: Sequence, count: int | None, spec: Spec) -> None:
    needed = abs(spec.settings.distance) + 1
    if count is not None and count < needed:
        remedy = "Give a longer clip" if needed == 2 else "Give a longer clip or a smaller --distance"
        raise InputError(
            f"{sequence.name} gives {count} frame{'s' * (count != 1)} of {sequence.size[0]}x{sequence.size[1]}, "
            f"but the search needs at least {needed}. {remedy}, or check --size, --start and --frames."
        )
