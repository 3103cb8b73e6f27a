"""From the options that name files of vectors to their SPECs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from motiontool.core.outside import CLIP_PLACEHOLDER, Outside
from motiontool.errors import InputError
from motiontool.experiments.labels import labels_of
from motiontool.io.clips.readers import is_compressed_video
from motiontool.io.results.vector_reader import summary_of
from motiontool.search.spec import Spec, vectors_spec

Value = TypeVar("Value")


def vector_files(
    paths: Sequence[Path], units: Sequence[float | None], maps: Sequence[str | None], negate: bool, swap: bool
) -> list[Outside]:
    """An option that is given once applies to every file, except to streams and our own results among other files."""
    if not paths and (any(units) or any(maps) or negate or swap):
        raise InputError("The --vector- options say how to read a file of vectors. Name one with --vectors.")
    if wrong := [unit for unit in units if unit is not None and not 0 < unit < math.inf]:
        raise InputError(f"--vector-unit cannot be {wrong[0]:g}. Give the steps to a pixel, such as 4 for quarters.")
    foreign = [not (summary_of(path) or is_compressed_video(path)) for path in paths]
    applies = foreign if any(foreign) else [True] * len(paths)

    def each(values: Sequence[Value], flag: str) -> list[Value | None]:
        if len(values) not in (0, 1, len(paths)):
            raise InputError(f"{flag} is given {len(values)} times. Give it once, or once for each file of vectors.")
        return list(values) if len(values) > 1 else [values[0] if values and chosen else None for chosen in applies]

    return [
        Outside(path, unit, columns, negate and chosen, swap and chosen)
        for path, unit, columns, chosen in zip(
            paths, each(units, "--vector-unit"), each(maps, "--vector-columns"), applies, strict=True
        )
    ]


def specs_of(files: Sequence[Outside], options: Mapping[str, object], taken: Sequence[str] = ()) -> list[Spec]:
    """Each is labelled by its file's stem, unless another file or a label in `taken` has that."""
    paths = [Path(file.path or "") for file in files]
    named = [
        path.parent if path.stem == CLIP_PLACEHOLDER else Path(str(path).replace(CLIP_PLACEHOLDER, ""))
        for path in paths
    ]
    labels = labels_of([(str(path), None) for path in named], taken)
    return [vectors_spec(label, file, options) for label, file in zip(labels, files, strict=True)]
