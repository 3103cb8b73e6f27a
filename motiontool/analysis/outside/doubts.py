"""Tells when another reading of a file's vectors would predict far better."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from motiontool.analysis.outside.references import prediction_errors
from motiontool.core.field import Table, is_second_row
from motiontool.core.frame import MAX_SIDE, Frame
from motiontool.core.outside import Outside

# How much larger the unit might be, whether to negate, and whether to swap. The first changes nothing.
READINGS = list(product((1, 2, 4, 8, 16, 1 / 2, 1 / 4), (False, True), (False, True)))
FIRST_FRAMES, LATER_STEP, ROWS_PER_FRAME, LEAST_ROWS = 4, 16, 200, 8
# Another reading must cut the sum of absolute errors to this share, both of the file's and of that without motion.
FAR_BETTER = 0.85
FAR_WORSE = 1.25


class Doubts:
    """Tries the other readings on a sample of the moving blocks."""

    def __init__(self, request: Outside, unit: float, luma_filter: str) -> None:
        self._request, self._unit, self._filter = request, unit, luma_filter
        self._errors, self._at_rest = np.zeros(len(READINGS)), 0.0
        self._frames = self._rows = 0

    def add(self, table: Table, current: Frame, references: Mapping[int, Frame]) -> None:
        moving = table[((table["dx"] != 0) | (table["dy"] != 0)) & ~is_second_row(table)]
        self._frames += len(moving) > 0
        if not len(moving) or (self._frames > FIRST_FRAMES and self._frames % LATER_STEP):
            return
        moving = moving[:: math.ceil(len(moving) / ROWS_PER_FRAME)]
        self._rows += len(moving)
        for ref in np.unique(moving["ref"]).tolist():
            rows = moving[moving["ref"] == ref]
            vectors, errors = np.array([rows["dx"], rows["dy"]]), []
            for factor, negate, swap in [*READINGS, (math.inf, False, False)]:
                read = (vectors[::-1] if swap else vectors) / (-factor if negate else factor)
                rows["dx"], rows["dy"] = np.clip(np.round(8 * read) / 8, -MAX_SIDE, MAX_SIDE)
                errors.append(prediction_errors(current, self._filter, (references[ref], rows)).sum())
            self._errors += errors[:-1]
            self._at_rest += errors[-1]

    def warnings(self) -> Iterator[str]:
        request, best = self._request, int(self._errors.argmin())
        if self._rows < LEAST_ROWS:
            return
        if self._errors[best] < FAR_BETTER * min(self._errors[0], self._at_rest):
            factor, negate, swap = READINGS[best]
            changes = [f"with --vector-unit {self._unit * factor:g}"] * (factor != 1)
            changes += [f"{'without' if request.negate else 'with'} --vector-negate"] * negate
            changes += [f"{'without' if request.swap else 'with'} --vector-swap"] * swap
            yield (
                f"{request.path} would predict far better {' and '.join(changes)}: the error of its moving blocks "
                f"would fall by {100 * (1 - self._errors[best] / self._errors[0]):.0f}%. It has been read as it is."
            )
        elif self._errors[0] > FAR_WORSE * self._at_rest:
            yield (
                f"{request.path} predicts worse than no motion at all. Check that it belongs to this clip, that its "
                "frames count from 0, and --vector-unit, -b and --distance."
            )
