"""Recognises files by their first bytes, so that nothing compressed is taken for pixels."""

import re
from typing import Literal

Kind = Literal["y4m", "video", "image", "archive"]

# Raw video can start with any bytes, so each pattern is as long as its format allows.
SIGNATURES: tuple[tuple[Kind, str, bytes], ...] = (
    ("y4m", "Y4M", rb"YUV4MPEG2"),
    ("video", "MP4", rb"....(ftyp|moov|mdat)"),
    ("video", "Matroska", rb"\x1a\x45\xdf\xa3"),
    ("video", "AVI", rb"RIFF....AVI "),
    ("video", "IVF", rb"DKIF\x00\x00"),
    ("video", "FLV", rb"FLV\x01"),
    ("video", "Ogg", rb"OggS\x00"),
    ("video", "MPEG", rb"\x00\x00\x01(\xba[\x21\x44]|\xb3.{8,9}\x00\x00\x01)"),
    ("video", "MPEG-TS", rb"\x47\x40[\x00\x11][\x10-\x1f]\x00[\x00\x42][\xb0\xf0]"),
    (
        "video",
        "H.264",
        rb"\x00?\x00\x00\x01([\x27\x47\x67][\x2c\x42\x4d\x58\x64\x6e\x7a\xf4]|\x09.\x00?\x00\x00\x01|\x06\x05\xff)",
    ),
    ("video", "H.265", rb"\x00?\x00\x00\x01(\x40\x01\x0c|\x46\x01.\x00\x00)"),
    ("video", "GIF", rb"GIF8[79]a"),
    ("image", "PNG", rb"\x89PNG\r\n"),
    ("image", "JPEG", rb"\xff\xd8\xff(\xe0..JFIF|\xe1..Exif|\xdb\x00[\x43\x84]|\xfe..Lavc)"),
    ("image", "PNM", rb"P[2356]\s+(#[ -~]{3}|#[ -~]*\n|[0-9]+\s+[0-9]+\s)"),
    ("image", "BMP", rb"BM....\x00{4}...\x00[\x0c\x28\x38\x6c\x7c]\x00{3}"),
    ("image", "TIFF", rb"II\*\x00|MM\x00\*"),
    ("image", "Sun raster", rb"\x59\xa6\x6a\x95"),
    ("archive", "gzip", rb"\x1f\x8b\x08[\x00\x08]"),
    ("archive", "zip", rb"PK\x03\x04"),
    ("archive", "xz", rb"\xfd7zXZ\x00"),
    ("archive", "7-Zip", rb"7z\xbc\xaf\x27\x1c"),
    ("archive", "bzip2", rb"BZh.1AY&SY"),
    ("archive", "Zstandard", rb"\x28\xb5\x2f\xfd"),
    ("archive", "RAR", rb"Rar!\x1a\x07"),
)


def identify(head: bytes) -> tuple[Kind, str] | None:
    """The kind of file and its format's name, or None for what may be raw video."""
    return next(((kind, name) for kind, name, pattern in SIGNATURES if re.match(pattern, head, re.DOTALL)), None)
