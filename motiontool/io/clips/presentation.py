"""From a decoder's frame to planes: in its own samples, cropped and turned as the file asks."""

from __future__ import annotations

import struct
from fractions import Fraction
from typing import Any

import numpy as np
from av.filter import Graph

from motiontool.core.frame import Frame, Samples
from motiontool.errors import warn
from motiontool.io.clips.formats import CHROMA_SHIFTS, PixelFormat, planar
from motiontool.io.clips.geometry import Crop, Size
from motiontool.io.clips.orientation import UPRIGHT, Orientation, from_exif, from_matrix

SAMPLING_OF_SHIFTS = {shifts: sampling for sampling, shifts in CHROMA_SHIFTS.items()}
# The depths that FFmpeg has planar formats for.
DEPTHS = (8, 9, 10, 12, 14, 16)


class Presentation:
    """What a stream's first frame tells about all of them. `size` and `format` are those of the result."""

    def __init__(self, name: str, frame: Any, video: Any) -> None:
        layout = frame.format
        self.is_rgb = bool(layout.is_rgb or layout.has_palette or layout.name.startswith(("xyz", "bayer")))
        self._stored = self.format = _planar_format(layout, self.is_rgb)
        self._crop = _container_crop(frame, video, self.format)
        self.orientation = _orientation(name, frame)
        self.size: Size = self._crop[:2] if self._crop else (frame.width, frame.height)
        self.corner = (self._crop.x, self._crop.y) if self._crop else (0, 0)
        self.notes = self.orientation.notes
        if self._crop:
            self.notes = (f"cropped to {self._crop} for display, as its metadata asks", *self.notes)
        if self.orientation.transpose:
            self.size = self.size[::-1]
            if not self.format.is_grey:
                self.format = planar(SAMPLING_OF_SHIFTS.get(self.format.chroma_shift[::-1], "444"), self.format.depth)

    def planes(self, frame: Any) -> list[Samples]:
        planes = self._stored_planes(_top_down(frame))
        if self._crop:
            whole = Frame(planes[0], chroma_shift=self._stored.chroma_shift).with_planes(planes, 0)
            planes = list(self._crop.apply(whole).planes)
        if self.orientation.transpose and self._stored.sampling == "411":  # Turned, it would have no name.
            planes[1:] = [plane.repeat(4, axis=1)[:, : planes[0].shape[1]] for plane in planes[1:]]
        return [self.orientation.apply(plane) for plane in planes]

    def _stored_planes(self, frame: Any) -> list[Samples]:
        stored = self._stored
        if self.is_rgb:
            rgb = _rows(frame.reformat(format="rgb24" if stored.depth == 8 else "rgb48le").planes[0], stored, 3)
            return [rgb[:, channel::3].copy() for channel in range(3)]
        if frame.format.name.replace("yuvj", "yuv").replace("yuva", "yuv") != stored.name:
            frame = frame.reformat(format=stored.name)  # Only rearranges samples, as from NV12.
        return [_rows(plane, stored).copy() for plane in frame.planes[: 1 if stored.is_grey else 3]]


def _rows(plane: Any, stored: PixelFormat, channels: int = 1) -> Samples:
    lines = np.frombuffer(plane, np.uint8, plane.height * plane.line_size).reshape(plane.height, -1)
    rows: Samples = lines[:, : channels * plane.width * stored.dtype.itemsize].view(stored.dtype)
    return rows


def _top_down(frame: Any) -> Any:
    """Some decoders store their rows from the bottom up, which PyAV's buffers cannot show."""
    if frame.planes[0].line_size > 0:
        return frame
    graph = Graph()
    source = graph.add_buffer(width=frame.width, height=frame.height, format=frame.format, time_base=Fraction(1))
    graph.link_nodes(source, graph.add("copy"), graph.add("buffersink")).configure()
    graph.push(frame)
    return graph.pull()


def _planar_format(layout: Any, is_rgb: bool) -> PixelFormat:
    bits = max(component.bits for component in layout.components)
    if is_rgb:
        return planar("444", 16 if bits > 8 or layout.name.endswith(("16le", "16be")) else 8)
    depth = next((depth for depth in DEPTHS if depth >= bits), 16)
    if len(layout.components) < 3:
        return planar("400", depth)
    shifts = tuple((16 // side(16)).bit_length() - 1 for side in (layout.chroma_width, layout.chroma_height))
    return planar(SAMPLING_OF_SHIFTS[shifts[0], shifts[1]], depth)


def _container_crop(frame: Any, video: Any, stored: PixelFormat) -> Crop | None:
    """Matroska and MP4 can crop beyond what the codec does. PyAV tells of it from version 19."""
    data = getattr(video.codec_context, "coded_side_data", {}).get("frame_cropping")
    top, bottom, left, right = struct.unpack("<4I", data[:16]) if data else (0, 0, 0, 0)
    width, height = frame.width - left - right, frame.height - top - bottom
    if min(width, height) <= 0 or (width, height) == (frame.width, frame.height):
        return None
    shift_x, shift_y = stored.chroma_shift
    return Crop(width, height, left >> shift_x << shift_x, top >> shift_y << shift_y)


def _orientation(name: str, frame: Any) -> Orientation:
    try:
        matrix = frame.side_data.get("DISPLAYMATRIX")
    except ValueError:  # PyAV fails on side data that is newer than itself.
        return from_exif({90: 8, 180: 3, 270: 6}.get(frame.rotation % 360))
    if matrix is None:
        return UPRIGHT
    a, b, _, c, d = struct.unpack_from("=5i", bytes(matrix))
    if (found := from_matrix(a, b, c, d)) is None:
        warn(f"{name} asks to be shown at an angle that is no multiple of 90 degrees. It is read as it is stored.")
    return found or UPRIGHT
