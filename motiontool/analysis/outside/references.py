"""Finds each block's reference where only its direction is known."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from motiontool.analysis.predict import predict_plane
from motiontool.analysis.pricing import row_costs
from motiontool.core.field import Table, is_second_row
from motiontool.core.frame import Frame
from motiontool.core.plane import Plane
from motiontool.core.settings import Settings
from motiontool.core.tiling import in_raster_order, plain_rows

if TYPE_CHECKING:
    from numpy.typing import NDArray


def prediction_errors(current: Frame, luma_filter: str, *sides: tuple[Frame, Table]) -> NDArray[Any]:
    """The SAD of each row's luma from its reference. With two sides, which have the same blocks, of their mean."""
    prediction = Plane(np.empty(current.y.shape, current.y.dtype.newbyteorder("=")), current.depth)
    for number, (reference, table) in enumerate(sides):
        rows = plain_rows(table)
        predict_plane(prediction, Plane(reference.y, current.depth), rows, luma_filter, (0, 0), number > 0)
    return row_costs(current.y, prediction.array, current.depth, rows, Settings())


def with_references(
    table: Table, current: Frame, candidates: Mapping[int, Frame], luma_filter: str, is_split: Any = False
) -> tuple[Table, int]:
    """Gives each row the candidate on its side that predicts best, the nearest of equals. A row with none is dropped.

    FFmpeg exports every part of a split macroblock for each list that any part uses, with a zero vector where the
    part does not. So in a row marked by `is_split`, such a vector may be none. Also returns how many rows had a choice.
    """
    earlier, later = (sorted((ref for ref in candidates if ref * side > 0), key=abs) for side in (-1, 1))
    is_usable = np.where(table["ref"] < 0, bool(earlier), bool(later))
    may_be_none = (is_split & (table["dx"] == 0) & (table["dy"] == 0))[is_usable]
    table = table[is_usable]
    seconds = np.flatnonzero(is_second_row(table))
    singles = np.setdiff1d(np.arange(len(table)), np.r_[seconds - 1, seconds])
    groups: list[tuple[list[NDArray[Any]], list[Any]]] = [
        ([singles[table["ref"][singles] < 0]], list(product(earlier))),
        ([singles[table["ref"][singles] > 0]], list(product(later))),
        # A 0 stands for no reference.
        ([seconds - 1, seconds], [*product(earlier, later), *product(earlier, [0]), *product([0], later)]),
    ]
    inferred = 0
    for members, options in groups:
        if not len(members[0]):
            continue
        errors = np.full((len(options), len(members[0])), np.inf)
        allowed = np.array(
            [
                np.all([may_be_none[rows] | bool(ref) for rows, ref in zip(members, refs, strict=True)], 0)
                for refs in options
            ]
        )
        has_choice = allowed.sum(0) > 1
        for number, refs in enumerate(options):
            if (tried := allowed[number] & has_choice).any():
                sides = [(candidates[ref], table[rows[tried]]) for rows, ref in zip(members, refs, strict=True) if ref]
                errors[number, tried] = prediction_errors(current, luma_filter, *sides)
        for rows, refs in zip(members, np.array(options)[errors.argmin(0)].T, strict=True):
            table["ref"][rows] = refs
            inferred += int(np.count_nonzero(refs[has_choice]))
    return in_raster_order(table[table["ref"] != 0]), inferred
