"""Sizes, crops and rates, as users write them."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from motiontool.core.frame import MAX_SIDE, Frame, subsampled
from motiontool.errors import InputError

Size = tuple[int, int]

NAMED_SIZES = {
    "sqcif": (128, 96),
    "qcif": (176, 144),
    "cif": (352, 288),
    "4cif": (704, 576),
    "16cif": (1408, 1152),
    "qsif": (176, 120),
    "sif": (352, 240),
    "4sif": (704, 480),
    "qvga": (320, 240),
    "vga": (640, 480),
    "360p": (640, 360),
    "720p": (1280, 720),
    "1080p": (1920, 1080),
    "1440p": (2560, 1440),
    "2160p": (3840, 2160),
    "uhd": (3840, 2160),
    "4320p": (7680, 4320),
}
MAX_RATE_TERM = 2**31 - 1


def parse_size(given: str | Size) -> Size:
    text = ("x".join(map(str, given)) if isinstance(given, tuple | list) else str(given)).strip().lower()
    if text in NAMED_SIZES:
        return NAMED_SIZES[text]
    match = re.fullmatch(r"([0-9]{1,12})[x×*]([0-9]{1,12})", text)
    if not match:
        raise InputError(f"'{given}' is not a size. Write WIDTHxHEIGHT, or one of: {', '.join(NAMED_SIZES)}.")
    return check_size(int(match[1]), int(match[2]), "The size")


def check_size(width: int, height: int, subject: str) -> Size:
    if not (0 < width <= MAX_SIDE and 0 < height <= MAX_SIDE):
        raise InputError(f"{subject} is {width}x{height}. Each side must be from 1 to {MAX_SIDE}.")
    return width, height


def parse_rate(given: str | float | Fraction) -> Fraction:
    text = str(given).strip()
    rate = Fraction(0)
    if re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,20}|[/:]0*[1-9][0-9]{0,8})?", text):
        rate = Fraction(text.replace(":", "/"))
    if "." in text:
        # 29.97 and its kin are how people write the NTSC rates.
        ntsc = Fraction(1000 * round(rate), 1001)
        rate = ntsc if rate.denominator > 1 and abs(rate - ntsc) < 0.005 else rate.limit_denominator(1001)
    if not 0 < rate.numerator <= MAX_RATE_TERM:
        raise InputError(f"'{given}' is not a frame rate. Write a positive number, such as 25, 29.97 or 30000/1001.")
    return rate


class Crop(NamedTuple):
    width: int
    height: int
    x: int = 0
    y: int = 0

    def __str__(self) -> str:
        return f"{self.width}x{self.height}+{self.x}+{self.y}"

    def check(self, name: str, size: Size, chroma_shift: tuple[int, int]) -> None:
        if self.x + self.width > size[0] or self.y + self.height > size[1]:
            raise InputError(f"{name} is {size[0]}x{size[1]}, so the crop {self} leaves it. Give a smaller --crop.")
        step_x, step_y = (1 << shift for shift in chroma_shift)
        if self.x % step_x or self.y % step_y:
            aligned = self._replace(x=self.x - self.x % step_x, y=self.y - self.y % step_y)
            raise InputError(f"{name}: the crop {self} starts between two chroma samples. Use {aligned}.")

    def apply(self, frame: Frame) -> Frame:
        planes = []
        for number, plane in enumerate(frame.planes):
            shift_x, shift_y = frame.chroma_shift if number else (0, 0)
            corner = plane[self.y >> shift_y :, self.x >> shift_x :]
            planes.append(corner[: subsampled(self.height, shift_y), : subsampled(self.width, shift_x)])
        return frame.with_planes(planes, frame.index)


def parse_crop(given: str) -> Crop:
    match = re.fullmatch(r"([^+]+)(?:\+([0-9]{1,9})\+([0-9]{1,9}))?", str(given).strip())
    try:
        if match:
            return Crop(*parse_size(match[1]), int(match[2] or 0), int(match[3] or 0))
    except InputError:
        pass
    raise InputError(f"'{given}' is not a crop. Write WxH or WxH+X+Y, as in 352x288+16+0.")
