"""Vectors in the formats of other tools. Signs, centres and frame numbers are converted here."""

from __future__ import annotations

import re
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import numpy as np

from motiontool.core.field import Field, Table
from motiontool.core.settings import Settings
from motiontool.core.tiling import with_given
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results.rowtext import format_rows

FFMPEG_HEADER = b"framenum,source,blockw,blockh,srcx,srcy,dstx,dsty,flags,motion_x,motion_y,motion_scale\n"
# For the main reference, the others on its side, and those on the opposite side.
YUVIEW_COLOURS = ("255;0;0;255", "255;200;0;255", "0;160;255;255")
FFMPEG_ROW = b"%d,%2d,%2d,%2d,%4d,%4d,%4d,%4d,0x0,%4d,%4d,%4d\n"


def ffmpeg_rows(index: int, table: Table, scale: int) -> bytes:
    """As FFmpeg's extract_mvs example prints them: frames from 1, block centres, and the source truncated."""
    x, y = table["x"] + table["w"] // 2, table["y"] + table["h"] // 2
    columns = [np.full(len(table), index + 1), np.sign(table["ref"]), table["w"], table["h"]]
    columns += [x + np.trunc(table["dx"]), y + np.trunc(table["dy"]), x, y]
    columns += [scale * table["dx"], scale * table["dy"], np.full(len(table), scale)]
    return FFMPEG_ROW * len(table) % tuple(np.array(columns).astype(np.int64).T.ravel().tolist())


class YuviewWriter:
    """Statistics to lay over the input as it is stored: type 1 is the cost, and each reference has a vector type."""

    def __init__(
        self, file: IO[bytes], sequence: Sequence, settings: Settings, offsets: list[int], top_cost: int
    ) -> None:
        self.file, self.corner, self.scale, info = file, sequence.corner, settings.precision, sequence.info
        main, *others = offsets
        self.types = {main: 0} | {offset: number for number, offset in enumerate(others, 2)}

        def vector_type(offset: int) -> list[str]:
            colour = YUVIEW_COLOURS[0 if offset == main else 1 if offset * main > 0 else 2]
            title = f"MV{offset:+d}" if others or offset != -1 else "MV"
            return [
                f"type;{self.types[offset]};{title};vector;",
                f"vectorColor;{colour}",
                f"scaleFactor;{settings.precision}",
            ]

        name = re.sub("[^A-Za-z0-9_.]", "_", Path(sequence.name).stem)  # YUView's parser knows no quoting.
        lines = [
            "syntax-version;v1.2",
            f"seq-specs;{name};0;{info.width};{info.height};{float(info.fps):g};",
            *vector_type(main),
            *(f"type;1;{settings.cost.upper()};range;", f"defaultRange;0;{top_cost};jet", "gridColor;255;255;255;"),
            *(line for offset in others for line in vector_type(offset)),
        ]
        file.write("".join(f"%;{line}\n" for line in lines).encode())

    def write(self, index: int, table: Table) -> None:
        for offset, number in sorted([*self.types.items(), (None, 1)], key=lambda item: item[1]):
            if offset is None:
                rows, values = table, [np.rint(table["cost"]).clip(max=2**31 - 1)]
            else:
                rows = table[table["ref"] == offset]
                values = [self.scale * rows["dx"], self.scale * rows["dy"]]
            block = [rows["x"] + self.corner[0], rows["y"] + self.corner[1], rows["w"], rows["h"]]
            cells = np.array(np.broadcast_arrays(index, *block, number, *values), np.float64)
            self.file.write(format_rows(cells.T, b";"))


class NpzWriter:
    """An array's header needs its length, so the frames wait in temporary files until `finish`."""

    def __init__(self, file: IO[bytes], cleanup: ExitStack) -> None:
        self.file, self.cleanup = file, cleanup
        self.spools: dict[str, IO[bytes]] = {}
        self.samples: dict[str, np.ndarray[Any, Any]] = {}

    def write(self, index: int, field: Field, table: Table, given: Any) -> None:
        table = table.copy() if given is None else with_given(table, given)
        table["ref"] += index
        arrays = {"frame": [index], "ref": [index + field.ref], "vectors": [field.vectors], "cost": [field.cost]}
        for name, values in {**arrays, "points": [field.points], "rows": [len(table)], "table": table}.items():
            self.samples[name] = np.asarray(values)
            if name not in self.spools:
                self.spools[name] = self.cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            self.spools[name].write(self.samples[name].tobytes())

    def finish(self) -> None:
        import zipfile

        with zipfile.ZipFile(self.file, "w") as archive:
            for name, spool in self.spools.items():
                sample = self.samples[name]
                shape = (spool.tell() // sample[:1].nbytes, *sample.shape[1:])
                header = {"descr": np.lib.format.dtype_to_descr(sample.dtype), "fortran_order": False, "shape": shape}
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                    np.lib.format.write_array_header_1_0(member, header)
                    spool.seek(0)
                    shutil.copyfileobj(spool, member)
