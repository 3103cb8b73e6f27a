"""The names of pixel formats, as FFmpeg and the makers of capture cards spell them."""

from __future__ import annotations

import re

from motiontool.errors import InputError, suggest
from motiontool.io.clips.formats import CHROMA_SHIFTS, PixelFormat, planar

NAMED = {
    item.name: item
    for item in (
        PixelFormat("yv12", "planar", "420", order="yvu"),
        PixelFormat("yv16", "planar", "422", order="yvu"),
        PixelFormat("yv24", "planar", "444", order="yvu"),
        PixelFormat("nv12", "semi", "420"),
        PixelFormat("nv21", "semi", "420", order="yvu"),
        PixelFormat("nv16", "semi", "422"),
        PixelFormat("nv24", "semi", "444"),
        PixelFormat("nv42", "semi", "444", order="yvu"),
        PixelFormat("yuva444p", "planar", "444", order="yuva"),
        *(PixelFormat(f"{order}422", "pairs", "422", order=order) for order in ("yuyv", "uyvy", "yvyu")),
        *(
            PixelFormat(f"p{code}{depth}{end}", "semi", sampling, depth, end == "be", high_bits=True)
            for code, sampling in (("0", "420"), ("2", "422"), ("4", "444"))
            for depth in (10, 12, 16)
            for end in ("le", "be")
        ),
        *(PixelFormat(f"y2{depth}le", "pairs", "422", depth, high_bits=True, order="yuyv") for depth in (10, 12, 16)),
        PixelFormat("v210", "v210", "422", 10, order="uyvy", row_pixels=48),
        PixelFormat("v410", "words", "444", 10, high_bits=True, order="uyv"),
        PixelFormat("xv30le", "words", "444", 10, order="uyv"),
        PixelFormat("r210", "words", "444", 10, big_endian=True, order="bgr", row_pixels=64),
        PixelFormat("r10k", "words", "444", 10, big_endian=True, high_bits=True, order="bgr"),
        PixelFormat("x2rgb10le", "words", "444", 10, order="bgr"),
        PixelFormat("x2bgr10le", "words", "444", 10, order="rgb"),
        *(PixelFormat(f"{order}24", "pixels", "444", order=order) for order in ("rgb", "bgr")),
        *(
            PixelFormat(order, "pixels", "444", order=order)
            for order in ("rgba", "bgra", "argb", "abgr", "rgb0", "bgr0", "0rgb", "0bgr", "vuya", "vuyx")
        ),
        *(
            PixelFormat(f"{order}{16 * len(order)}{end}", "pixels", "444", 16, end == "be", order=order)
            for order in ("rgb", "bgr", "rgba", "bgra")
            for end in ("le", "be")
        ),
    )
}
ALIASES = {
    **dict.fromkeys(("i420", "iyuv"), "yuv420p"),
    **dict.fromkeys(("yuyv", "yuy2"), "yuyv422"),
    **dict.fromkeys(("uyvy", "2vuy", "hdyc"), "uyvy422"),
    **dict.fromkeys(("y8", "y800"), "gray"),
    "y16": "gray16le",
    "i422": "yuv422p",
    "i444": "yuv444p",
    "i010": "yuv420p10le",
    "i210": "yuv422p10le",
    "yvyu": "yvyu422",
    "yvu420p": "yv12",
    "y410": "xv30le",
    "v30xle": "v410",
    **dict.fromkeys(("rgb", "rgb888"), "rgb24"),
    **dict.fromkeys(("bgr", "bgr888"), "bgr24"),
    "gbr": "gbrp",
    "rgb32": "bgra",
    "bgr32": "rgba",
}
PLANAR_NAME = re.compile(
    r"(?:(?:yuvj?)?(?P<sampling>4[0-4][0-4])p?|(?P<order>gbra?|rgb|bgr)p|gr[ae]y|mono)"
    r"(?P<depth>8|9|1[0-6])?(?P<end>le|be)?"
)
# Layouts that exist and that we do not read. A name that gives one must not pass for 4:2:0.
UNREADABLE_NAME = re.compile(
    r"(?:(?:rgb|bgr)(?:4|8|444|555|565|96|f16|f32)|rgba(?:128|f16|f32)|(?:grayf|gbra?pf)(?:16|32)|gray32|ya(?:8|16)"
    r"|bayer|(?:rggb|bggr|grbg|gbrg)[0-9]*|raw1[024]|pal8|mono[bw]|xyz12|yuva4[0-9]{2}p[0-9]*|ayuv(?:64)?|uyva"
    r"|v(?:216|308|408|210x)|y41[1p26]|xv(?:36|48)|nv(?:15|20|30|61)|p030|uyvp|uyyvyy411|vyu444|r12[bl]"
    r"|[a-z0-9]*rfc4175[a-z0-9]*)(?:le|be)?"
)


def find_format(name: str) -> PixelFormat | None:
    name = name.strip().lower()
    name = ALIASES.get(name, name)
    match = PLANAR_NAME.fullmatch(name)
    if match and match["sampling"] in (None, "400", *CHROMA_SHIFTS):
        depth = int(match["depth"] or 8)
        return planar(match["sampling"] or match["order"] or "400", depth, depth > 8 and match["end"] == "be")
    return NAMED.get(name) or NAMED.get(f"{name}le")


def parse_format(name: str) -> PixelFormat:
    found = find_format(str(name))
    if found is None and UNREADABLE_NAME.match(str(name).strip().lower()):
        raise InputError(f"motiontool cannot read raw {name}. Convert the clip to Y4M, as with ffmpeg.")
    if found is None:
        usual = ["yuv420p", "yuv422p", "yuv444p", "yuv411p", "gray", "yuv420p10le", "yuv420p10be", "gray16le"]
        others = ["yv12", "nv12", "nv21", "yuyv422", "uyvy422", "p010le", "v210", "rgb24", "bgra", "gbrp"]
        raise InputError(f"Unknown pixel format '{name}'. {suggest(str(name), usual + others)}")
    return found
