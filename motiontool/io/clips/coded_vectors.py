"""The vectors that a stream's encoder chose, as FFmpeg's decoders export them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np

from motiontool.core.field import Table
from motiontool.core.frame import Frame
from motiontool.core.tiling import GIVEN_ROW, cropped, in_raster_order
from motiontool.errors import InputError
from motiontool.io.clips.h264_headers import H264Headers, Role
from motiontool.io.clips.presentation import Presentation
from motiontool.io.clips.source import decoding
from motiontool.io.clips.stream import ByteStream
from motiontool.io.clips.video import main_stream, opened

# The codecs whose decoders export vectors, each with the nearest of our filters.
FILTERS = {"h264": "h264", "mpeg1video": "bilinear", "mpeg2video": "bilinear", "mpeg4": "bilinear"}
SUPPORTED = "H.264, MPEG-1, MPEG-2 and MPEG-4 part 2"
EXPORT_VECTORS = 1 << 28  # AV_CODEC_FLAG2_EXPORT_MVS
B_PICTURE = 3  # AV_PICTURE_TYPE_B


class CodedPicture(NamedTuple):
    """The luma and the rows are as players show them, and `ref` is -1 for the first list and 1 for the second.

    `order` is the picture's place in the stream. `is_split` marks the rows that are a part of their macroblock.
    """

    frame: Frame
    rows: Table
    is_split: Any
    order: int
    is_b: bool
    role: Role


class CodedVectors:
    def __init__(self, path: Path) -> None:
        self.path, self.hides_b_pictures = path, False
        with ExitStack() as cleanup, decoding(path, "video"):
            stream = ByteStream(str(path))
            cleanup.callback(stream.close)
            self._container = cleanup.enter_context(opened(stream))
            self._video = main_stream(self._container, str(path))
            self.codec: str = self._video.codec_context.name
            if self.codec not in FILTERS:
                raise InputError(
                    f"{path} is {self._video.codec_context.codec.long_name} ({self.codec}), whose vectors FFmpeg does "
                    f"not export. Only those of {SUPPORTED} can be read: give others to --vectors as a table."
                )
            self._video.codec_context.flags2 |= EXPORT_VECTORS
            self.close = cleanup.pop_all().close

    def __iter__(self) -> Iterator[CodedPicture]:
        """In display order, from frame 0."""
        shown, roles = None, dict[int, Role]()
        with decoding(self.path, "video"):
            for index, frame in enumerate(self._frames(roles)):
                shown = shown or Presentation(str(self.path), frame, self._video)
                is_b, order = frame.pict_type == B_PICTURE, -1 if frame.pts is None else frame.pts
                role = roles.pop(order, Role(not is_b, False, (1, int(is_b)), 2))
                side_data = frame.side_data.get("MOTION_VECTORS")
                if is_b and self.codec == "mpeg4":  # Its decoder exports the blocks, but not their vectors.
                    side_data, self.hides_b_pictures = None, True
                rows = np.zeros(0, GIVEN_ROW) if side_data is None else _rows(side_data.to_ndarray())
                # The field of points is free to carry this through the cropping and turning.
                rows["points"] = rows["w"] * rows["h"] < 256
                rows = _as_shown(rows, shown)
                is_split, rows["points"] = rows["points"] > 0, np.nan
                luma = Frame(shown.planes(frame)[0], index=index, depth=shown.format.depth)
                yield CodedPicture(luma, rows, is_split, order, is_b, role)

    def _frames(self, roles: dict[int, Role]) -> Iterator[Any]:
        """Each frame's `pts` is its place in the stream."""
        context, key_picture, has_begun = self._video.codec_context, None, False
        headers = H264Headers(context.extradata) if self.codec == "h264" else None
        for order, packet in enumerate(self._container.demux(self._video)):
            if not packet.size:
                continue
            if headers:
                roles[order] = headers.role(bytes(packet))
            elif packet.is_keyframe:
                key_picture = bytes(packet)
            packet.pts = order
            try:
                frames = context.decode(packet)
            except av.InvalidDataError:
                if has_begun:
                    raise
                continue
            has_begun = has_begun or bool(frames)
            yield from frames
        if key_picture is None:
            yield from context.decode(None)
            return
        # The MPEG decoders export nothing for the picture that a flush gives, so one more pushes it out.
        pusher = av.Packet(key_picture)
        pusher.pts = -1
        yield from (frame for frame in (*context.decode(pusher), *context.decode(None)) if frame.pts != -1)


def _rows(vectors: Any) -> Table:
    rows = np.zeros(len(vectors), GIVEN_ROW)
    rows["ref"], rows["w"], rows["h"], rows["given"] = np.sign(vectors["source"]), vectors["w"], vectors["h"], True
    rows["x"], rows["y"] = vectors["dst_x"] - rows["w"] // 2, vectors["dst_y"] - rows["h"] // 2
    rows["dx"], rows["dy"] = (vectors[name] / vectors["motion_scale"] for name in ("motion_x", "motion_y"))
    rows["cost"] = rows["subpel_points"] = np.nan
    return rows


def _as_shown(rows: Table, shown: Presentation) -> Table:
    turn = shown.orientation
    rows = cropped(rows, *shown.corner, *shown.size[:: -1 if turn.transpose else 1])
    if turn.transpose:
        rows[["x", "y", "w", "h", "dx", "dy"]] = rows[["y", "x", "h", "w", "dy", "dx"]].copy()
    for is_flipped, length, start, side, motion in zip(turn[1:], shown.size, "xy", "wh", ("dx", "dy"), strict=True):
        if is_flipped:
            rows[start], rows[motion] = length - rows[start] - rows[side], 0 - rows[motion]
    return in_raster_order(rows)
