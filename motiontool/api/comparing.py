"""Comparisons from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from motiontool.analysis.pipeline import FRAME_COLUMNS
from motiontool.api.batches import Defaults, Scratch, commit_with_report, outside_vectors
from motiontool.errors import InputError
from motiontool.experiments.batch import Job, jobs_in, summary_of
from motiontool.experiments.compare import CLASSICS, estimate_job, frames_of, results_of, write_tables
from motiontool.experiments.plan import Plan
from motiontool.io.clips.sequence import Location
from motiontool.io.results.folder import ResultFolder
from motiontool.reports import markup, tables
from motiontool.reports.comparison import TITLE, comparison_sections

WHOLE_COLUMNS = ("frame", "ref", "mv_bits")


class Comparison:
    """`results` and `frames` hold the rows of results.csv and frames.csv as dicts, ready for pandas.DataFrame."""

    def __init__(self, plan: Plan, jobs: list[Job], scratch: Scratch) -> None:
        self._plan = plan
        self._jobs = jobs
        self._scratch = scratch  # It holds the rows of the frames.
        self._rows = results_of(jobs, plan)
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
        with ResultFolder(Path(folder), "compare", self._plan.inputs) as results:
            write_tables(results, self._jobs, self._rows)
            forms = tables.full_comparison_table(self._rows), tables.paper_comparison(self._rows)
            results.add(markup.markup_files(*forms, markup.MARKUP))
            commit_with_report(results, TITLE, partial(comparison_sections, self._jobs, self._rows), summary)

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
    files = outside_vectors(vectors, vector_unit, vector_columns, vector_negate, vector_swap)
    with Scratch() as scratch:
        plan = scratch.plan(inputs, specs, files, options, Defaults(CLASSICS, {}))
        jobs = jobs_in(plan)
        scratch.run(plan, jobs, partial(estimate_job, repeat=repeat, interpolates=interpolate))
    return Comparison(plan, jobs, scratch)
