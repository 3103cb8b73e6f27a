"""YUV4MPEG2 streams, in and out."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import IO

import numpy as np

from motiontool.core.frame import Frame, Samples
from motiontool.errors import InputError, warn
from motiontool.io.clips.format_names import NAMED
from motiontool.io.clips.formats import PixelFormat, planar
from motiontool.io.clips.geometry import MAX_RATE_TERM, check_size
from motiontool.io.clips.source import DEFAULT_RATE, ClipInfo
from motiontool.io.clips.stream import ByteStream, shrank

MAX_HEADER_BYTES = 64 * 1024
# Older FFmpeg and several encoders refuse longer headers.
MAX_WRITTEN_HEADER_BYTES = 79
LAYOUT = re.compile(r"(?:(4(?:20|22|44|11|10|40))(?:(jpeg|mpeg2|paldv)|p(?=[0-9]))?|monop?)(8|9|1[0-6])?")
FFMPEG_DEPTHS = {"400": (8, 9, 10, 12, 16), "411": (8,), **dict.fromkeys(("420", "422", "444"), (8, 9, 10, 12, 14, 16))}
INTERLACING = {"t": "top field first", "b": "bottom field first", "m": "mixed"}


def parse_header(line: bytes, name: str) -> ClipInfo:
    magic, *fields = line.decode("latin-1").split() or [""]
    if magic != "YUV4MPEG2":
        raise InputError(f"{name} starts like Y4M, but its header is damaged. Export the clip again.")
    tags = {field[0]: field[1:] for field in fields}
    extensions = dict(field[1:].partition("=")[::2] for field in fields if field[0] == "X")
    if not all(re.fullmatch("[0-9]{1,12}", tags.get(tag, "")) for tag in "WH"):
        raise InputError(f"{name}: the Y4M header lacks a valid width (W) or height (H). Export the clip again.")
    width, height = check_size(int(tags["W"]), int(tags["H"]), f"The size in the header of {name}")
    layout = tags.get("C") or extensions.get("YSCSS")
    pixel_format, siting = _parse_layout((layout or "420jpeg").lower(), name)
    rate, aspect = _parse_ratio(tags, "F", name), _parse_ratio(tags, "A", name)
    colour_range = extensions.get("COLORRANGE", "").upper()
    return ClipInfo(
        "y4m",
        width,
        height,
        pixel_format,
        frames=None,
        fps=Fraction(*rate) if rate else DEFAULT_RATE,
        sources={
            "size": "header",
            "pix_fmt": "header" if layout else "default",
            "frames": "unknown",
            "fps": "header" if rate else "default",
        },
        aspect="{}:{}".format(*aspect or (0, 0)),
        interlacing=tags["I"] if tags.get("I") in ("?", *INTERLACING) else "p",
        siting=siting,
        colour_range=colour_range if colour_range in ("FULL", "LIMITED") else None,
    )


def _parse_layout(layout: str, name: str) -> tuple[PixelFormat, str]:
    if layout == "444alpha":
        return NAMED["yuva444p"], ""
    if match := LAYOUT.fullmatch(layout):
        return planar(match[1] or "400", int(match[3] or 8)), match[2] or ""
    is_float = re.fullmatch(r"(4[0-9]{2}|mono)p?[hsd]", layout)
    cause = "holds floating-point samples" if is_float else "is not one that motiontool knows"
    raise InputError(
        f"{name}: the Y4M layout {'C' + layout[:40]!r} {cause}. Convert the clip to YUV or grey of 8 to 16 bits."
    )


def _parse_ratio(tags: dict[str, str], tag: str, name: str) -> tuple[int, int] | None:
    """None where the value is absent or marked unknown."""
    match = re.fullmatch(r"([0-9]{1,10})(?::([0-9]{1,10}))?", tags.get(tag, "0:0"))
    terms = (int(match[1]), int(match[2] or 1)) if match else None
    if terms is None or max(terms) > MAX_RATE_TERM:
        raise InputError(f"{name}: {tag + tags[tag][:40]!r} in the Y4M header is not a ratio. Write it as {tag}30:1.")
    return terms if all(terms) else None


class Y4mSource:
    def __init__(self, stream: ByteStream, allow_truncated: bool) -> None:
        self.stream = stream
        self.paths = stream.paths
        self.allow_truncated = allow_truncated
        header = stream.read_line(MAX_HEADER_BYTES)
        if not header.endswith(b"\n") or len(header) > MAX_HEADER_BYTES:
            raise InputError(
                f"{stream.name}: the Y4M header does not end within {min(len(header), MAX_HEADER_BYTES)} bytes. "
                "Export the clip again."
            )
        self.header_bytes = len(header)
        self.info = info = parse_header(header, stream.name)
        self.frame_bytes = info.format.frame_bytes(info.width, info.height)
        if stream.size is not None:
            frames = self._count_frames(stream.size)
            self.info = dataclasses.replace(info, frames=frames, sources={**info.sources, "frames": "counted"})
        if info.interlacing in INTERLACING:
            warn(
                f"{stream.name} is marked interlaced ({INTERLACING[info.interlacing]}). Whole frames are "
                "searched; separate the fields first for field motion."
            )

    def read(self, start: int) -> Iterator[list[Samples]]:
        info, position = self.info, self.header_bytes
        is_file = info.frames is not None
        for index in count() if info.frames is None else range(info.frames):
            with self.stream.lock:
                if is_file:
                    self.stream.seek(position)
                marker_bytes = self._read_marker(index)
                position += marker_bytes + self.frame_bytes
                if is_file and index < start:
                    continue
                data = self.stream.read(self.frame_bytes)
            if len(data) < self.frame_bytes:
                if is_file:
                    raise shrank(self.stream, index)
                if marker_bytes:
                    self._cut_short(index, len(data))
                return
            if index >= start:
                yield info.format.unpack(data, info.width, info.height)

    def close(self) -> None:
        self.stream.close()

    def _count_frames(self, size: int) -> int:
        """Frame markers vary in length, so only a walk through them gives the count."""
        position = self.header_bytes
        for index in count():
            self.stream.seek(position)
            marker_bytes = self._read_marker(index)
            position += marker_bytes + self.frame_bytes
            if position > size:
                if marker_bytes:
                    self._cut_short(index, size - position + self.frame_bytes)
                break
        return index

    def _read_marker(self, index: int) -> int:
        """The marker's length, or 0 at the end of the stream."""
        line = self.stream.read_line(MAX_HEADER_BYTES)
        is_cut = not line.endswith(b"\n") and len(line) < MAX_HEADER_BYTES and b"FRAME ".startswith(line[:6])
        if not (is_cut or (line[:6] in (b"FRAME\n", b"FRAME ") and line.endswith(b"\n"))):
            info = self.info
            raise InputError(
                f"{self.stream.name}: frame {index} does not start with FRAME, so the data is not the "
                f"{info.width}x{info.height} {info.format.name} that the header declares. Export the clip again."
            )
        return len(line)

    def _cut_short(self, index: int, present: int) -> None:
        fact = f"{self.stream.name} ends within frame {index}, after {present} of its {self.frame_bytes} bytes."
        if not self.allow_truncated:
            raise InputError(f"{fact} Copy the clip again, or add --allow-truncated to drop that frame.")
        warn(f"{fact} That frame is ignored.")


def write_planes(file: IO[bytes], frame: Frame) -> None:
    """One frame as planar little-endian samples."""
    for plane in frame.planes:
        file.write(np.ascontiguousarray(plane, plane.dtype.newbyteorder("<")).data)


class Y4mWriter:
    """Takes the size from the first frame, and everything else from `info`."""

    def __init__(self, file: IO[bytes], info: ClipInfo) -> None:
        self.file, self.info = file, info
        self.has_header = False
        if info.format.depth not in FFMPEG_DEPTHS.get(info.format.sampling, ()):
            name = planar(info.format.sampling, info.format.depth).name
            warn(f"FFmpeg has no Y4M tag for {name}, so it cannot read this output. motiontool can; or write raw YUV.")

    def write(self, frame: Frame) -> None:
        if not self.has_header:
            self.file.write(self._header(frame.y.shape[1], frame.y.shape[0]))
            self.has_header = True
        self.file.write(b"FRAME\n")
        write_planes(self.file, frame)

    def _header(self, width: int, height: int) -> bytes:
        info, depth = self.info, self.info.format.depth
        if info.format.is_grey:
            layout = "mono" if depth == 8 else f"mono{depth}"
        elif depth > 8:
            layout = f"{info.format.sampling}p{depth}"
        else:
            layout = f"420{info.siting}" if info.format.sampling == "420" else info.format.sampling
        # Mixed interlacing would need a tag on every frame.
        interlacing = "?" if info.interlacing == "m" else info.interlacing
        fields = [
            f"W{width}",
            f"H{height}",
            f"F{info.fps.numerator}:{info.fps.denominator}",
            f"I{interlacing}",
        ]
        fields += [f"A{info.aspect}", f"C{layout}"]
        fields += [f"XCOLORRANGE={info.colour_range}"] if info.colour_range else []
        header = f"YUV4MPEG2 {' '.join(fields)}\n"
        for needless in (" A0:0", " Ip", " I?"):
            if len(header) > MAX_WRITTEN_HEADER_BYTES:
                header = header.replace(needless, "")
        return header.encode()
