"""Recognises files by their first bytes, so that nothing compressed is taken for pixels."""

import re
from typing import Literal

from motiontool.io.clips.stream import ByteStream

Kind = Literal["y4m", "video", "image", "stack", "archive", "other"]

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
    ("video", "WMV", rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11"),
    ("video", "DV", rb"\x1f\x07\x00[\x3f\xbf].{76}\x3f\x07\x00"),
    ("video", "MXF", rb"\x06\x0e\x2b\x34\x02\x05\x01\x01"),
    ("video", "NUT", rb"nut/multimedia container"),
    ("video", "RealMedia", rb"\.RMF\x00\x00\x00"),
    ("video", "MPEG-4", rb"\x00\x00\x01\xb0.\x00\x00\x01\xb5"),
    ("video", "DPX", rb"SDPX....V[12]\.|XPDS....V[12]\."),
    ("video", "OpenEXR", rb"\x76\x2f\x31\x01\x02"),
    ("video", "PAM", rb"P7\nWIDTH "),
    ("image", "WebP", rb"RIFF....WEBPVP8"),
    ("image", "JPEG 2000", rb"\x00\x00\x00\x0cjP  \r\n|\xff\x4f\xff\x51\x00"),
    ("image", "PNG", rb"\x89PNG\r\n"),
    (
        "image",
        "JPEG",
        rb"\xff\xd8\xff(\xe0..JFIF|\xe1..Exif|\xdb\x00[\x43\x84]|\xfe..Lavc|\xee..Adobe|\xe0..AVI1|\xe1..http|\xe2..ICC_)",
    ),
    ("image", "PNM", rb"P[2356]\s+(#[ -~]{3}|#[ -~]*\n|[0-9]+\s+[0-9]+\s)"),
    ("image", "BMP", rb"BM....\x00{4}...\x00[\x0c\x28\x38\x6c\x7c]\x00{3}"),
    ("stack", "TIFF", rb"II\*\x00|MM\x00\*|II\+\x00\x08\x00|MM\x00\+\x00\x08"),
    ("stack", "NumPy", rb"\x93NUMPY"),
    ("image", "Sun raster", rb"\x59\xa6\x6a\x95"),
    ("archive", "gzip", rb"\x1f\x8b\x08[\x00\x08]"),
    ("archive", "zip", rb"PK\x03\x04"),
    ("archive", "xz", rb"\xfd7zXZ\x00"),
    ("archive", "7-Zip", rb"7z\xbc\xaf\x27\x1c"),
    ("archive", "bzip2", rb"BZh.1AY&SY"),
    ("archive", "Zstandard", rb"\x28\xb5\x2f\xfd"),
    ("archive", "RAR", rb"Rar!\x1a\x07"),
    ("other", "PDF", rb"%PDF-[12]\."),
    ("other", "HDF5", rb"\x89HDF\r\n"),
    ("other", "MATLAB", rb"MATLAB [57]\.[0-9] MAT-file"),
    ("other", "DICOM", rb".{128}DICM\x02\x00"),
    ("other", "Zeiss CZI", rb"ZISRAWFILE"),
    ("other", "Nikon ND2", rb"\xda\xce\xbe\x0a.{12}ND2 FILE"),
    ("other", "WAV", rb"RIFF....WAVE"),
    ("other", "Middlebury flow", rb"PIEH..\x00\x00..\x00\x00"),
    ("other", "Git LFS pointer", rb"version https://git-lfs"),
)
# Where one picture ends and the next begins, in a file that strings many together.
SEAMS = {"JPEG": rb"\xff\xd9\x00*\xff\xd8\xff", "PNG": rb"IEND\xae\x42\x60\x82\x89PNG"}
SEAM_SEARCH_BYTES = 64 << 20


def identify(head: bytes) -> tuple[Kind, str] | None:
    """The kind of file and its format's name, or None for what may be raw video."""
    return next(((kind, name) for kind, name, pattern in SIGNATURES if re.match(pattern, head, re.DOTALL)), None)


def is_picture_stream(stream: ByteStream, name: str) -> bool:
    """Whether more pictures follow the first, as in bare MJPEG and FFmpeg's image2pipe."""
    if name not in (*SEAMS, "PNM") or stream.size is None:
        return False
    data = stream.peek(0, min(stream.size, SEAM_SEARCH_BYTES)).tobytes()
    if name == "PNM":
        header = re.match(rb"P[56]\s+[0-9]+\s+[0-9]+\s+[0-9]+\s", data)
        return bool(header and data.find(header[0], 1) > 0)
    # A camera's JPEG announces its previews and depth maps with an MPF segment.
    return bool(re.search(SEAMS[name], data)) and not re.search(rb"\xff\xe2..MPF\x00", data, re.DOTALL)
