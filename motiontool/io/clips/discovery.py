"""Finds the clips in a folder, and the pictures of an image sequence."""

from __future__ import annotations

import os
import re
from pathlib import Path

from motiontool.errors import InputError
from motiontool.io.clips.formats import find_format
from motiontool.io.clips.geometry import NAMED_SIZES
from motiontool.io.clips.source import warn

VIDEO_EXTENSIONS = {
    *("mp4", "m4v", "mov", "mkv", "webm", "avi", "ivf", "ts", "m2ts", "mts", "mpg", "mpeg", "m2v", "mxf"),
    *("264", "h264", "jsv", "265", "h265", "hevc"),
}
CLIP_EXTENSIONS = {"yuv", "y4m", "raw", "y", *NAMED_SIZES, *VIDEO_EXTENSIONS}
IMAGE_EXTENSIONS = {"png", "pgm", "ppm", "pnm", "bmp", "tif", "tiff", "ras", "sun", "jpg", "jpeg"}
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
    """The clips directly within a folder, or else the location itself."""
    files = _files_in(Path(location)) if os.path.isdir(location) else []  # noqa: PTH112
    clips = [path for path in files if extension_of(path) in CLIP_EXTENSIONS or find_format(extension_of(path))]
    return list(map(str, clips)) or [location]


def pictures_at(location: str) -> list[Path] | None:
    """In order, for a folder, a numbered pattern or a glob. None for anything else."""
    path = Path(location)
    # Unlike pathlib's tests, these take any name without raising.
    if os.path.isdir(location):  # noqa: PTH112
        return _pictures_in(path)
    if os.path.exists(location):  # noqa: PTH110
        return None
    if field := NUMBER_FIELD.search(path.name):
        before, after = re.escape(path.name[: field.start()]), re.escape(path.name[field.end() :])
        matches = [
            match for file in _files_in(path.parent) if (match := re.fullmatch(f"{before}([0-9]+){after}", file.name))
        ]
        matches = [match for match in matches if format(int(match[1]), field[1]) == match[1]]
        found = [path.with_name(match[0]) for match in matches]
        if matches and int(matches[-1][1]) - int(matches[0][1]) >= len(matches):
            warn(f"The numbers of {location} have gaps. Its {len(matches)} pictures are read as consecutive frames.")
    elif re.search(r"[*?[]", location):
        import glob

        found = sorted(filter(Path.is_file, map(Path, glob.iglob(location))), key=natural_order)  # noqa: PTH207
    else:
        return None
    if not found:
        raise InputError(f"{location}: no such file, and no picture matches it as a pattern. Check the name.")
    return found


def _pictures_in(folder: Path) -> list[Path]:
    files = _files_in(folder)
    pictures = [path for path in files if extension_of(path) in IMAGE_EXTENSIONS]
    # Old archives number their frames in the extension, or give none.
    pictures = pictures or [
        path for path in files if re.fullmatch("[0-9]*", extension_of(path)) and path.name[-1].isdigit()
    ]
    if not pictures:
        raise InputError(f"The folder {folder} holds no pictures to read as frames. Name a clip within it.")
    kinds = sorted({extension_of(path) for path in pictures} & IMAGE_EXTENSIONS)
    if len(kinds) > 1:
        raise InputError(
            f"{folder} holds {' and '.join(kinds)} pictures. Choose one kind, as in '{folder}/*.{kinds[0]}'."
        )
    return pictures
