"""Pixel formats: how a frame's samples are laid out in bytes."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from motiontool.core.frame import Samples, subsampled

# planar: a plane for each component. semi: luma, then interleaved chroma. pairs: two pixels in four samples.
# pixels: each pixel's samples together. words: three 10-bit samples in 32 bits. v210: pairs, stored as words.
Layout = Literal["planar", "grey", "semi", "pairs", "pixels", "words", "v210"]

CHROMA_SHIFTS = {"420": (1, 1), "422": (1, 0), "444": (0, 0), "411": (2, 0), "410": (2, 2), "440": (0, 1)}


class PixelFormat(NamedTuple):
    """`order` names the components as they are stored; in a word, from the low bits up.

    `high_bits` says that the values fill the top of their word, as in P010. Rows are padded to a multiple of
    `row_pixels`.
    """

    name: str
    layout: Layout
    sampling: str
    depth: int = 8
    big_endian: bool = False
    high_bits: bool = False
    order: str = "yuv"
    row_pixels: int = 1

    @property
    def is_grey(self) -> bool:
        return self.layout == "grey"

    @property
    def is_rgb(self) -> bool:
        return "g" in self.order

    @property
    def is_packed(self) -> bool:
        return self.layout not in ("planar", "grey", "semi")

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
        padded = width + -width % self.row_pixels
        if self.layout == "v210":
            return padded // 6 * 16 * height
        if self.layout == "words":
            return 4 * padded * height
        if self.layout == "pairs":
            return 4 * rows * cols * self.dtype.itemsize
        return ((len(self.order) - 2) * width * height + 2 * rows * cols) * self.dtype.itemsize

    def unpack(self, data: Samples, width: int, height: int) -> list[Samples]:
        """One frame's bytes as Y, U and V, as R, G and B, or as Y alone, in native byte order."""
        samples = self.samples(data)
        rows, cols = self.chroma_shape(width, height)
        places = [self.order.index(name) for name in ("rgb" if self.is_rgb else "yuv")]
        if self.layout in ("pairs", "v210"):
            lines, (y, u, v) = samples.reshape(height, -1)[:, : 4 * cols], places
            return [plane.copy() for plane in (lines[:, y::2][:, :width], lines[:, u::4], lines[:, v::4])]
        if self.layout in ("pixels", "words"):
            pixels = samples.reshape(height, -1, len(self.order))[:, :width]
            return [pixels[..., place].copy() for place in places]
        first = samples[: width * height].reshape(height, width)
        if self.is_grey:
            return [first]
        rest = samples[width * height :][: 2 * rows * cols]
        if self.layout == "semi":
            others = [rest[offset::2].reshape(rows, cols).copy() for offset in (0, 1)]
        else:
            others = list(rest.reshape(2, rows, cols))
        return [[first, *others][place] for place in places]

    def samples(self, data: Samples) -> Samples:
        """The values in the order that they are stored."""
        if self.layout in ("words", "v210"):
            words = data.view(">u4" if self.big_endian else "<u4")
            fields = [(words >> (shift + 2 * self.high_bits) & 1023).astype(np.uint16) for shift in (0, 10, 20)]
            return np.stack(fields, axis=-1).ravel()
        samples: Samples = data.view(self.dtype).astype(self.dtype.newbyteorder("="), copy=False)
        return samples >> np.uint16(16 - self.depth) if self.high_bits else samples


def planar(sampling: str, depth: int = 8, big_endian: bool = False) -> PixelFormat:
    """`sampling` is "420" or the like, "400" for grey, or an order of RGB planes such as "gbr"."""
    suffix = "" if depth == 8 else f"{depth}{'be' if big_endian else 'le'}"
    if sampling == "400":
        return PixelFormat(f"gray{suffix}", "grey", sampling, depth, big_endian)
    if "g" in sampling:
        return PixelFormat(f"{sampling}p{suffix}", "planar", "444", depth, big_endian, order=sampling)
    return PixelFormat(f"yuv{sampling}p{suffix}", "planar", sampling, depth, big_endian)
