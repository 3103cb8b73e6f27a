"""Finds the clips in a folder."""

from __future__ import annotations

import re
from pathlib import Path

from motiontool.errors import InputError
from motiontool.io.formats import find_format
from motiontool.io.geometry import NAMED_SIZES

CLIP_EXTENSIONS = {"yuv", "y4m", "raw", "y", *NAMED_SIZES}


def natural_order(path: Path) -> list[tuple[str, int]]:
    """A sort key that puts frame2 before frame10."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]{0,18})", str(path).lower())]


def clips_in(location: str) -> list[str]:
    """The clips directly within a folder, or else the location itself."""
    folder = Path(location)
    if not folder.is_dir():
        return [location]
    clips = sorted(filter(_is_clip, folder.iterdir()), key=natural_order)
    if not clips:
        raise InputError(
            f"The folder {location} holds no clip, such as a .yuv or .y4m file. Name the files themselves."
        )
    return list(map(str, clips))


def _is_clip(path: Path) -> bool:
    extension = path.suffix.lower()[1:]
    return (
        path.is_file()
        and not path.name.startswith(".")
        and (extension in CLIP_EXTENSIONS or bool(find_format(extension)))
    )
