"""Judges true motion on real footage: drops every second frame, rebuilds it, and measures the result."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from motiontool.analysis.metrics import PsnrTotals, mean_squared_error, plane_errors, plane_psnrs, psnr
from motiontool.core.frame import Frame
from motiontool.errors import InputError
from motiontool.io.clips.sequence import Sequence
from motiontool.motion.interpolation import retimed
from motiontool.search.spec import Spec


class Rebuilt(NamedTuple):
    """A row of `interpolate --measure --print frames`."""

    frame: int
    psnr_y: float
    psnr_u: float | None
    psnr_v: float | None
    psnr_y_blended: float


def measure_rebuilding(
    sequence: Sequence, spec: Spec, threads: int = 1, on_row: Callable[[Rebuilt], object] = lambda row: None
) -> dict[str, Any]:
    """Returns the means, for the rebuilt frames and for the plain mean of their two neighbours."""
    depth, waiting = sequence.info.format.depth, deque[Frame]()
    rebuilt, blended = PsnrTotals(depth), PsnrTotals(depth)

    def kept() -> Iterator[Frame]:
        for number, frame in enumerate(sequence):
            waiting.append(frame)
            if number % 2 == 0:
                yield frame

    with closing(retimed(kept(), spec, Fraction(1, 2), threads)) as frames:
        for made in islice(frames, 1, None, 2):
            earlier, dropped, later = waiting.popleft(), waiting.popleft(), waiting[0]
            errors = plane_errors(dropped, made)
            mean = ((earlier.y.astype(np.uint32) + later.y + 1) >> 1).astype(made.y.dtype)
            rebuilt.add(errors[0])
            blended.add(plain := mean_squared_error(dropped.y, mean, depth))
            on_row(Rebuilt(dropped.index, *plane_psnrs(errors, depth), psnr(plain, depth)))
    if not rebuilt.frames:
        raise InputError(
            f"{sequence.name} gives fewer than 3 frames, so none can be dropped and rebuilt. Give a longer clip."
        )
    return {
        "frames": rebuilt.frames,
        "psnr_y_mean": rebuilt.mean,
        "psnr_y_pooled": rebuilt.pooled,
        "perfect_frames": rebuilt.frames - rebuilt.finite_frames,
        "psnr_y_blended_mean": blended.mean,
    }
