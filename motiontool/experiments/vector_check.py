"""Holds one file of vectors against another, block by block."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from motiontool.analysis.field_difference import differences
from motiontool.core.field import Table, is_second_row
from motiontool.core.outside import Outside
from motiontool.errors import InputError
from motiontool.io.clips.readers import is_compressed_video
from motiontool.io.results.vector_reader import VectorFile
from motiontool.search.spec import vectors_spec

LISTED_BLOCKS = 10


def open_vectors(request: Outside, options: Mapping[str, object]) -> VectorFile:
    if request.path and is_compressed_video(request.path):
        raise InputError(f"{request.path} is a coded clip. Write its vectors first, with `estimate -a stream -o DIR`.")
    spec = vectors_spec("", request, options)
    return VectorFile(spec.outside or request, spec.settings)


def vector_failures(baseline: VectorFile, current: VectorFile) -> list[str]:
    """How many blocks differ, and then the first of them. Where they all agree, nothing."""
    listed: list[str] = []
    differing = blocks = differing_frames = 0
    frames = sorted({*baseline.frames, *current.frames})
    for frame in frames:
        old, new = (table[table["given"]] for table in (baseline.rows(frame), current.rows(frame)))
        if baseline.has_directions or current.has_directions:
            old["ref"], new["ref"] = np.sign(old["ref"]), np.sign(new["ref"])
        found = differences(old, new)
        differing, blocks = differing + len(found.pairs), blocks + found.blocks
        differing_frames += len(found.pairs) > 0
        for before, after in found.pairs[: LISTED_BLOCKS - len(listed)].tolist():
            x, y, w, h = (old[before] if before >= 0 else new[after])[["x", "y", "w", "h"]].tolist()
            was, now = (" and ".join(_vectors(*side, frame)) or "no vector" for side in ((old, before), (new, after)))
            listed.append(f"frame {frame}, {w}x{h} block at ({x}, {y}): was {was}, is {now}")
    count = f"{differing} of {blocks} blocks {'differs' if differing == 1 else 'differ'}"
    more = f"; the first {len(listed)} follow" * (differing > len(listed))
    return [f"{count}, in {differing_frames} of {len(frames)} frames{more}", *listed] if differing else []


def _vectors(table: Table, index: int, frame: int) -> Iterator[str]:
    if index < 0:
        return
    rows = table[index : index + 1 + is_second_row(table[index : index + 2]).any()]
    for ref, dx, dy, cost in rows[["ref", "dx", "dy", "cost"]].tolist():
        reference = f" into frame {frame + ref}" * (ref != -1 or len(rows) > 1)
        yield f"({dx:g}, {dy:g}){reference} at {'an unknown cost' if math.isnan(cost) else f'cost {cost:.10g}'}"
