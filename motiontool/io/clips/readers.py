"""Picks the reader that a file needs. Those that bring large libraries are imported on need."""

from __future__ import annotations

import re
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from motiontool.errors import InputError, missing_extra
from motiontool.io.clips.discovery import RAW_EXTENSIONS, VIDEO_EXTENSIONS, extension_of
from motiontool.io.clips.format_names import find_format
from motiontool.io.clips.raw import RawSource, fits_raw
from motiontool.io.clips.signatures import identify, is_picture_stream
from motiontool.io.clips.source import Given, Source
from motiontool.io.clips.stream import ByteStream
from motiontool.io.clips.texts import refuse_text
from motiontool.io.clips.y4m import Y4mSource


def open_file(location: str, given: Given) -> Source:
    with ExitStack() as cleanup:
        stream = cleanup.enter_context(closing(ByteStream(location)))
        if not stream.head:
            raise InputError(f"{stream.name} is empty. Check that the clip was written or copied completely.")
        source = _reader_of(stream, given)
        if getattr(source, "stream", None) is stream:
            cleanup.pop_all()
        return source


def _reader_of(stream: ByteStream, given: Given) -> Source:
    kind, name = identify(stream.head) or (None, "video")
    path = stream.path if stream.size is not None else None
    if kind == "y4m":
        return Y4mSource(stream, given.allow_truncated)
    if kind == "archive":
        raise InputError(f"{stream.name} is a {name} file, not video. Unpack it first.")
    if kind == "other":
        raise InputError(f"{stream.name} is a {name} file, not video. Export its frames as Y4M, TIFF or .npy.")
    if kind == "stack" or (kind == "image" and path and not is_picture_stream(stream, name)):
        if path is None:
            raise InputError(f"{stream.name} holds {name} data, which a pipe cannot give. Save it to a file first.")
        return _picture_source(path, name, given)
    if kind or (stream.path and extension_of(stream.path) in VIDEO_EXTENSIONS and not given.size):
        return _video_source(stream, name, given)
    if path and not _is_named_raw(path):
        refuse_text(stream, path, given)
    if path and not (_is_named_raw(path) and fits_raw(stream, given)) and (found := _recognised(stream, path, given)):
        return found
    return RawSource(stream, given)


def is_compressed_video(path: Path) -> bool:
    """By its first bytes, or else by its extension."""
    if not path.is_file():
        return False
    with closing(ByteStream(str(path))) as stream:
        kind, _ = identify(stream.head) or (None, "")
    return kind == "video" or (kind is None and extension_of(path) in VIDEO_EXTENSIONS)


def _is_named_raw(path: Path) -> bool:
    extension = extension_of(path)
    return extension in RAW_EXTENSIONS or bool(find_format(extension) or re.fullmatch("[0-9]+", extension))


def _picture_source(path: Path, name: str, given: Given) -> Source:
    if name == "TIFF":
        from motiontool.io.clips.tiff import open_tiff

        return open_tiff(path, given)
    if name == "NumPy":
        from motiontool.io.clips.arrays import Array

        return Array(path)
    from motiontool.io.clips.pictures import open_picture

    return open_picture(path)


def _video_source(stream: ByteStream, name: str, given: Given) -> Source:
    try:
        from motiontool.io.clips.video import VideoSource
    except ImportError:
        raise missing_extra(f"{stream.name} is a compressed {name} file, which", "PyAV", "video") from None
    return VideoSource(stream, name, given.allow_truncated)


def _recognised(stream: ByteStream, path: Path, given: Given) -> Source | None:
    """For the formats that our own signatures lack. Raw bytes can resemble one by chance, so a frame must decode."""
    with suppress(InputError):
        return _picture_source(path, "picture", given)
    try:
        from motiontool.io.clips.video import VideoSource, container_name
    except ImportError:
        return None
    if name := container_name(stream):
        try:
            return VideoSource(stream, name, given.allow_truncated)
        except InputError:
            if not (_is_named_raw(path) or given.size):
                raise
    return None
