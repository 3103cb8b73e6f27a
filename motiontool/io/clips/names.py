"""What a raw file's name says about its content."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from motiontool.errors import InputError
from motiontool.io.clips.format_names import UNREADABLE_NAME, find_format
from motiontool.io.clips.formats import CHROMA_SHIFTS, PixelFormat, planar
from motiontool.io.clips.geometry import NAMED_SIZES, Size, parse_rate

START, END = r"(?<![a-z0-9])", r"(?![a-z0-9])"
RATE = r"[0-9]{1,4}(?:\.[0-9]{1,3})?"
MAX_BARE_RATE = 240

DIMENSIONS = re.compile(r"(?<![0-9])([0-9]{1,9})[x×*]([0-9]{1,9})(?![0-9])")
STANDARD = re.compile(
    rf"(?:(?:sq|q|4|16)?cif|{START}(?:[q4]?sif|q?vga|uhd)|(?<![0-9])(?:360|720|1080|1440|2160|4320)[pi])(?![a-z])"
)
NUMBER_PAIR = re.compile(rf"{START}(?=([0-9]{{2,5}})[_-]([0-9]{{2,5}}){END})")
DEPTH = r"8|9|1[0-6]"
# What may follow a size: 80x44p15, 720p50, 1920x1080_50, 1920x1080p_50, 3840x2160_60p, 352x288_30_8.
AFTER_SIZE = re.compile(rf"[pi]?[@_-]?({RATE})(?:fps|hz|p|i)?(?:_({DEPTH}))?{END}(?![_-]?(?:bit|frames))")
LABELLED_RATE = re.compile(rf"(?<![0-9])([0-9]?{RATE})[_-]?(?:fps|hz)(?![a-z])")
# 10bit, 10-bit, 10b, 8b444; and with the sampling in front, 420_10 and 422p_10.
LABELLED_DEPTH = re.compile(rf"(?<![0-9])({DEPTH})(?:[_-]?bits?|bpc|b)(le|be)?(?:{END}|(?=4[024][024]{END}))")
DEPTH_AFTER_SAMPLING = re.compile(rf"(?<![0-9])4(?:00|20|22|44)p?_(8|10|12|16){END}(?![_-]?(?:fps|hz|frames))")
# The NTSC rates, as names write them without a point.
POINTLESS_RATES = {"2398": "23.976", "23976": "23.976", "2997": "29.97", "5994": "59.94", "11988": "119.88"}
# Before the size, these are more likely the clip's title than its format.
TITLE_WORDS = ("gray", "grey", "mono", "400", "rgb", "bgr", "gbr", "rgba")


class NameHints(NamedTuple):
    """`sizes` lists every size of the most explicit kind. `loose` marks a guess from two bare numbers.

    `unreadable` is a layout that the name gives and that we cannot read.
    """

    sizes: list[Size]
    loose: bool
    rate: Fraction | None
    format: PixelFormat | None
    unreadable: str | None


def read_name(file_name: str) -> NameHints:
    name = file_name.lower()
    spans, loose = _find_sizes(name)
    sizes = list(dict.fromkeys(size for size, _, _ in spans))
    _, size_start, size_end = spans[-1] if spans else (None, 0, 0)

    rate = depth = None
    if spans and (follower := AFTER_SIZE.match(name, size_end)):
        written = POINTLESS_RATES.get(follower[1], follower[1])
        if float(written) <= MAX_BARE_RATE:
            rate, depth = written, follower[2]
    if labelled := LABELLED_RATE.search(name):
        rate = POINTLESS_RATES.get(labelled[1], labelled[1])
    labelled_depth = LABELLED_DEPTH.search(name)
    if found := labelled_depth or (None if depth else DEPTH_AFTER_SAMPLING.search(name, size_end)):
        depth = found[1]

    before, after = _words(name[:size_start]), _words(name[size_end:])
    big_endian = "be" in after or bool(labelled_depth and labelled_depth[2] == "be")
    words = [word for word in before if word not in TITLE_WORDS] + after
    unreadable = next((word for word in after if UNREADABLE_NAME.fullmatch(word) and not find_format(word)), None)
    return NameHints(sizes, loose, _rate(rate), _format(words, int(depth) if depth else None, big_endian), unreadable)


def _format(words: list[str], depth: int | None, big_endian: bool) -> PixelFormat | None:
    """The last word that names a layout decides. `words` ends with the extension."""
    if words[-1:] == ["yuv"] and "444" not in words:  # As in converted_from_rgb.yuv.
        words = [word for word in words if word not in ("rgb", "bgr")]
    named = [word for word in words if find_format(word)]
    # The JCT-VC sets call their planar files .rgb, and state a depth or a sampling, which packed ones have no need of.
    if colours := [word for word in named if word in ("rgb", "bgr", "gbr")]:
        explicit = [word for word in named if word not in colours and word != "444"]
        named = explicit or [colours[-1] + "p" * bool(depth or "444" in named)]
    found = find_format(named[-1] if named else "gray" if words[-1:] == ["y"] else "")
    if not depth or depth == 8:
        return found or (planar("420") if depth else None)
    if found is None or (found.layout in ("planar", "grey") and found.depth == 8):
        deep = planar(found.order if found and found.is_rgb else found.sampling if found else "420", depth, big_endian)
        return deep._replace(order=found.order) if found else deep
    return found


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
    """A sampling stands alone, however it is dressed: p420, 8b444, 420pf, 444i."""
    dressed = rf"^(?:p(?=4(?:20|22|44)$)|(?:{DEPTH})b(?:its?)?)?(4[024][024])(?:pf|i)?$"
    return [re.sub(dressed, r"\1", word) for word in re.findall(r"[a-z0-9]+", text)]


def _rate(text: str | None) -> Fraction | None:
    try:
        return parse_rate(text) if text else None
    except InputError:
        return None
