"""Makes estimates of outside vectors, so that whatever takes a search's takes theirs."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.analysis.assembly import field_of
from motiontool.analysis.compensation import predict_frame
from motiontool.analysis.estimator import Estimate, Step
from motiontool.analysis.outside.supplies import Supply
from motiontool.analysis.pricing import row_costs, table_bits
from motiontool.analysis.provenance import checked_frames
from motiontool.core.bitplanes import TRANSFORMS
from motiontool.core.field import Table, is_second_row
from motiontool.core.frame import Frame
from motiontool.core.settings import Settings
from motiontool.core.tiling import filled, plain_rows
from motiontool.errors import InputError
from motiontool.io.clips.sequence import Sequence
from motiontool.search.spec import Spec


class Scorer:
    """A frame without rows is predicted at rest, so that every search and file is scored on the same frames.

    With `as_stored`, such a frame has no estimate, a file's own costs are kept, and all its frames must be read.
    """

    is_compiled = True

    def __init__(self, spec: Spec, supply: Supply, sequence: Sequence, as_stored: bool = False) -> None:
        self._supply, self._sequence, self._as_stored = supply, sequence, as_stored
        self.settings, self.spec = supply.settings, spec._replace(settings=supply.settings)
        self.offsets = list(dict.fromkeys([-self.settings.distance, *supply.offsets]))
        self.paths = supply.paths
        self._pixels = self._given_pixels = self._given_rows = 0
        self._last_taken = -1
        facts = sequence.as_dict()
        self._needs_all = as_stored or not (facts["start"] or facts["frame_limit"])

    @property
    def warnings(self) -> list[str]:
        return self._supply.warnings() if self._pixels else []

    @property
    def figures(self) -> dict[str, Any]:
        return {
            "given_percent": 100 * self._given_pixels / max(self._pixels, 1),
            "inferred_percent": 100 * min(self._supply.inferred / max(self._given_rows, 1), 1),
        }

    def steps(self, frames: Iterable[Frame]) -> Iterator[Step]:
        supply, main = self._supply, self.offsets[0]
        unread = checked_frames(frames, self._sequence, supply.recorded_input, supply.name)
        held = {frame.index: frame for frame in [next(unread)]}
        first = index = min(held)

        def fetch(offsets: Collection[int]) -> dict[int, Frame]:
            while max(held) < index + max(offsets) and (frame := next(unread, None)):
                held[frame.index] = frame
            return {offset: held[index + offset] for offset in offsets if index + offset in held}

        while current := fetch([0]).get(0):
            table = supply.rows(current, fetch)
            used = sorted(np.unique(table["ref"]).tolist(), key=abs)
            references = fetch([main, *used])
            is_readable = np.isin(table["ref"], list(references))
            if self._needs_all and len(missing := table["ref"][table["given"] & ~is_readable]):
                raise self._not_read(index + missing[0])
            table = table[is_readable]
            has_field = len(table) > 0 or (main in references and not self._as_stored)
            yield Step(current, references, self._estimate(table, current, references) if has_field else None)
            for stale in [
                old for old in held if old < min(index, index + 1 + main) and not supply.still_needs(old, index)
            ]:
                del held[stale]
            index += 1
        if self._needs_all and (unused := supply.unused_frame(first, index - 1)) is not None:
            raise self._not_read(unused)
        if self._pixels and not self._given_rows:
            raise InputError(
                f"{supply.name} has no vector for frames {first} to {index - 1}. "
                "Give vectors of these frames, or other frames with --start and --frames."
            )

    def estimate(self, current: Frame, references: Mapping[int, Frame]) -> Estimate:
        """Pictures have no numbers, so each pair takes the file's next frame, whatever that refers to."""
        index = self._supply.unused_frame(-1, self._last_taken)
        if index is None:
            raise InputError(f"{self._supply.name} has no frame for this pair. Give a table or a .flo file that has.")
        self._last_taken = index
        table = self._supply.rows(dataclasses.replace(current, index=index), lambda _: dict(references))
        table = table[~is_second_row(table)]
        table["ref"] = next(iter(references))
        return self._estimate(table, current, dict(references))

    def _not_read(self, index: int) -> InputError:
        return InputError(
            f"{self._supply.name} needs frame {index}, which is not among the frames read. Give the input, --start and "
            "--frames that the vectors were estimated with. If its frames count from 1, say so, as in "
            "--vector-columns frame=frame-1."
        )

    def _estimate(self, table: Table, current: Frame, references: dict[int, Frame]) -> Estimate:
        settings, (height, width), main = self.settings, current.y.shape, next(iter(references))
        self._supply.observe(table, current, references)
        table = filled(table, width, height, settings.block, main)
        rows, given, is_first = plain_rows(table), table["given"], ~is_second_row(table)
        if not (self._as_stored and np.isfinite(rows["cost"]).all()):
            rows["cost"] = _measured_costs(rows, current, references, settings)
        areas = rows["w"] * rows["h"] * is_first
        self._pixels, self._given_pixels = self._pixels + width * height, self._given_pixels + int(areas[given].sum())
        self._given_rows += int(given.sum())

        bits = table_bits(rows, settings.block, max(settings.precision, 4), given)
        field = field_of(rows, current, main, settings, is_searched=False, bits=bits)
        return Estimate(field, rows, np.nan, None, np.nan, given)


def _measured_costs(rows: Table, current: Frame, references: Mapping[int, Frame], settings: Settings) -> NDArray[Any]:
    lumas = {ref: Frame(frame.y, depth=frame.depth) for ref, frame in references.items()}
    luma = Frame(current.y, depth=current.depth)
    transform = TRANSFORMS.get(settings.final_cost)
    if transform and settings.precision == 1 and not is_second_row(rows).any():
        # As in a search, the bits move with the blocks. Those of a finished prediction would be others.
        lumas = {ref: Frame(transform(frame.y, frame.depth)) for ref, frame in lumas.items()}
        luma = Frame(transform(luma.y, luma.depth))
        settings = settings._replace(cost="mpc", mpc_threshold=0, subpel_cost=None)
    prediction = predict_frame(lumas, rows, current.index, settings.filter)
    return row_costs(luma.y, prediction.y, luma.depth, rows, settings)
