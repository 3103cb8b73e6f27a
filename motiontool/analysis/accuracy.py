"""Holds vector fields against the true motion."""

from __future__ import annotations

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.analysis.estimator import FlowMaker, Step
from motiontool.analysis.pipeline import checked_steps
from motiontool.analysis.sources import FieldSource
from motiontool.errors import InputError
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results.flo import read_flo

OUTLIER_PIXELS = 1


class Accuracy:
    """Means over every pixel whose true motion is known."""

    def __init__(self) -> None:
        self.frames = self.pixels = self.outliers = 0
        self.endpoint = self.angle = self.points = self.seconds = 0.0

    def add(self, flow: NDArray[Any], truth: NDArray[Any], points: float, seconds: float) -> None:
        is_known = ~np.isnan(truth[..., 0])
        (u, v), (true_u, true_v) = flow[is_known].astype(float).T, truth[is_known].astype(float).T
        errors = np.hypot(u - true_u, v - true_v)
        # Barron's angle, between the vectors extended by one frame of time.
        cosines = (1 + u * true_u + v * true_v) / np.sqrt((1 + u**2 + v**2) * (1 + true_u**2 + true_v**2))
        self.endpoint += float(errors.sum())
        self.angle += float(np.degrees(np.arccos(cosines.clip(-1, 1))).sum())
        self.outliers += int((errors > OUTLIER_PIXELS).sum())
        self.frames, self.pixels = self.frames + 1, self.pixels + len(errors)
        self.points, self.seconds = self.points + points, self.seconds + seconds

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


def measure_accuracy(
    current: Sequence, reference: Sequence | None, truth: Path, source: FieldSource, flow_of: FlowMaker
) -> Accuracy:
    """Without a reference, the clip predicts itself. A folder of truths is matched to its frames by number."""
    accuracy = Accuracy()
    for step in _steps(current, reference, source):
        if not step.estimate:
            continue
        path = truth / f"{step.frame.index:06d}.flo" if truth.is_dir() else truth
        true_flow, started = current.cropped(read_flo(path), str(path)), time.perf_counter()
        flow = flow_of(step)
        seconds = step.estimate.seconds + (time.perf_counter() - started) * (flow_of is not Step.block_flow)
        accuracy.add(flow, true_flow, float(step.estimate.field.points.mean()), seconds)
        if not truth.is_dir():
            break
    return accuracy


def _steps(current: Sequence, reference: Sequence | None, source: FieldSource) -> Iterator[Step]:
    if reference is None:
        yield from checked_steps(current, source)
        return
    if (current.size, current.info.format.depth) != (reference.size, reference.info.format.depth):
        raise InputError(f"{current.name} and {reference.name} differ in size or depth. Give two pictures of one kind.")
    for frame, other in zip(current, reference, strict=False):
        references = {-source.settings.distance: other}
        yield Step(frame, references, source.estimate(frame, references))
