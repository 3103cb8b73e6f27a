"""Compressed video through PyAV: the stream and the frames that a player would show."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from itertools import chain, islice
from types import SimpleNamespace
from typing import Any

import av

from motiontool.core.frame import Samples
from motiontool.errors import InputError, warn
from motiontool.io.clips.discovery import VIDEO_EXTENSIONS, extension_of
from motiontool.io.clips.geometry import check_size
from motiontool.io.clips.presentation import Presentation
from motiontool.io.clips.source import DEFAULT_RATE, ClipInfo, TimedPlanes, decoding
from motiontool.io.clips.stream import ByteStream
from motiontool.io.opening import open_input

# FFmpeg's AVColorRange, and its flags AV_DISPOSITION_* and AV_CODEC_FLAG_UNALIGNED.
COLOUR_RANGES = {1: "LIMITED", 2: "FULL"}
DEFAULT, COVER_ART, THUMBNAILS, DEPENDENT = 1, 1 << 10, 1 << 11, 1 << 19
CROP_EXACTLY = 1
BARE_STREAMS = ("h264", "hevc")
# These would make pictures of any text or bytes.
GUESSING_DEMUXERS = ("tty", "bin", "xbin", "adf", "idf", "rawvideo", "image2")
# Before version 19, PyAV fails on a tag that is not UTF-8 unless told otherwise. From then on, it has no such option.
TAG_OPTIONS: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}


@contextmanager
def opened(stream: ByteStream) -> Iterator[Any]:
    """Given a file object and no protocols, FFmpeg cannot follow a playlist to other files or hosts."""
    with ExitStack() as cleanup:
        file: Any = SimpleNamespace(read=lambda size: stream.read(size).tobytes())
        if stream.location and stream.size is not None:
            file, extension = cleanup.enter_context(open_input(stream.location)), extension_of(stream.location)
            # FFmpeg believes an extension, and PyAV fails on a name that is not UTF-8.
            file.raw.name = f"clip.{extension}" if extension in VIDEO_EXTENSIONS else "clip"
        yield cleanup.enter_context(av.open(file, "r", container_options={"protocol_whitelist": "none"}, **TAG_OPTIONS))


def container_name(stream: ByteStream) -> str | None:
    """What FFmpeg takes the file's content for, if anything."""
    try:
        with opened(stream) as container:
            return None if container.format.name in GUESSING_DEMUXERS else str(container.format.long_name)
    except (av.FFmpegError, OSError, ValueError):
        return None


def main_stream(container: Any, name: str) -> Any:
    videos = [item for item in container.streams.video if not _flags(item) & (COVER_ART | THUMBNAILS)]
    if not videos or container.format.name in GUESSING_DEMUXERS:
        raise InputError(f"{name} holds no video stream: it is {container.format.long_name}. Name a video file.")
    if all(_flags(item) & DEPENDENT for item in videos):
        raise InputError(f"{name} is a picture made of tiles, as HEIC often is. Convert it to PNG.")
    readable = [item for item in videos if item.codec_context and not _flags(item) & DEPENDENT]
    if not readable:
        codec = getattr(videos[0], "name", None) or "of an unknown codec"
        raise InputError(f"{name} holds video {codec}, for which PyAV has no decoder. Convert it to Y4M.")
    video = max(
        readable,
        key=lambda item: (
            item.frames != 1,
            _flags(item) & DEFAULT,
            item.codec_context.width * item.codec_context.height,
        ),
    )
    if video.codec_context.width:
        check_size(video.codec_context.width, video.codec_context.height, f"The size of {name}")
    video.codec_context.flags |= CROP_EXACTLY
    return video


class VideoSource:
    """Frames come in display order, each once, whatever their timestamps."""

    def __init__(self, stream: ByteStream, kind: str, allow_truncated: bool) -> None:
        self.stream, self.kind, self.allow_truncated = stream, kind, allow_truncated
        self.paths = stream.paths
        self._lock = threading.Lock()
        self._opening = self._decode()
        try:
            first, video = next(self._opening)
            with decoding(stream.name, kind):
                self._presentation = Presentation(stream.name, first, video)
                self.info = self._describe(first, video)
        except BaseException:
            self._opening.close()
            raise
        self._layout = (first.width, first.height, first.format.name)
        self._unread: Iterator[Any] | None = chain([(first, video)], self._opening)

    def read(self, start: int) -> Iterator[list[Samples]]:
        with self._lock:
            frames, self._unread = self._unread or self._decode(), None
        for index, (frame, time) in enumerate(islice(self._timed(frames), start, None), start):
            if (frame.width, frame.height, frame.format.name) != self._layout:
                raise InputError(
                    f"{self.stream.name} changes to {frame.width}x{frame.height} {frame.format.name} at frame "
                    f"{index}. Read the part before that, with --frames."
                )
            with decoding(self.stream.name, self.kind):
                planes = TimedPlanes(self._presentation.planes(frame))
            planes.time = time
            yield planes

    def _timed(self, frames: Iterator[Any]) -> Iterator[tuple[Any, float | None]]:
        """Where a timestamp is missing or runs backwards, the frame rate stands in."""
        origin, time = None, -1 / self.info.fps
        for frame, video in frames:
            # These containers count packets, which B frames put out of order.
            if frame.pts is None or not frame.time_base or video.container.format.name in (*BARE_STREAMS, "avi"):
                time += 1 / self.info.fps
            elif origin is None or frame.pts * frame.time_base - origin <= time:
                time += 1 / self.info.fps
                origin = frame.pts * frame.time_base - time
            else:
                time = frame.pts * frame.time_base - origin
            yield frame, float(time)

    def close(self) -> None:
        self._opening.close()
        self.stream.close()

    def _decode(self) -> Any:
        """Yields each frame with its stream."""
        count, cause = 0, "it holds no frame"
        with decoding(self.stream.name, self.kind):
            try:
                with opened(self.stream) as container:
                    video = main_stream(container, self.stream.name)
                    for packet in container.demux(video):
                        try:
                            frames = packet.decode()
                        except av.InvalidDataError as error:
                            if count:
                                raise
                            # A recording may start between two key frames. Players wait for the next.
                            frames, cause = [], str(error.strerror)
                        for frame in frames:
                            if frame.is_corrupt or packet.is_corrupt:
                                return self._damaged(count, "the decoder had to guess at it")
                            yield frame, video
                            count += 1
            except av.FFmpegError as error:
                return self._damaged(count, error.strerror)
        return None if count else self._damaged(count, cause)

    def _damaged(self, count: int, cause: str | None) -> None:
        fact = f"{self.stream.name} cannot be decoded at frame {count}: {cause}."
        if count and self.allow_truncated:
            warn(f"{fact} The clip ends there.")
        elif count:
            raise InputError(f"{fact} Copy it again, or add --allow-truncated to stop there.")
        elif self.stream.size is None:
            raise InputError(f"{fact} Save it to a file first: most MP4 files cannot be read from a pipe.")
        else:
            raise InputError(f"{fact} It looks like {self.kind}: copy it again, or if it is raw, name it .yuv.")

    def _describe(self, frame: Any, video: Any) -> ClipInfo:
        shown, container = self._presentation, video.container
        is_bare = container.format.name in BARE_STREAMS
        rate = video.codec_context.framerate if is_bare else video.guessed_rate or video.average_rate
        aspect = video.sample_aspect_ratio
        terms = (aspect.numerator, aspect.denominator) if aspect else (0, 0)
        if frame.interlaced_frame:
            warn(f"{self.stream.name} is marked interlaced. Whole frames are searched.")
        others = [f"stream {video.index} is read, as the main one of its video"] * (len(container.streams.video) > 1)
        return ClipInfo(
            video.codec_context.name,
            *check_size(*shown.size, f"The size of {self.stream.name}"),
            shown.format,
            frames=None,
            fps=Fraction(rate.numerator, rate.denominator) if rate else DEFAULT_RATE,
            sources={
                "size": "header",
                "pix_fmt": "header",
                "frames": "unknown",
                "fps": "header" if rate else "default",
            },
            aspect="{}:{}".format(*(terms[::-1] if shown.orientation.transpose else terms)),
            interlacing="m" if frame.interlaced_frame else "p",
            siting="mpeg2",
            colour_range="FULL"
            if shown.is_rgb or "yuvj" in frame.format.name
            else COLOUR_RANGES.get(frame.color_range),
            notes=(*others, *shown.notes),
            holds_rgb=shown.is_rgb,
        )


def _flags(stream: Any) -> int:
    return int(getattr(stream.disposition, "value", stream.disposition))
