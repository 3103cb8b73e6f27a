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
from motiontool.io.results.flo import read_flo
from motiontool.io.results.vector_formats import flo_files
from motiontool.io.results.vector_reader import VectorFile
from motiontool.search.spec import vectors_spec

LISTED_BLOCKS = 10


def open_vectors(request: Outside, options: Mapping[str, object]) -> VectorFile:
    if request.path and is_compressed_video(request.path):
        raise InputError(f"{request.path} is a coded clip. Write its vectors first, with `estimate -a stream -o DIR`.")
    spec = vectors_spec("", request, options)
    return VectorFile(spec.outside or request, spec.settings, is_exact=True)


def vector_failures(baseline: VectorFile, current: VectorFile) -> list[str]:
    """How many blocks differ, and then the first of them. Where they all agree, nothing."""
    if baseline.format == current.format == "flo" and baseline.is_as_written and current.is_as_written:
        return list(_flow_failures(baseline, current))
    listed: list[str] = []
    differing = blocks = differing_frames = 0
    frames = sorted({*baseline.frames, *current.frames})
    for frame in frames:
        old, new = (table[table["given"]] for table in (baseline.rows(frame), current.rows(frame)))
        if baseline.has_directions or current.has_directions:
            old["ref"], new["ref"] = np.sign(old["ref"]), np.sign(new["ref"])
        _cut_to_picture(old, new, baseline, current)
        _cut_to_picture(new, old, current, baseline)
        found = differences(old, new)
        differing, blocks = differing + len(found.pairs), blocks + found.blocks
        differing_frames += len(found.pairs) > 0
        for before, after in found.pairs[: LISTED_BLOCKS - len(listed)].tolist():
            x, y, w, h = (old[before] if before >= 0 else new[after])[["x", "y", "w", "h"]].tolist()
            was, now = (" and ".join(_vectors(*side, frame)) or "no vector" for side in ((old, before), (new, after)))
            if before >= 0 and after >= 0 and (block := new[after][["x", "y", "w", "h"]].tolist()) != (x, y, w, h):
                now += " in the {2}x{3} block at ({0}, {1})".format(*block)
            listed.append(f"frame {frame}, {w}x{h} block at ({x}, {y}): was {was}, is {now}")
    count = f"{differing} of {blocks} blocks {'differs' if differing == 1 else 'differ'}"
    more = f"; the first {len(listed)} follow" * (differing > len(listed))
    return [f"{count}, in {differing_frames} of {len(frames)} frames{more}", *listed] if differing else []


def _cut_to_picture(table: Table, other_table: Table, file: VectorFile, other: VectorFile) -> None:
    """Encoders leave all their last blocks whole where the picture ends within them."""
    size = other.picture_size
    if size is None and other.has_sides and not file.has_sides and len(other_table):
        size = (other_table["x"] + other_table["w"]).max(), (other_table["y"] + other_table["h"]).max()
    for (start, side), edge in zip((("x", "w"), ("y", "h")), size or (), strict=False):
        ends = table[start] + table[side]
        if (table[start] < edge).all() and (ends != edge).all():
            table[side] = np.minimum(ends, edge) - table[start]


def _flow_failures(baseline: VectorFile, current: VectorFile) -> Iterator[str]:
    """Pixel by pixel, since two flows can differ and yet give their blocks the same medians."""
    old_files, new_files = flo_files(baseline.path), flo_files(current.path)
    for frame in sorted(old_files.keys() | new_files.keys()):
        if frame not in old_files or frame not in new_files:
            yield f"frame {frame}: no flow in the {'current results' if frame in old_files else 'baseline'}"
            continue
        old, new = read_flo(old_files[frame]), read_flo(new_files[frame])
        if old.shape != new.shape:
            yield f"frame {frame}: the flow was {old.shape[1]}x{old.shape[0]}, is {new.shape[1]}x{new.shape[0]}"
            continue
        places = np.argwhere(((old != new) & ~(np.isnan(old) & np.isnan(new))).any(axis=-1))
        for y, x in places[:1]:
            was, now = (f"({dx:g}, {dy:g})" for dx, dy in (old[y, x], new[y, x]))
            count = f"{len(places)} of {old.size // 2} pixels {'differs' if len(places) == 1 else 'differ'}"
            yield f"frame {frame}: {count}, first at ({x}, {y}): was {was}, is {now}"


def _vectors(table: Table, index: int, frame: int) -> Iterator[str]:
    if index < 0:
        return
    rows = table[index : index + 1 + is_second_row(table[index : index + 2]).any()]
    for ref, dx, dy, cost in rows[["ref", "dx", "dy", "cost"]].tolist():
        reference = f" into frame {frame + ref}" * (ref != -1 or len(rows) > 1)
        price = "an unknown cost" if math.isnan(cost) else f"cost {cost:.10g}"
        yield f"({dx:z.10g}, {dy:z.10g}){reference} at {price}"
