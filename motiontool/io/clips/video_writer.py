"""Writes a clip as H.264 in MP4, through PyAV."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import IO, Any

import av
import numpy as np

from motiontool.core.frame import Frame
from motiontool.errors import InputError, warn
from motiontool.io.clips.formats import planar
from motiontool.io.clips.source import ClipInfo

# Close to transparent, at a size that can still be shared.
X264_OPTIONS = {"crf": "15", "preset": "fast"}
DEEPEST = 10
FULL_RANGE, LIMITED_RANGE = 2, 1


@contextmanager
def video_writer(file: IO[bytes], info: ClipInfo) -> Iterator[Callable[[Frame], None]]:
    if not file.seekable():
        raise InputError("An MP4 file cannot be written to a pipe. Name a file, or write Y4M.")
    if "libx264" not in av.codecs_available:
        raise InputError("This build of PyAV has no H.264 encoder. Install its wheel from PyPI, or write Y4M.")
    if info.format.depth > DEEPEST:
        warn(f"H.264 holds {DEEPEST} bits here, and the clip has {info.format.depth}. Y4M keeps them all.")
    container: Any = av.open(file, "w", format="mp4")
    count = 0

    def write(frame: Frame) -> None:
        nonlocal count
        picture = _picture(frame)
        if not count:
            _add_stream(container, picture, info)
        picture.pts, picture.time_base = count, 1 / info.fps.limit_denominator(65535)
        container.mux(container.streams.video[0].encode(picture))
        count += 1

    try:
        yield write
        if count:
            container.mux(container.streams.video[0].encode())
    except BaseException:
        with suppress(av.FFmpegError, OSError):
            container.close()
        raise
    container.close()


def _add_stream(container: Any, picture: Any, info: ClipInfo) -> None:
    codec = container.add_stream("libx264", info.fps.limit_denominator(65535), options=X264_OPTIONS).codec_context
    codec.width, codec.height, codec.pix_fmt = picture.width, picture.height, picture.format.name
    is_full = info.colour_range == "FULL" or (info.format.is_grey and info.colour_range != "LIMITED")
    codec.color_range = FULL_RANGE if is_full else LIMITED_RANGE
    if all(terms := [int(term) for term in info.aspect.split(":")]):
        codec.sample_aspect_ratio = Fraction(*terms)


def _picture(frame: Frame) -> Any:
    """In a format that x264 takes. An odd side rules out subsampling, and grey gets neutral chroma."""
    depth, (height, width) = 8 if frame.depth == 8 else DEEPEST, frame.y.shape
    planes = [
        (plane.astype(np.uint32) << depth >> frame.depth) if depth != frame.depth else plane for plane in frame.planes
    ]
    shift = frame.chroma_shift
    if len(planes) == 1:
        planes, shift = [*planes, *[np.full((-(-height // 2), -(-width // 2)), 1 << depth - 1)] * 2], (1, 1)
    sampling = {(1, 1): "420", (1, 0): "422"}.get(shift) if width % 2 == height % 2 == 0 else None
    if not sampling:
        planes[1:] = [plane.repeat(1 << shift[1], 0).repeat(1 << shift[0], 1)[:height, :width] for plane in planes[1:]]
    layout = planar(sampling or "444", depth)
    picture = av.VideoFrame(width, height, layout.name)
    for target, plane in zip(picture.planes, planes, strict=True):
        lines = np.frombuffer(target, layout.dtype, target.height * target.line_size // layout.dtype.itemsize)  # type: ignore[call-overload]
        lines.reshape(target.height, -1)[:, : target.width] = plane
    return picture
