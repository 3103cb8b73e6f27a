"""Finds the clips in a folder, and the pictures of an image sequence."""

from __future__ import annotations

import os
import re
from pathlib import Path

from motiontool.errors import InputError, warn
from motiontool.io.clips.format_names import find_format
from motiontool.io.clips.geometry import NAMED_SIZES

VIDEO_EXTENSIONS = {
    *("mp4", "m4v", "mov", "mkv", "webm", "avi", "ivf", "ts", "m2ts", "mts", "mpg", "mpeg", "m2v", "m1v", "mxf"),
    *("wmv", "asf", "dv", "flv", "f4v", "ogv", "3gp", "vob", "rm", "nut", "mjpeg", "mjpg", "obu", "av1", "vc1"),
    *("264", "h264", "avc", "jsv", "265", "h265", "hevc", "266", "h266", "vvc", "h263", "h261"),
}
RAW_EXTENSIONS = {"yuv", "raw", "y", *NAMED_SIZES}
CLIP_EXTENSIONS = {"y4m", *RAW_EXTENSIONS, *VIDEO_EXTENSIONS}
IMAGE_EXTENSIONS = {"png", "pgm", "ppm", "pnm", "bmp", "tif", "tiff", "ras", "sun", "jpg", "jpeg"}
# These count as a folder's frames only where it has none of the usual kinds.
RARER_IMAGE_EXTENSIONS = {"webp", "jp2", "j2k", "tga", "dpx", "exr", "pbm", "pam", "sgi", "pcx", "avif", "jxl", "npy"}
NUMBER_FIELD = re.compile(r"%(0?[0-9]?)d")


def extension_of(path: Path) -> str:
    return path.suffix.lower()[1:]


def natural_order(path: Path) -> tuple[list[tuple[str, int]], Path]:
    """A sort key that puts frame2 before frame10."""
    parts = re.findall(r"([^0-9]*)([0-9]{0,18})", str(path).lower())
    return [(text, int(digits or -1)) for text, digits in parts], path


def _files_in(folder: Path) -> list[Path]:
    try:
        files = [path for path in folder.iterdir() if path.is_file() and not path.name.startswith(".")]
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be read: {error.strerror}. Check its name.") from None
    return sorted(files, key=natural_order)


def clips_in(location: str) -> list[str]:
    """The clips directly within a folder or matched by a glob, or else the location itself."""
    if os.path.isdir(location):  # noqa: PTH112
        files = _files_in(Path(location))
    else:
        # One raw file a frame is commonly called .Y.
        files = [path for path in _globbed(location) or [] if extension_of(path) != "y"]
    clips = [path for path in files if extension_of(path) in CLIP_EXTENSIONS or find_format(extension_of(path))]
    return list(map(str, clips)) or [location]


def _globbed(location: str) -> list[Path] | None:
    """None for a name that is no pattern. Folders that exist are taken literally, whatever marks they hold."""
    if os.path.exists(location) or not re.search(r"[*?[]", location):  # noqa: PTH110
        return None
    import glob

    path = Path(location)
    root = next((folder for folder in path.parents if os.path.isdir(folder)), Path())  # noqa: PTH112
    found = (root / name for name in glob.iglob(str(path.relative_to(root)), root_dir=root))  # noqa: PTH207
    return sorted(filter(Path.is_file, found), key=natural_order)


def pictures_at(location: str) -> list[Path] | None:
    """In order, for a folder, a numbered pattern or a glob. None for anything else."""
    path = Path(location)
    # Unlike pathlib's tests, these take any name without raising.
    if os.path.isdir(location):  # noqa: PTH112
        return _pictures_in(path)
    if os.path.exists(location):  # noqa: PTH110
        return None
    found: list[Path] | None
    if field := NUMBER_FIELD.search(path.name):
        before, after = re.escape(path.name[: field.start()]), re.escape(path.name[field.end() :])
        matches = [
            match for file in _files_in(path.parent) if (match := re.fullmatch(f"{before}([0-9]+){after}", file.name))
        ]
        matches = [match for match in matches if format(int(match[1]), field[1]) == match[1]]
        found = [path.with_name(match[0]) for match in matches]
        if matches and int(matches[-1][1]) - int(matches[0][1]) >= len(matches):
            warn(f"The numbers of {location} have gaps. Its {len(matches)} pictures are read as consecutive frames.")
    elif (found := _globbed(location)) is None:
        return None
    if not found:
        raise InputError(f"{location}: no such file, and no picture matches it as a pattern. Check the name.")
    return found


def _pictures_in(folder: Path) -> list[Path]:
    files = _files_in(folder)
    pictures = [path for path in files if extension_of(path) in IMAGE_EXTENSIONS]
    pictures = pictures or [path for path in files if extension_of(path) in RARER_IMAGE_EXTENSIONS]
    pictures = pictures or [path for path in files if extension_of(path) == "y"]
    # Old archives number their frames in the extension, or give none.
    pictures = pictures or [
        path for path in files if re.fullmatch("[0-9]*", extension_of(path)) and path.name[-1].isdigit()
    ]
    if not pictures:
        raise InputError(f"The folder {folder} holds no pictures to read as frames. Name a clip within it.")
    kinds = sorted({extension_of(path) for path in pictures} & (IMAGE_EXTENSIONS | RARER_IMAGE_EXTENSIONS))
    if len(kinds) > 1:
        raise InputError(
            f"{folder} holds {' and '.join(kinds)} pictures. Choose one kind, as in '{folder}/*.{kinds[0]}'."
        )
    return pictures
