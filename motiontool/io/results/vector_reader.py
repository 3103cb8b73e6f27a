"""Reads a vector file of any format as tables, with what its run's summary adds."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np

from motiontool.core.field import Table
from motiontool.core.outside import Outside
from motiontool.core.settings import FILTERS, OPTIONS, Settings
from motiontool.core.tiling import cropped, first_overlap, in_raster_order
from motiontool.errors import InputError
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results import vector_formats as formats
from motiontool.io.results.flo import flo_size
from motiontool.io.results.folder import listed_files, read_summary
from motiontool.io.results.vector_store import VectorStore

RECORDED_SETTINGS = ("block", "distance", "filter", "refs", "cost", "mpc_threshold", "obmc")
# Encoders pad a picture to whole blocks, which may be this large.
PADDING = 64


def summary_of(path: Path) -> dict[str, Any]:
    """That of the run which wrote this file or folder, or nothing."""
    summary = read_summary(path.parent) or {}
    return summary if path.name in (name.partition("/")[0] for name in listed_files(summary)) else {}


def searched_size(facts: dict[str, Any]) -> tuple[int, int] | None:
    """After any crop, from what a summary says of its input."""
    if crop := re.match(r"([0-9]+)x([0-9]+)", str(facts.get("crop"))):
        return int(crop[1]), int(crop[2])
    width, height = facts.get("width"), facts.get("height")
    return (width, height) if isinstance(width, int) and isinstance(height, int) else None


class VectorFile:
    """`settings` are those given, completed from the file. `input` is the clip that its summary describes, if any.

    With `has_directions`, the file tells only whether each reference is earlier (-1) or later (1). A file that
    `is_exact` keeps vectors that are finer than eighths of a pixel, so they can be compared but not followed.
    """

    def __init__(
        self, request: Outside, settings: Settings, sequence: Sequence | None = None, is_exact: bool = False
    ) -> None:
        assert request.path is not None
        self.path, self._request, self._sequence = request.path, request, sequence
        self.format, self._summary = formats.format_of(self.path), summary_of(self.path)
        self.input = self._summary["input"] if isinstance(self._summary.get("input"), dict) else {}
        self.warnings: list[str] = []
        recorded = self._recorded_settings(self._summary)
        self._known = {*request.chosen, *recorded}
        self.settings = settings._replace(**recorded)
        self._store = store = VectorStore(request, is_exact)
        try:
            for chunk in self._chunks():
                store.add(chunk)
            self.frames, self.columns, self.unit = store.frames, store.columns, store.unit
            if not self.frames:
                raise InputError(f"{self.path} has no rows under its header. Give a file with at least one vector.")
            self.has_directions = "direction" in self.columns
            self._complete_settings()
            self.warnings += self._doubts()
        except BaseException:
            store.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._store.close()

    @property
    def offsets(self) -> list[int]:
        """Every distance from a frame to one that its rows may refer to."""
        refs, settings = np.array(list(self._store.refs)), self.settings
        if self.has_directions:
            return [int(side * abs(offset)) for side in refs for offset in settings.offsets[: settings.refs]]
        return self._as_offsets(refs).tolist()  # type: ignore[no-any-return]

    @property
    def is_as_written(self) -> bool:
        return not self._request.is_converted

    @property
    def is_beyond_doubt(self) -> bool:
        """Whether one of our searches wrote it, and it is read so."""
        settings = self._summary.get("settings")
        return self.is_as_written and isinstance(settings, dict) and "outside" not in settings

    @property
    def has_sides(self) -> bool:
        return bool(self._store.largest_side)

    @property
    def picture_size(self) -> tuple[int, int] | None:
        return searched_size(self.input)

    def rows(self, frame: int) -> Table:
        """One frame's rows in raster order, in pixels."""
        table, block = self._store.rows(frame), self.settings.block
        table["ref"] = self._as_offsets(table["ref"])
        for start, side in ("xw", "yh"):
            table[side][table[side] == 0] = block
            if self._counts_blocks:
                table[start] *= block
            elif "centre_x" in self.columns:
                table[start] -= table[side] // 2
        table = in_raster_order(table)
        if pixel := first_overlap(table):
            raise InputError(f"{self.path}: in frame {frame}, several rows cover the pixel at {pixel}. {self._remedy}")
        return table

    def table(self, frame: int) -> Table:
        """As `rows`, within the part of the clip that is read. Blocks may be missing."""
        assert self._sequence is not None
        table, size, corner = self.rows(frame), self._sequence.size, (0, 0)
        if self.format == "yuview":  # It lies over the clip as that is stored.
            size, corner = (self._sequence.info.width, self._sequence.info.height), self._sequence.corner
        if len(table):
            reach = int((table["x"] + table["w"]).max()), int((table["y"] + table["h"]).max())
            last = table["x"].max(), table["y"].max()
            padding = 1 if self._summary or min(self._store.corner) >= self._step else PADDING
            if any(start >= side + -side % padding for start, side in zip(last, size, strict=True)):
                raise InputError(
                    f"{self.path}: the blocks of frame {frame} span {reach[0]}x{reach[1]}, but the input is "
                    f"{size[0]}x{size[1]}. Give the --size, --crop and -b that they were made with. If positions "
                    "count from 1, say so, as in --vector-columns col=col-1,row=row-1."
                )
            if frame == self.frames[0]:
                self._check_reach(reach, size)
        return cropped(table, *corner, *self._sequence.size)

    def _check_reach(self, reach: tuple[int, int], size: tuple[int, int]) -> None:
        fact = f"{self.path}: the blocks of frame {self.frames[0]} span {reach[0]}x{reach[1]}"
        remedy = f"but the input is {size[0]}x{size[1]}. Give the --size, --crop and -b that they were made with."
        made_on = self.input.get("width"), self.input.get("height"), self.input.get("crop")
        facts = self._sequence.as_dict() if self._sequence else {}
        if self.input and self.format != "yuview" and reach != size:
            if made_on != (facts["width"], facts["height"], facts["crop"]):
                raise InputError(f"{fact}, {remedy}")
        elif self.format != "yuview" and all(4 * span <= 3 * side for span, side in zip(reach, size, strict=True)):
            self.warnings.append(f"{fact}, {remedy}")

    def _chunks(self) -> Iterator[formats.Chunk]:
        if self.format == "table":
            return formats.table_chunks(self.path, self._request.columns, self.warnings)
        if self._request.columns:
            raise InputError(f"{self.path} is no plain table, so it has no columns to name. Drop --vector-columns.")
        if self.format != "flo":
            return formats.npz_chunks(self.path) if self.format == "npz" else formats.yuview_chunks(self.path)
        if not (clip := self._sequence):
            return formats.flo_chunks(self.path, self.settings.block, None)
        for file in formats.flo_files(self.path).values():
            if (size := flo_size(file)) not in (clip.size, (clip.info.width, clip.info.height)):
                raise InputError(
                    f"{file} is {size[0]}x{size[1]}, but {clip.name} is {clip.size[0]}x{clip.size[1]}. "
                    "Give the flow that belongs to it."
                )
        return formats.flo_chunks(self.path, self.settings.block, (*clip.corner, *clip.size))

    def _recorded_settings(self, summary: dict[str, Any]) -> dict[str, Any]:
        stored, recorded = summary.get("settings"), {}
        if not isinstance(stored, dict):
            return {}
        if self.format == "flo" and stored.get("partitions"):
            stored = stored | {"block": 4}
        if stored.get("subpel_cost"):  # The rows' costs are then not those of the whole-pixel search.
            with suppress(TypeError):
                searched = Settings(**{name: stored[name] for name in Settings._fields if name in stored})
                stored = stored | {"cost": searched.final_cost}
        for name in RECORDED_SETTINGS:
            with suppress(InputError, KeyError):
                if name not in self._request.chosen and stored[name] is not None and stored[name] is not False:
                    recorded[name] = OPTIONS[name].parse(stored[name])
        return recorded

    def _complete_settings(self) -> None:
        store, found = self._store, dict[str, Any]()
        if store.largest_side and not (self._counts_blocks and "block" in self._known):
            found["block"] = max(store.largest_side, self.settings.block if self._summary else 4)
        if self.columns & {"ref", "offset", "direction"} and "distance" not in self._known:
            nearest = max([ref for ref in store.refs if ref < 0] or [min(store.refs)])
            found["distance"] = -nearest
        if store.precision > 1 and "filter" not in self._known:
            # A vector file that has been renamed may still lie beside its summary.
            beside = self._recorded_settings(read_summary(self.path.parent) or {})
            found["filter"] = beside.get("filter", FILTERS[0])
            if "filter" not in beside and self._sequence:
                self.warnings.append(
                    f"{self.path} has no summary.json beside it, so the {FILTERS[0]} filter is assumed. See --filter."
                )
        # A search in eighths counts its bits in eighths, even where it happened to need none.
        has_eighths = self.is_beyond_doubt and self._summary["settings"].get("precision") == 8
        self.settings = self.settings._replace(precision=8 if has_eighths else store.precision, **found)

    def _as_offsets(self, refs: Any) -> Any:
        if self.columns & {"ref", "offset", "direction"}:
            return refs
        return -self.settings.distance - np.sign(self.settings.distance) * refs

    @property
    def _counts_blocks(self) -> bool:
        """A name such as block_x may mean either, but no block is smaller than 4 pixels."""
        return "col" in self.columns or ("block_x" in self.columns and self._store.spacing % 4 != 0)

    @property
    def _step(self) -> int:
        return 1 if self._counts_blocks else self.settings.block

    @property
    def _remedy(self) -> str:
        store = self._store
        if "x" in self.columns and store.spacing == 1 and not store.largest_side:
            return "If x and y count blocks, add --vector-columns col=x,row=y."
        if not store.largest_side and not self._counts_blocks and 4 <= store.spacing < self.settings.block:
            return f"The positions are multiples of {store.spacing}, so try -b {store.spacing}."
        return "Each block needs one row, or two for an earlier and a later reference."

    def _doubts(self) -> Iterator[str]:
        store, block = self._store, self.settings.block
        if store.rounded and self.format != "flo":  # Flow is never on a grid.
            yield f"{self.path}: {store.rounded} vectors are no multiples of 0.125 pixels, and have been rounded."
        if self.is_beyond_doubt:
            return
        if "x" in self.columns and store.corner == (block // 2, block // 2) and store.spacing == block // 2:
            yield (
                f"{self.path}: the first block lies at {store.corner}. If x and y are centres, "
                "add --vector-columns centre_x=x,centre_y=y."
            )
        elif store.corner == (1, 1):
            names = "col=col-1,row=row-1" if self._counts_blocks else "x=x-1,y=y-1"
            yield f"{self.path}: no position is below 1. If they count from 1, say so, as in --vector-columns {names}."
        elif not (store.largest_side or self._counts_blocks or "block" in self._known) and store.spacing > block:
            yield f"{self.path}: the positions are {store.spacing} apart, but the blocks are {block} wide. See -b."
        if (
            "ref" in self.columns
            and len(store.refs) > 2
            and all(np.all(store.rows(frame)["ref"] == -frame) for frame in self.frames[:3])
        ):
            yield f"{self.path}: frames refer to frame 0. If ref is an index, add --vector-columns ref_index=ref."
