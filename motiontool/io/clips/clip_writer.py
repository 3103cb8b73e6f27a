"""Writes a clip in the container that its name asks for."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from motiontool.core.frame import Frame
from motiontool.errors import InputError
from motiontool.io.atomic import output_file
from motiontool.io.clips.source import ClipInfo
from motiontool.io.clips.y4m import Y4mWriter, write_planes


@contextmanager
def clip_writer(path: Path, info: ClipInfo, inputs: Collection[Path] = ()) -> Iterator[Callable[[Frame], None]]:
    """Y4M, or bare planar frames for a name that ends in .yuv."""
    suffix = path.suffix.lower()
    if suffix not in ("", ".y4m", ".yuv"):
        raise InputError(f"{path}: cannot write '{suffix}' files. End the name in .y4m, or in .yuv for raw planes.")
    with output_file(path, inputs) as file:
        yield partial(write_planes, file) if suffix == ".yuv" else Y4mWriter(file, info).write
