"""What a raw file's name says about its content."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from motiontool.errors import InputError
from motiontool.io.clips.formats import CHROMA_SHIFTS, PixelFormat, find_format, planar
from motiontool.io.clips.geometry import NAMED_SIZES, Size, parse_rate

START, END = r"(?<![a-z0-9])", r"(?![a-z0-9])"
RATE = r"[0-9]{1,4}(?:\.[0-9]{1,3})?"
MAX_BARE_RATE = 240

DIMENSIONS = re.compile(r"(?<![0-9])([0-9]{1,9})[x×*]([0-9]{1,9})(?![0-9])")
STANDARD = re.compile(
    rf"(?:(?:sq|q|4|16)?cif|{START}(?:[q4]?sif|q?vga|uhd)|(?<![0-9])(?:360|720|1080|1440|2160|4320)[pi])(?![a-z])"
)
NUMBER_PAIR = re.compile(rf"{START}(?=([0-9]{{2,5}})[_-]([0-9]{{2,5}}){END})")
# What may follow a size: 80x44p15, 720p50, 1920x1080_50, 352x288_30_8.
AFTER_SIZE = re.compile(rf"[pi@_-]?({RATE})(?:fps|hz)?(?:_(8|9|1[0-6]))?{END}(?![_-]?(?:bit|frames))")
LABELLED_RATE = re.compile(rf"(?<![0-9])({RATE})[_-]?(?:fps|hz)(?![a-z])")
LABELLED_DEPTH = re.compile(rf"(?<![0-9])(8|9|1[0-6])(?:[_-]?bits?|bpc|b)(le|be)?{END}")
GREY_WORDS = ("gray", "grey", "mono", "400")


class NameHints(NamedTuple):
    """`sizes` lists every size of the most explicit kind. `loose` marks a guess from two bare numbers."""

    sizes: list[Size]
    loose: bool
    rate: Fraction | None
    format: PixelFormat | None


def read_name(file_name: str) -> NameHints:
    name = file_name.lower()
    spans, loose = _find_sizes(name)
    sizes = list(dict.fromkeys(size for size, _, _ in spans))
    _, size_start, size_end = spans[-1] if spans else (None, 0, 0)

    rate_text = depth = None
    follower = AFTER_SIZE.match(name, size_end) if spans else None
    if follower and float(follower[1]) <= MAX_BARE_RATE:
        rate_text, depth = follower[1], follower[2]
    if labelled := LABELLED_RATE.search(name):
        rate_text = labelled[1]
    labelled_depth = LABELLED_DEPTH.search(name)
    depth = labelled_depth[1] if labelled_depth else depth

    before, after = _words(name[:size_start]), _words(name[size_end:])
    big_endian = "be" in after or bool(labelled_depth and labelled_depth[2] == "be")
    # "grey" before the size is more likely the clip's title than its format.
    candidates = [word for word in before if word not in GREY_WORDS] + after
    found = next(filter(None, map(find_format, reversed(candidates))), None)
    if depth and (found is None or (found.layout in ("planar", "grey") and found.depth == 8)):
        found = planar(found.sampling if found else "420", int(depth), big_endian and depth != "8")
    return NameHints(sizes, loose, _rate(rate_text), found)


def _find_sizes(name: str) -> tuple[list[tuple[Size, int, int]], bool]:
    """Each size with where it starts and ends in the name."""
    if spans := [((int(m[1]), int(m[2])), m.start(), m.end()) for m in DIMENSIONS.finditer(name)]:
        return spans, False
    if spans := [(NAMED_SIZES[re.sub("i$", "p", m[0])], m.start(), m.end()) for m in STANDARD.finditer(name)]:
        return spans, False
    for match in NUMBER_PAIR.finditer(name):
        width, height = int(match[1]), int(match[2])
        if min(width, height) >= 16 and max(width, height) <= 4 * min(width, height) and match[1] not in CHROMA_SHIFTS:
            return [((width, height), match.start(), match.end(2))], True
    return [], False


def _words(text: str) -> list[str]:
    return [re.sub(r"^p(?=4(?:20|22|44)$)", "", word) for word in re.findall(r"[a-z0-9]+", text)]


def _rate(text: str | None) -> Fraction | None:
    try:
        return parse_rate(text) if text else None
    except InputError:
        return None
