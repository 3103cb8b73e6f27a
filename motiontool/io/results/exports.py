"""Vectors in the formats of other tools. Signs, centres and frame numbers are converted here."""

from __future__ import annotations

import re
import shutil
import tempfile
from contextlib import ExitStack
from typing import IO, Any

import numpy as np

from motiontool.core.field import Field
from motiontool.io.results.rowtext import format_rows

FFMPEG_HEADER = b"framenum,source,blockw,blockh,srcx,srcy,dstx,dsty,flags,motion_x,motion_y,motion_scale\n"
FFMPEG_ROW = b"%d,%2d,%2d,%2d,%4d,%4d,%4d,%4d,0x0,%4d,%4d,%4d\n"


def ffmpeg_rows(index: int, field: Field) -> bytes:
    """As FFmpeg's extract_mvs example prints them: frames from 1, block centres, and the source truncated."""
    table, scale = field.table(), field.precision
    x, y = table["x"] + table["w"] // 2, table["y"] + table["h"] // 2
    columns = [np.full(len(table), index + 1), np.sign(table["ref"]), table["w"], table["h"]]
    columns += [x + np.trunc(table["dx"]), y + np.trunc(table["dy"]), x, y]
    columns += [scale * table["dx"], scale * table["dy"], np.full(len(table), scale)]
    return FFMPEG_ROW * len(table) % tuple(np.array(columns).astype(np.int64).T.ravel().tolist())


def yuview_header(name: str, size: tuple[int, int], fps: float, scale: int, cost: str, top_cost: int) -> bytes:
    """YUView's parser knows no quoting, so the name keeps only harmless characters."""
    lines = [
        "syntax-version;v1.2",
        f"seq-specs;{re.sub('[^A-Za-z0-9_.]', '_', name)};0;{size[0]};{size[1]};{fps:g};",
        *("type;0;MV;vector;", "vectorColor;255;0;0;255", f"scaleFactor;{scale}"),
        *(f"type;1;{cost.upper()};range;", f"defaultRange;0;{top_cost};jet", "gridColor;255;255;255;"),
    ]
    return "".join(f"%;{line}\n" for line in lines).encode()


def yuview_rows(index: int, field: Field) -> bytes:
    table, scale = field.table(), field.precision
    ones = np.ones(len(table))
    block = [index * ones, table["x"], table["y"], table["w"], table["h"]]
    vectors = np.array([*block, 0 * ones, scale * table["dx"], scale * table["dy"]])
    costs = np.array([*block, ones, np.rint(table["cost"]).clip(max=2**31 - 1)])
    return format_rows(vectors.T, b";") + format_rows(costs.T, b";")


class NpzWriter:
    """An array's header needs its length, so the frames wait in temporary files until `finish`."""

    def __init__(self, file: IO[bytes], cleanup: ExitStack) -> None:
        self.file, self.cleanup = file, cleanup
        self.spools: dict[str, IO[bytes]] = {}
        self.samples: dict[str, np.ndarray[Any, Any]] = {}

    def write(self, index: int, field: Field) -> None:
        table = field.table()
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
