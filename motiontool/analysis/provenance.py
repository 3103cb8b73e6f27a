"""Tells whether stored vectors were estimated on the clip at hand."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from motiontool.core.frame import Frame
from motiontool.errors import warn
from motiontool.io.clips.sequence import Sequence


class Fingerprint:
    """Of the luma of the first two frames that are read."""

    def __init__(self) -> None:
        self.value = self._frames = 0

    def add(self, frame: Frame) -> bool:
        """Says whether this frame has completed it."""
        self._frames += 1
        if self._frames <= 2:
            self.value = zlib.crc32(np.ascontiguousarray(frame.y, "<u2" if frame.depth > 8 else "u1").data, self.value)
        return self._frames == 2


def checked_frames(
    frames: Iterable[Frame], sequence: Sequence, recorded: dict[str, Any], vectors: Path
) -> Iterator[Frame]:
    """The clip's frames, with a warning if `recorded`, the input in the vectors' summary, is another."""

    def differs(was: str, now: str) -> None:
        warn(f"{vectors} was estimated {was}, but is used {now}. The prediction may mean nothing.")

    facts, fingerprint = sequence.as_dict(), Fingerprint()
    is_same_part = all(recorded.get(name) == facts[name] for name in ("crop", "start"))
    name, is_same_name = recorded.get("path"), Path(str(recorded.get("path"))).name == Path(sequence.name).name
    if recorded and recorded.get("crop") != facts["crop"]:
        differs(
            *(f"with --crop {crop}" if crop else "without --crop" for crop in (recorded.get("crop"), facts["crop"]))
        )
    elif recorded and not is_same_name and not (is_same_part and "checksum" in recorded):
        differs(f"on {name}", f"on {sequence.name}")
    for frame in frames:
        if fingerprint.add(frame) and is_same_part and recorded.get("checksum", fingerprint.value) != fingerprint.value:
            differs(f"on {name}", f"on other pictures, from {sequence.name}")
        yield frame
