"""Comparisons from Python. They run in this process, so that a notebook's own searches take part."""

from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from motiontool.analysis.pipeline import FRAME_COLUMNS
from motiontool.api.arguments import alike
from motiontool.core.frame import Frame
from motiontool.errors import InputError, InputTypeError
from motiontool.experiments.batch import Job, jobs_in, summary_of
from motiontool.experiments.compare import CLASSICS, estimate_job, frames_of, results_of, write_tables
from motiontool.experiments.experiment import INPUT_KEYS, Request
from motiontool.experiments.plan import Plan, make_plan
from motiontool.experiments.vector_files import vector_files
from motiontool.io.clips.formats import CHROMA_SHIFTS, planar
from motiontool.io.clips.sequence import Location, Sequence, open_sequence
from motiontool.io.clips.source import DEFAULT_RATE, ClipInfo
from motiontool.io.clips.y4m import Y4mWriter
from motiontool.io.results.folder import ResultFolder
from motiontool.reports import markup, report, tables
from motiontool.reports.comparison import TITLE, comparison_sections
from motiontool.search.spec import ALIASES

WHOLE_COLUMNS = ("frame", "ref", "mv_bits")


class Comparison:
    """`results` and `frames` hold the rows of results.csv and frames.csv as dicts, ready for pandas.DataFrame."""

    def __init__(self, plan: Plan, jobs: list[Job]) -> None:
        self._plan, self._jobs, self._rows = plan, jobs, results_of(jobs, plan)
        self.results = [row._asdict() for row in self._rows]

    @cached_property
    def frames(self) -> list[dict[str, Any]]:
        return [
            {"sequence": job.clip.label, "algorithm": job.spec.label}
            | {
                name: int(value) if name in WHOLE_COLUMNS else value
                for name, value in zip(FRAME_COLUMNS, row, strict=True)
            }
            for job in self._jobs
            for row in frames_of(job, *FRAME_COLUMNS)
        ]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes what `motiontool compare -o` does, the report included."""
        summary = summary_of("compare", self._plan, self._jobs, self.results)
        sections = comparison_sections(self._jobs, self._rows)
        with ResultFolder(Path(folder), "compare", self._plan.inputs) as results:
            write_tables(results, self._jobs, self._rows)
            forms = tables.full_comparison_table(self._rows), tables.paper_comparison(self._rows)
            results.add(markup.markup_files(*forms, markup.MARKUP))
            try:
                results.add(report.report_files(TITLE, sections, map(report.draw, report.plots_of(sections)), summary))
            except OSError:
                raise
            except Exception:
                results.commit(summary | {"files": results.files})  # The tables are kept.
                raise
            results.commit(summary | {"files": results.files})

    def __repr__(self) -> str:
        return markup.plain(tables.full_comparison_table(self._rows))

    def _repr_html_(self) -> str:
        return markup.html(tables.full_comparison_table(self._rows))


def compare(
    inputs: Any,
    specs: str | Iterable[str] = (),
    *,
    repeat: int = 1,
    interpolate: bool = False,
    vectors: Location | Iterable[Location] = (),
    vector_unit: float | None = None,
    vector_columns: str | None = None,
    vector_negate: bool = False,
    vector_swap: bool = False,
    **options: Any,
) -> Comparison:
    """Runs every search on every clip. The first SPEC is the yardstick.

    `inputs` is a clip, a list of clips, or a dict of clips by name. A clip is a path, a folder, an experiment file, or
    frames in memory. The keywords are the input and search options; a list of values runs every search with each.
    `vectors` names files of vectors to score beside the searches. `interpolate` adds the column psnr_y_interpolated.
    """
    if not isinstance(repeat, int) or repeat < 1:
        raise InputError(f"repeat cannot be {repeat!r}. Give a whole number from 1.")
    reading = {name: options.pop(name) for name in INPUT_KEYS if name in options}
    options = {ALIASES.get(name, name): value for name, value in options.items()}
    scratch = Path(tempfile.mkdtemp(prefix="motiontool-"))
    try:
        requests = [
            _request(name, clip, scratch / f"{n}.y4m", reading) for n, (name, clip) in enumerate(_named(inputs))
        ]
        paths = [Path(name) for name in ([vectors] if isinstance(vectors, str | os.PathLike) else vectors)]
        files = vector_files(paths, [vector_unit], [vector_columns], vector_negate, vector_swap)
        searches = [specs] if isinstance(specs, str) else list(specs)
        plan = make_plan(requests, searches, [CLASSICS], reading, options, vectors=files)
        jobs = jobs_in(plan)
        for number, job in enumerate(jobs):
            job.folder = scratch / str(number)
            with open_sequence(job.clip.sequence.name, **job.clip.reading) as sequence:
                job.summary = estimate_job(sequence, job.spec, job.folder, repeat, interpolates=interpolate)
    except BaseException:
        shutil.rmtree(scratch, ignore_errors=True)
        raise
    for clip in plan.clips:
        if Path(clip.sequence.name).parent == scratch:
            Path(clip.sequence.name).unlink()
            clip.sequence.name = "frames in memory"
    comparison = Comparison(plan, jobs)
    weakref.finalize(comparison, shutil.rmtree, scratch, ignore_errors=True)
    return comparison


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
