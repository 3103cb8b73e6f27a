"""TIFF pictures and stacks at their full depth, through tifffile."""

from __future__ import annotations

import logging
import math
from bisect import bisect_right
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray

from motiontool.errors import InputError, warn
from motiontool.io.clips.geometry import check_size
from motiontool.io.clips.orientation import from_exif
from motiontool.io.clips.source import Given, decoding
from motiontool.io.clips.stacks import Stack
from motiontool.io.opening import open_input

PHOTOMETRIC = tifffile.PHOTOMETRIC
# tifffile's letters for the axes that are no time: channels, a pixel's samples, and depth.
OPTION_OF_AXIS = {"C": "channel", "S": "channel", "Z": "z_slice"}

# What it logs about odd tags would otherwise reach standard error.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def open_tiff(path: Path, given: Given) -> Stack:
    file = open_input(path)
    try:
        with decoding(path, Tiff.kind):
            tiff = tifffile.TiffFile(file, name="stack.tif", _multifile=False)
            if _holds_plain_samples(tiff):
                return Tiff(path, file, tiff, given)
    except BaseException:
        file.close()
        raise
    file.close()
    from motiontool.io.clips.pictures import Picture

    return Picture(path)


def _holds_plain_samples(tiff: Any) -> bool:
    """Inks, palettes and the like need Pillow's conversions. A microscope's palette only colours a measurement."""
    if not len(tiff.pages):
        raise ValueError("it has no page")
    page = tiff.pages.first
    if page.photometric == PHOTOMETRIC.PALETTE:
        return bool(tiff.is_imagej or tiff.series[0].ndim > 3 or (tiff.is_ome and len(tiff.series) > 1))
    is_few_bits = isinstance(page.bitspersample, int) and 1 < page.bitspersample < 8
    return not is_few_bits and page.photometric in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.RGB)


def _series_axes(series: Any) -> tuple[str, tuple[int, ...]]:
    pages, outer = math.prod(series.shape) // math.prod(series.keyframe.shape), 0
    while math.prod(series.shape[:outer]) < pages:
        outer += 1
    return series.axes[:outer], series.shape[:outer]


def _imagej_axes(tiff: Any) -> tuple[str, tuple[int, ...]] | None:
    """ImageJ takes what its counts leave unexplained for frames, where tifffile would drop the counts."""
    counts = tiff.imagej_metadata or {}
    images, frames, slices, channels = (int(counts.get(key, 1)) for key in ("images", "frames", "slices", "channels"))
    if images > frames * slices * channels and len(tiff.series) == 1 and tiff.pages.first.samplesperpixel in (1, 3):
        return "TZC", (images // (slices * channels), slices, channels)
    return None


def _series_to_read(path: Path, tiff: Any, given: Given) -> tuple[list[Any], bool]:
    """Also says whether they are batches of frames, which may differ in length."""
    if tiff.is_ome:
        first = max(tiff.series, key=lambda series: series.keyframe.size)
        if len(tiff.series) > 1:
            warn(f"{path} holds {len(tiff.series)} positions or images, and only the first of full size is read.")
        return [first], False
    # A program that appends to a file leaves a series each time.
    main = max(tiff.series, key=lambda series: math.prod(series.shape))
    batches = [series for series in tiff.series if _is_batch_like(series, main)]
    are_batches = len(batches) > 1 and _is_batch_like(main, main) and given.channel is None
    same = [series for series in tiff.series if (series.shape, series.dtype) == (main.shape, main.dtype)]
    chosen = batches if are_batches else same
    if left_out := len(tiff.series) - len(chosen):
        warn(f"{path} also holds {left_out} series of another shape or type, which is not read.")
    return chosen, are_batches


def _is_batch_like(series: Any, main: Any) -> bool:
    """Whether it is a plain run of pages like those of the main series. Q is tifffile's axis without a name."""
    is_alike = (series.keyframe.shape, series.dtype) == (main.keyframe.shape, main.dtype)
    return is_alike and _series_axes(series)[0] in ("", "Q", "I", "T")


class Tiff(Stack):
    """One axis of the stack is time. On each other axis, one place is picked."""

    kind = "TIFF"

    def __init__(self, path: Path, file: Any, tiff: Any, given: Given) -> None:
        super().__init__(path)
        self._file, self._tiff = file, tiff
        self._series, are_batches = _series_to_read(path, tiff, given)
        main = self._series[0]
        self._page = page = main.keyframe
        check_size(page.imagewidth, page.imagelength, f"The size of {path}")
        self._is_rgb = page.photometric == PHOTOMETRIC.RGB
        # Outer axes choose a page, and the page's own a part of it.
        axes, shape = _imagej_axes(tiff) or _series_axes(main)
        lengths = [1] * len(self._series)
        if are_batches:
            axes, shape = "", ()
            lengths = [math.prod(_series_axes(series)[1]) for series in self._series]
        self._starts = [0, *accumulate(lengths)]
        self._outer_shape, self._axes = (self._starts[-1], *shape), "I" + axes + page.axes
        self._lengths = (*self._outer_shape, *page.shape)
        self._time, self._places, picked = self._choose_axes(given)
        self._orientation = from_exif(page.tags.valueof("Orientation"))
        frames = math.prod(self._lengths[axis] for axis in self._time)
        bits = page.bitspersample
        depth = bits if isinstance(bits, int) and 8 < bits < 16 and page.dtype == np.uint16 else None
        self.describe(frames, depth, notes=self._orientation.notes, picked=tuple(picked.items()))

    def pixels(self, index: int) -> NDArray[Any]:
        moment = np.unravel_index(index, [self._lengths[axis] for axis in self._time] or [1])
        chosen = self._places | dict(zip(self._time, map(int, moment), strict=False))
        places = [chosen.get(axis, slice(None)) for axis in range(len(self._axes))]
        outer = len(self._outer_shape)
        pixels = self._read_page(places[:outer])[tuple(places[outer:])]
        if self._is_rgb and not self._axes.endswith("S"):
            pixels = np.moveaxis(pixels, 0, -1)
        if self._page.photometric == PHOTOMETRIC.MINISWHITE and pixels.dtype.kind in "bu":
            pixels = ~pixels if pixels.dtype == np.bool_ else (1 << self._page.bitspersample) - 1 - pixels
        return self._orientation.apply(pixels)

    def close(self) -> None:
        self._tiff.close()
        self._file.close()

    def _read_page(self, places: list[Any]) -> NDArray[Any]:
        which = bisect_right(self._starts, places[0]) - 1
        series, page = self._series[which], self._page
        number = int(np.ravel_multi_index([places[0] - self._starts[which], *places[1:]], self._outer_shape))
        if series.dataoffset is not None:  # ImageJ gives the planes of a large stack no directories.
            self._tiff.filehandle.seek(series.dataoffset + number * page.nbytes)
            pixels = self._tiff.filehandle.read_array(self._tiff.byteorder + page.dtype.char, page.size)
        elif (stored := series[number]) is None:
            raise InputError(f"{self.path} lacks some of its planes, which other files hold. Export it as one stack.")
        else:
            pixels = stored.asarray()
        return np.asarray(pixels).reshape(page.shape)

    def _choose_axes(self, given: Given) -> tuple[list[int], dict[int, int], dict[str, int]]:
        """The axes that count frames, the place on each other one, and the options that chose those."""
        whole = "YXS" if self._is_rgb else "YX"
        free = [axis for axis, name in enumerate(self._axes) if name not in whole]
        options = {axis: OPTION_OF_AXIS.get(self._axes[axis]) for axis in free if self._lengths[axis] > 1}
        timelike = [axis for axis, option in options.items() if option is None]
        time = [axis for axis in timelike if self._axes[axis] in "IT"] or timelike[:1]
        # Programs call a plain stack's one axis depth or channels, whatever it is.
        unchosen = [axis for axis, option in options.items() if option and getattr(given, option) is None]
        time = time or [axis for name in "ZC" for axis in unchosen if self._axes[axis] == name][:1]
        places, picked = {axis: 0 for axis in free if axis not in time}, {}
        for axis in options.keys() - time:
            option, length = options[axis] or "channel", self._lengths[axis]
            if self._axes[axis] == "S" and length == 2 and any(self._page.extrasamples):
                continue  # Alpha.
            place, flag, noun = getattr(given, option), f"--{option.replace('_', '-')}", option.removeprefix("z_")
            if place is None:
                warn(f"{self.path} has {length} {noun}s, and {noun} 0 is read. Pick another with {flag}.")
            elif place >= length:
                raise InputError(f"{self.path} has {length} {noun}s, counted from 0. Give a smaller {flag}.")
            places[axis] = picked[option] = place or 0
        return time, places, picked
