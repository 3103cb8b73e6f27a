"""What `compare` and `rd` share. Their jobs run in this process, so that a notebook's own searches take part."""

from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from motiontool.api.arguments import alike
from motiontool.core.frame import Frame
from motiontool.core.outside import Outside
from motiontool.errors import InputError, InputTypeError
from motiontool.experiments.batch import Job, Work
from motiontool.experiments.experiment import INPUT_KEYS, Request
from motiontool.experiments.plan import Plan, make_plan
from motiontool.experiments.vector_files import vector_files
from motiontool.io.clips.formats import CHROMA_SHIFTS, planar
from motiontool.io.clips.sequence import Location, Sequence, open_sequence
from motiontool.io.clips.source import DEFAULT_RATE, ClipInfo
from motiontool.io.clips.y4m import Y4mWriter
from motiontool.io.results.folder import ResultFolder
from motiontool.reports import report
from motiontool.reports.content import Section
from motiontool.search.spec import ALIASES


class Defaults(NamedTuple):
    """For what neither the call nor an experiment file gives."""

    searches: str
    options: dict[str, Any]


class Scratch:
    """A folder for the jobs' files. It lasts as long as this object, or until its context fails."""

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="motiontool-"))
        self._remove = weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error:
            self._remove()

    def plan(
        self,
        inputs: Any,
        specs: str | Iterable[str],
        vectors: list[Outside],
        options: dict[str, Any],
        defaults: Defaults,
    ) -> Plan:
        """`options` holds those of the input and of the search."""
        reading = {name: value for name, value in options.items() if name in INPUT_KEYS}
        searching = {ALIASES.get(name, name): value for name, value in options.items() if name not in INPUT_KEYS}
        requests = [
            _request(name, clip, self._folder / f"{number}.y4m", reading)
            for number, (name, clip) in enumerate(_named(inputs))
        ]
        searches = [specs] if isinstance(specs, str) else list(specs)
        return make_plan(requests, searches, [defaults.searches], reading, searching, (), defaults.options, vectors)

    def run(self, plan: Plan, jobs: list[Job], work: Work) -> None:
        for number, job in enumerate(jobs):
            job.folder = self._folder / str(number)
            with open_sequence(job.clip.sequence.name, **job.clip.reading) as sequence:
                job.summary = work(sequence, job.spec, job.folder)
        for clip in plan.clips:
            if Path(clip.sequence.name).parent == self._folder:
                Path(clip.sequence.name).unlink()
                clip.sequence.name = "frames in memory"


def outside_vectors(
    vectors: Location | Iterable[Location], unit: float | None, columns: str | None, negate: bool, swap: bool
) -> list[Outside]:
    names = [vectors] if isinstance(vectors, str | os.PathLike) else vectors
    return vector_files([Path(name) for name in names], [unit], [columns], negate, swap)


def commit_with_report(
    results: ResultFolder, title: str, sections: Callable[[], list[Section]], summary: dict[str, Any]
) -> None:
    """A report that fails does not cost the tables."""
    try:
        content = sections()
        results.add(report.report_files(title, content, map(report.draw, report.plots_of(content)), summary))
    except OSError:
        raise
    except Exception:
        results.commit(summary | {"files": results.files})
        raise
    results.commit(summary | {"files": results.files})


def _named(inputs: Any) -> list[tuple[str | None, Any]]:
    if isinstance(inputs, Mapping) and inputs:
        return [(str(name), clip) for name, clip in inputs.items()]
    if not isinstance(inputs, str | os.PathLike | Iterable):
        raise InputTypeError(f"Expected clips, but got {type(inputs).__name__}. Pass a path, or a list of them.")
    if isinstance(inputs, str | os.PathLike | np.ndarray | Sequence):
        return [(None, inputs)]
    if not (items := list(inputs)):
        raise InputError("There is no clip to compare on. Pass at least one.")
    first = items[0]
    is_picture = isinstance(first, Frame) or (isinstance(first, np.ndarray) and first.shape[2:] in ((), (3,), (4,)))
    return [(None, items)] if is_picture else [(None, clip) for clip in items]


def _request(name: str | None, clip: Any, path: Path, reading: dict[str, Any]) -> str | Request:
    """Frames in memory go through a file, like any others."""
    if isinstance(clip, str | os.PathLike):
        return Request(os.fspath(clip), name, {}) if name else os.fspath(clip)
    with path.open("wb") as file:
        writer = None
        for frame in alike(clip, reading.get("depth")):
            writer = writer or Y4mWriter(file, clip.info if isinstance(clip, Sequence) else _info_of(frame))
            writer.write(frame)
    return Request(str(path), name or (Path(clip.name).stem if isinstance(clip, Sequence) else "clip"), {})


def _info_of(frame: Frame) -> ClipInfo:
    samplings = {shift: sampling for sampling, shift in CHROMA_SHIFTS.items()}
    sampling = "400" if frame.u is None else samplings[frame.chroma_shift]
    return ClipInfo("y4m", frame.y.shape[1], len(frame.y), planar(sampling, frame.depth), None, DEFAULT_RATE, {})
