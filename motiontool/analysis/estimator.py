"""Turns pairs of frames into fields."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from motiontool.analysis.trace import Trace, trace_of
from motiontool.core.costs import COSTS
from motiontool.core.field import Field, block_areas
from motiontool.core.frame import Frame
from motiontool.core.plane import Plane
from motiontool.core.scan import scan
from motiontool.core.scene import Scene
from motiontool.errors import InputError
from motiontool.search.spec import Spec

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAX_THREADS = 256


class Estimator:
    """Runs one search along a clip, and carries what it learns from each pair to the next.

    With `watched`, a pixel, `trace` tells how the block there was searched in the latest pair.
    """

    def __init__(self, spec: Spec, threads: int = 1, watched: tuple[int, int] | None = None) -> None:
        if not isinstance(threads, int) or not 1 <= threads <= MAX_THREADS:
            raise InputError(f"threads cannot be {threads!r}. Give a whole number from 1 to {MAX_THREADS}.")
        self.spec, self.settings, self.watched = spec, spec.settings, watched
        self.trace: Trace | None = None
        self.threads = threads if spec.entry.independent and spec.settings.qp is None else 1
        self.search = spec.entry.create(spec.parameters)
        self.history: NDArray[np.void] | None = None

    def estimate(self, current: Frame, reference: Frame) -> Field:
        scene = Scene(Plane(current.y, current.depth), Plane(reference.y, reference.depth), self.settings, self.history)
        if self.watched:
            scene.traced = self.watched[1] // scene.size * scene.cols + self.watched[0] // scene.size
        scan(self.search, scene, self.threads)
        if self.watched:
            self.trace = trace_of(scene)
        motion = self.history = scene.motion
        cost = motion["cost"].copy()
        if COSTS[self.settings.cost].per_pixel:
            cost = cost / block_areas(scene.width, scene.height, scene.size)
        return Field(
            vectors=np.stack([motion["dx"], motion["dy"]], axis=-1),
            cost=cost,
            points=motion["points"].copy(),
            width=scene.width,
            height=scene.height,
            block=scene.size,
            ref=-self.settings.distance,
            diagnostics=scene.diagnostics,
        )
