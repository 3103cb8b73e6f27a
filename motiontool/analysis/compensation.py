"""Builds predicted frames from vectors."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from motiontool.analysis.metrics import mean_squared_error, plane_errors
from motiontool.analysis.predict import overlap_plane, predict_plane
from motiontool.core.field import Field, Table, is_second_row
from motiontool.core.frame import Frame
from motiontool.core.plane import Plane

NO_PREDICTION = Frame(np.zeros((0, 0), np.uint8))


def predict_frame(
    references: Mapping[int, Frame], table: Table, index: int, luma_filter: str, obmc: bool = False
) -> Frame:
    """`references` holds the frames that the table's `ref` column names. The table must tile the frame."""
    model = next(iter(references.values()))
    planes = [np.empty(plane.shape, plane.dtype.newbyteorder("=")) for plane in model.planes]
    seconds = is_second_row(table) if len(references) > 1 else None
    if obmc:
        halves = np.zeros(len(table), np.uint8) if seconds is None else (seconds | np.roll(seconds, -1)).view(np.uint8)
        for number, target in enumerate(planes):
            sources = {ref: Plane(frame.planes[number], model.depth) for ref, frame in references.items()}
            method, shift = (None, model.chroma_shift) if number else (luma_filter, (0, 0))
            overlap_plane(Plane(target, model.depth), sources, table, halves, method, shift)
        return model.with_planes(planes, index)
    for average in (False,) if seconds is None else (False, True):
        for ref, reference in references.items():
            rows = table if seconds is None else table[(table["ref"] == ref) & (seconds == average)]
            for number, (target, source) in enumerate(zip(planes, reference.planes, strict=True)):
                method, shift = (None, model.chroma_shift) if number else (luma_filter, (0, 0))
                predict_plane(Plane(target, model.depth), Plane(source, model.depth), rows, method, shift, average)
    return model.with_planes(planes, index)


def measured_prediction(
    current: Frame, references: Mapping[int, Frame], table: Table, field: Field, keeps: bool = True
) -> tuple[Frame, list[float], float]:
    """The prediction, the MSE of each of its planes, and that of the main reference's luma as it stands.

    A caller that `keeps` no prediction may get NO_PREDICTION in its place, which saves writing it to memory.
    """
    reference, depth = references[field.ref], current.depth
    if len(references) > 1 or field.obmc:
        prediction = predict_frame(references, table, current.index, field.filter, field.obmc)
        return prediction, plane_errors(current, prediction), mean_squared_error(current.y, reference.y, depth)
    planes = [np.empty(plane.shape, plane.dtype.newbyteorder("=")) for plane in current.planes]
    errors = []
    for number, arrays in enumerate(zip(planes, reference.planes, current.planes, strict=True)):
        target, source, actual = (Plane(array, depth) for array in arrays)
        method, shift = (None, current.chroma_shift) if number else (field.filter, (0, 0))
        totals = predict_plane(target, source, table, method, shift, False, actual, keeps)
        errors.append([total / arrays[0].size for total in totals])
    prediction = current.with_planes(planes, current.index) if keeps else NO_PREDICTION
    return prediction, [error for error, _ in errors], errors[0][1]
