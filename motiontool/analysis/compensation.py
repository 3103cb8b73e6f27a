"""Builds predicted frames from vectors."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from motiontool.analysis.predict import predict_plane
from motiontool.analysis.provenance import checked_frames
from motiontool.analysis.window import with_neighbours
from motiontool.core.field import Table, is_second_row
from motiontool.core.frame import Frame
from motiontool.core.plane import Plane
from motiontool.errors import InputError

if TYPE_CHECKING:
    from motiontool.io.clips.sequence import Sequence
    from motiontool.io.results.vector_reader import VectorFile


def predict_frame(references: Mapping[int, Frame], table: Table, index: int, luma_filter: str) -> Frame:
    """`references` holds the frames that the table's `ref` column names. The table must tile the frame."""
    model = next(iter(references.values()))
    planes = [np.empty(plane.shape, plane.dtype.newbyteorder("=")) for plane in model.planes]
    seconds = is_second_row(table) if len(references) > 1 else None
    for average in (False,) if seconds is None else (False, True):
        for ref, reference in references.items():
            rows = table if seconds is None else table[(table["ref"] == ref) & (seconds == average)]
            for number, (target, source) in enumerate(zip(planes, reference.planes, strict=True)):
                method, shift = (None, model.chroma_shift) if number else (luma_filter, (0, 0))
                predict_plane(Plane(target, model.depth), Plane(source, model.depth), rows, method, shift, average)
    return model.with_planes(planes, index)


def predictions(sequence: Sequence, vectors: VectorFile) -> Iterator[tuple[Frame, Frame, Table | None]]:
    """Each frame, its prediction and its rows. A frame without rows is its own prediction."""
    unused = set(vectors.frames)
    for frame, neighbours in with_neighbours(checked_frames(sequence, vectors.input, vectors.path), vectors.offsets):
        if frame.index not in unused:
            yield frame, frame, None
            continue
        unused.remove(frame.index)
        table = vectors.table(frame.index, width=frame.y.shape[1], height=frame.y.shape[0])
        refs = [int(ref) for ref in np.unique(table["ref"])]
        if missing := [frame.index + ref for ref in refs if ref not in neighbours]:
            raise _not_read(vectors, missing[0])
        yield frame, predict_frame({ref: neighbours[ref] for ref in refs}, table, frame.index, vectors.filter), table
    if unused:
        raise _not_read(vectors, min(unused))


def _not_read(vectors: VectorFile, index: int) -> InputError:
    return InputError(
        f"{vectors.path} needs frame {index}, which is not among the frames read. "
        "Give the input, --start and --frames that the vectors were estimated with."
    )
