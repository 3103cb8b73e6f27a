"""Pixel formats: how a frame's samples are laid out in bytes."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple

import numpy as np

from motiontool.core.frame import Samples, subsampled
from motiontool.errors import InputError, suggest

Layout = Literal["planar", "yvu", "alpha", "grey", "uv", "vu", "yuyv", "uyvy", "yvyu"]

CHROMA_SHIFTS = {"420": (1, 1), "422": (1, 0), "444": (0, 0), "411": (2, 0), "410": (2, 2), "440": (0, 1)}
# Where Y, U and V first stand in each group of four samples.
PACKED_OFFSETS = {"yuyv": (0, 1, 3), "uyvy": (1, 0, 2), "yvyu": (0, 3, 1)}


class PixelFormat(NamedTuple):
    """`high_bits` says that the value fills the top of its 16-bit word, as in P010."""

    name: str
    layout: Layout
    sampling: str
    depth: int = 8
    big_endian: bool = False
    high_bits: bool = False

    @property
    def is_grey(self) -> bool:
        return self.layout == "grey"

    @property
    def chroma_shift(self) -> tuple[int, int]:
        return CHROMA_SHIFTS.get(self.sampling, (0, 0))

    @property
    def dtype(self) -> np.dtype[np.uint8] | np.dtype[np.uint16]:
        if self.depth == 8:
            return np.dtype(np.uint8)
        return np.dtype(np.uint16).newbyteorder(">" if self.big_endian else "<")

    def chroma_shape(self, width: int, height: int) -> tuple[int, int]:
        shift_x, shift_y = self.chroma_shift
        return (0, 0) if self.is_grey else (subsampled(height, shift_y), subsampled(width, shift_x))

    def frame_bytes(self, width: int, height: int) -> int:
        rows, cols = self.chroma_shape(width, height)
        if self.layout in PACKED_OFFSETS:
            return 4 * rows * cols
        full_planes = 2 if self.layout == "alpha" else 1
        return (full_planes * width * height + 2 * rows * cols) * self.dtype.itemsize

    def unpack(self, data: Samples, width: int, height: int) -> list[Samples]:
        """The Y, U and V planes (Y alone for grey) of one frame's bytes, in native byte order."""
        samples: Samples = data.view(self.dtype).astype(self.dtype.newbyteorder("="), copy=False)
        if self.high_bits:
            samples = samples >> np.uint16(16 - self.depth)
        rows, cols = self.chroma_shape(width, height)
        if self.layout in PACKED_OFFSETS:
            lines = samples.reshape(height, 4 * cols)
            y, u, v = PACKED_OFFSETS[self.layout]
            return [plane.copy() for plane in (lines[:, y::2][:, :width], lines[:, u::4], lines[:, v::4])]
        luma = samples[: width * height].reshape(height, width)
        if self.is_grey:
            return [luma]
        chroma = samples[width * height :][: 2 * rows * cols]
        if self.layout in ("uv", "vu"):
            first, second = (chroma[offset::2].reshape(rows, cols).copy() for offset in (0, 1))
        else:
            first, second = chroma.reshape(2, rows, cols)
        return [luma, second, first] if self.layout in ("yvu", "vu") else [luma, first, second]


def planar(sampling: str, depth: int = 8, big_endian: bool = False) -> PixelFormat:
    """`sampling` is "420" or the like, or "400" for grey."""
    suffix = "" if depth == 8 else f"{depth}{'be' if big_endian else 'le'}"
    if sampling == "400":
        return PixelFormat(f"gray{suffix}", "grey", sampling, depth, big_endian)
    return PixelFormat(f"yuv{sampling}p{suffix}", "planar", sampling, depth, big_endian)


NAMED = {
    item.name: item
    for item in (
        PixelFormat("yv12", "yvu", "420"),
        PixelFormat("yv16", "yvu", "422"),
        PixelFormat("yv24", "yvu", "444"),
        PixelFormat("nv12", "uv", "420"),
        PixelFormat("nv21", "vu", "420"),
        PixelFormat("nv16", "uv", "422"),
        PixelFormat("nv24", "uv", "444"),
        PixelFormat("yuyv422", "yuyv", "422"),
        PixelFormat("uyvy422", "uyvy", "422"),
        PixelFormat("yvyu422", "yvyu", "422"),
        PixelFormat("yuva444p", "alpha", "444"),
        *(
            PixelFormat(f"p{code}{depth}{order}", "uv", sampling, depth, order == "be", high_bits=True)
            for code, sampling in (("0", "420"), ("2", "422"), ("4", "444"))
            for depth in (10, 12, 16)
            for order in ("le", "be")
        ),
    )
}
ALIASES = {
    **dict.fromkeys(("i420", "iyuv"), "yuv420p"),
    **dict.fromkeys(("yuyv", "yuy2"), "yuyv422"),
    **dict.fromkeys(("y8", "y800"), "gray"),
    "i422": "yuv422p",
    "i444": "yuv444p",
    "i010": "yuv420p10le",
    "i210": "yuv422p10le",
    "uyvy": "uyvy422",
    "yvyu": "yvyu422",
    "yvu420p": "yv12",
    "p010": "p010le",
    "p012": "p012le",
    "p016": "p016le",
    "p210": "p210le",
}
PLANAR_NAME = re.compile(r"(?:(?:yuvj?)?(4[0-4][0-4])p?|gr[ae]y|mono)(8|9|1[0-6])?(le|be)?")


def find_format(name: str) -> PixelFormat | None:
    name = name.strip().lower()
    name = ALIASES.get(name, name)
    match = PLANAR_NAME.fullmatch(name)
    if match and match[1] in (None, "400", *CHROMA_SHIFTS):
        depth = int(match[2] or 8)
        return planar(match[1] or "400", depth, depth > 8 and match[3] == "be")
    return NAMED.get(name)


def parse_format(name: str) -> PixelFormat:
    found = find_format(str(name))
    if found is None:
        usual = ["yuv420p", "yuv422p", "yuv444p", "yuv411p", "gray", "yuv420p10le", "yuv420p10be", "gray16le"]
        others = ["yv12", "nv12", "nv21", "yuyv422", "uyvy422", "p010le"]
        raise InputError(f"Unknown pixel format '{name}'. {suggest(str(name), usual + others)}")
    return found
