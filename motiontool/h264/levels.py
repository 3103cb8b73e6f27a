"""Finds the lowest level that a stream conforms to (Annex A)."""

from fractions import Fraction
from typing import NamedTuple

from motiontool.io.clips.geometry import Size


class Level(NamedTuple):
    number: int
    macroblocks_per_second: int
    macroblocks_per_frame: int
    stored_macroblocks: int
    kilobits_per_second: int
    buffer_kilobits: int
    vertical_range: int
    compression: int


# Table A-1, without level 1b.
LEVELS = (
    Level(10, 1485, 99, 396, 64, 175, 64, 2),
    Level(11, 3000, 396, 900, 192, 500, 128, 2),
    Level(12, 6000, 396, 2376, 384, 1000, 128, 2),
    Level(13, 11880, 396, 2376, 768, 2000, 128, 2),
    Level(20, 11880, 396, 2376, 2000, 2000, 128, 2),
    Level(21, 19800, 792, 4752, 4000, 4000, 256, 2),
    Level(22, 20250, 1620, 8100, 4000, 4000, 256, 2),
    Level(30, 40500, 1620, 8100, 10000, 10000, 256, 2),
    Level(31, 108000, 3600, 18000, 14000, 14000, 512, 4),
    Level(32, 216000, 5120, 20480, 20000, 20000, 512, 4),
    Level(40, 245760, 8192, 32768, 20000, 25000, 512, 4),
    Level(41, 245760, 8192, 32768, 50000, 62500, 512, 2),
    Level(42, 522240, 8704, 34816, 50000, 62500, 512, 2),
    Level(50, 589824, 22080, 110400, 135000, 135000, 512, 2),
    Level(51, 983040, 36864, 184320, 240000, 240000, 512, 2),
    Level(52, 2073600, 36864, 184320, 240000, 240000, 512, 2),
    Level(60, 4177920, 139264, 696320, 240000, 240000, 8192, 2),
    Level(61, 8355840, 139264, 696320, 480000, 480000, 8192, 2),
    Level(62, 16711680, 139264, 696320, 800000, 800000, 8192, 2),
)


def _highest_frame_rate(level: Level) -> int:
    return 300 if level.number >= 60 else 172


class LevelFinder:
    """Follows the decoder's buffer for every level, and drops each level that the stream breaks."""

    def __init__(self, size: Size, fps: Fraction) -> None:
        cols, rows = (-(-side // 16) for side in size)
        self._macroblocks, self._fps = cols * rows, float(fps)
        self._pictures = self._bits = 0
        self._backlogs = {
            level: 0.0
            for level in LEVELS
            if cols * rows <= min(level.macroblocks_per_frame, level.macroblocks_per_second / self._fps)
            and max(cols, rows) ** 2 <= 8 * level.macroblocks_per_frame
            and fps <= _highest_frame_rate(level)
        }

    def add(self, picture_bytes: int, farthest_dy: float, references: int = 1) -> None:
        backlogs = {}
        for level, backlog in self._backlogs.items():
            backlog = max(backlog - 1000 * level.kilobits_per_second / self._fps, 0) + 8 * picture_bytes
            first_share = max(self._macroblocks, level.macroblocks_per_second / _highest_frame_rate(level))
            share = level.macroblocks_per_second / self._fps if self._pictures else first_share
            if (
                backlog <= 1000 * level.buffer_kilobits
                and picture_bytes <= 384 * share / level.compression
                and references * self._macroblocks <= level.stored_macroblocks
                and farthest_dy < level.vertical_range
            ):
                backlogs[level] = backlog
        self._backlogs, self._pictures, self._bits = backlogs, self._pictures + 1, self._bits + 8 * picture_bytes

    @property
    def lowest(self) -> int | None:
        """level_idc, or None if the stream fits no level. Its mean rate must fit too, however short it is."""
        rate = self._bits * self._fps / max(self._pictures, 1)
        return next((level.number for level in self._backlogs if rate <= 1000 * level.kilobits_per_second), None)
