"""Compressed video through PyAV, in the decoder's own planes."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice
from types import SimpleNamespace
from typing import Any

import av
import numpy as np

from motiontool.core.frame import Samples
from motiontool.errors import InputError
from motiontool.io.clips.colour import from_rgb
from motiontool.io.clips.formats import PixelFormat, find_format, planar
from motiontool.io.clips.geometry import check_size
from motiontool.io.clips.source import DEFAULT_RATE, ClipInfo, warn
from motiontool.io.clips.stream import ByteStream

# FFmpeg's AVColorRange.
COLOUR_RANGES = {1: "LIMITED", 2: "FULL"}
BARE_STREAMS = ("h264", "hevc")


class VideoSource:
    """Frames come in display order, each once, whatever their timestamps."""

    def __init__(self, stream: ByteStream, allow_truncated: bool) -> None:
        self.stream, self.allow_truncated = stream, allow_truncated
        self.paths = stream.paths
        self._container: Any = None
        try:
            frames = self._decode()
            first = next(frames, None)
            if first is None:
                raise InputError(f"{stream.name} holds no frame that can be decoded. Copy or export it again.")
            self.info = self._describe(first)
        except BaseException:
            self.close()
            raise
        self._layout = (first.width, first.height, first.format.name)
        self._unread: Iterator[Any] | None = chain([first], frames)

    def read(self, start: int) -> Iterator[list[Samples]]:
        frames, self._unread = self._unread or self._decode(), None
        for index, frame in enumerate(islice(frames, start, None), start):
            if (frame.width, frame.height, frame.format.name) != self._layout:
                raise InputError(
                    f"{self.stream.name} changes to {frame.width}x{frame.height} {frame.format.name} at frame "
                    f"{index}. Read the part before that, with --frames."
                )
            yield _planes(frame, self.info.format)

    def close(self) -> None:
        if self._container is not None:
            self._container.close()
        self.stream.close()

    def _decode(self) -> Iterator[Any]:
        stream, count = self.stream, 0
        if self._container is not None:
            self._container.close()
        # Given a file object and no protocols, FFmpeg cannot follow a playlist to other files or hosts.
        file: Any = SimpleNamespace(read=lambda size: stream.read(size).tobytes())
        if stream.size is not None:
            stream.seek(0)
            file = stream.file
        try:
            self._container = av.open(file, "r", options={"protocol_whitelist": "none"}, metadata_errors="replace")
            if not self._container.streams.video:
                raise InputError(f"{stream.name} holds no video stream. Name a video file.")
            video = self._container.streams.video[0]
            if video.codec_context and video.codec_context.width:
                check_size(video.codec_context.width, video.codec_context.height, f"The size of {stream.name}")
            for packet in self._container.demux(video):
                for frame in packet.decode():
                    if frame.is_corrupt or packet.is_corrupt:
                        self._damaged(count, "the decoder had to guess at it")
                        return
                    yield frame
                    count += 1
        except av.FFmpegError as error:
            self._damaged(count, error.strerror)

    def _damaged(self, count: int, cause: str | None) -> None:
        fact = f"{self.stream.name} cannot be decoded at frame {count}: {cause}."
        if count and self.allow_truncated:
            warn(f"{fact} The clip ends there.")
        elif count:
            raise InputError(f"{fact} Copy it again, or add --allow-truncated to stop there.")
        elif self.stream.size is None:
            raise InputError(f"{fact} Save it to a file first: most MP4 files cannot be read from a pipe.")
        else:
            raise InputError(f"{fact} Copy it again; if it is raw video, give it the extension .yuv.")

    def _describe(self, frame: Any) -> ClipInfo:
        video, layout = self._container.streams.video[0], frame.format
        is_rgb = layout.is_rgb or layout.has_palette
        stored = find_format(layout.name.replace("yuva", "yuv"))
        if is_rgb:
            pixel_format = planar("444", 16 if layout.components[0].bits > 8 else 8)
        elif stored:
            pixel_format = planar(stored.sampling, stored.depth)
        else:
            raise InputError(
                f"{self.stream.name} holds {layout.name} pictures. Convert it to planar YUV of 8 to 16 bits."
            )
        is_bare = self._container.format.name in BARE_STREAMS
        rate = video.codec_context.framerate if is_bare else video.guessed_rate or video.average_rate
        aspect = video.sample_aspect_ratio
        if frame.interlaced_frame:
            warn(f"{self.stream.name} is marked interlaced. Whole frames are searched.")
        return ClipInfo(
            video.codec_context.name,
            *check_size(frame.width, frame.height, f"The size of {self.stream.name}"),
            pixel_format,
            frames=None,
            fps=Fraction(rate) if rate else DEFAULT_RATE,
            sources={
                "size": "header",
                "pix_fmt": "header",
                "frames": "unknown",
                "fps": "header" if rate else "default",
            },
            aspect=f"{aspect.numerator}:{aspect.denominator}" if aspect else "0:0",
            interlacing="m" if frame.interlaced_frame else "p",
            siting="mpeg2",
            colour_range="FULL" if is_rgb or "yuvj" in layout.name else COLOUR_RANGES.get(frame.color_range),
        )


def _planes(frame: Any, pixel_format: PixelFormat) -> list[Samples]:
    if frame.format.is_rgb or frame.format.has_palette:
        rgb = frame.to_ndarray(format="rgb24" if pixel_format.depth == 8 else "rgb48le")
        return from_rgb(rgb, pixel_format.depth, full_range=True)
    if frame.format.name.replace("yuvj", "yuv").replace("yuva", "yuv") != pixel_format.name:
        frame = frame.reformat(format=pixel_format.name)  # Only rearranges samples, as from NV12.
    return [
        np.frombuffer(plane, np.uint8).reshape(plane.height, -1).view(pixel_format.dtype)[:, : plane.width].copy()
        for plane in frame.planes[: 1 if pixel_format.is_grey else 3]
    ]
