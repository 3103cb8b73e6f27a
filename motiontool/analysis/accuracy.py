"""Holds vector fields against the true motion."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.analysis.estimator import Estimate
from motiontool.analysis.pipeline import checked_steps
from motiontool.analysis.sources import FieldSource
from motiontool.core.field import Field
from motiontool.errors import InputError
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results.flo import read_flo

OUTLIER_PIXELS = 1


class Accuracy:
    """Means over every pixel whose true motion is known."""

    def __init__(self) -> None:
        self.frames = self.pixels = self.outliers = 0
        self.endpoint = self.angle = self.points = self.seconds = 0.0

    def add(self, field: Field, truth: NDArray[Any], seconds: float = 0.0) -> None:
        is_known = ~np.isnan(truth[..., 0])
        (u, v), (true_u, true_v) = field.per_pixel()[is_known].astype(float).T, truth[is_known].astype(float).T
        errors = np.hypot(u - true_u, v - true_v)
        # Barron's angle, between the vectors extended by one frame of time.
        cosines = (1 + u * true_u + v * true_v) / np.sqrt((1 + u**2 + v**2) * (1 + true_u**2 + true_v**2))
        self.endpoint += float(errors.sum())
        self.angle += float(np.degrees(np.arccos(cosines.clip(-1, 1))).sum())
        self.outliers += int((errors > OUTLIER_PIXELS).sum())
        self.frames, self.pixels = self.frames + 1, self.pixels + len(errors)
        self.points, self.seconds = self.points + float(field.points.mean()), self.seconds + seconds

    def as_dict(self) -> dict[str, float]:
        if not self.pixels:
            raise InputError("The true flow is unknown at every pixel. Give a --truth that knows some.")
        return {
            "endpoint_error": self.endpoint / self.pixels,
            "angular_error": self.angle / self.pixels,
            "outliers_percent": 100 * self.outliers / self.pixels,
            "frames": self.frames,
            "known_pixels": self.pixels,
            "points_per_block": self.points / self.frames,
            "search_seconds": self.seconds,
        }


def measure_accuracy(current: Sequence, reference: Sequence | None, truth: Path, source: FieldSource) -> Accuracy:
    """Without a reference, the clip predicts itself. A folder of truths is matched to its frames by number."""
    accuracy = Accuracy()
    for index, estimate in _estimates(current, reference, source):
        path = truth / f"{index:06d}.flo" if truth.is_dir() else truth
        accuracy.add(estimate.field, current.cropped(read_flo(path), str(path)), estimate.seconds)
        if not truth.is_dir():
            break
    return accuracy


def _estimates(current: Sequence, reference: Sequence | None, source: FieldSource) -> Iterator[tuple[int, Estimate]]:
    if reference is None:
        yield from ((step.frame.index, step.estimate) for step in checked_steps(current, source) if step.estimate)
        return
    if (current.size, current.info.format.depth) != (reference.size, reference.info.format.depth):
        raise InputError(f"{current.name} and {reference.name} differ in size or depth. Give two pictures of one kind.")
    for frame, other in zip(current, reference, strict=False):
        yield frame.index, source.estimate(frame, {-source.settings.distance: other})
