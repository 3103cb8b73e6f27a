"""Rate-distortion curves from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from motiontool.api.batches import Defaults, Scratch, commit_with_report, outside_vectors
from motiontool.core.settings import MAX_QP
from motiontool.errors import InputError, warn
from motiontool.experiments.batch import Job, warnings_of
from motiontool.experiments.curves import RateCurves
from motiontool.experiments.plan import Plan
from motiontool.experiments.rd import DEFAULT_OPTIONS, DEFAULT_QPS, DEFAULT_SEARCHES, check_bitrate, encoding, jobs_of
from motiontool.io.clips.sequence import Location
from motiontool.io.results.folder import ResultFolder
from motiontool.reports import markup
from motiontool.reports.rate_distortion import TITLE, rd_sections
from motiontool.reports.rd_tables import gaps, lead_table, paper_table, with_cautions


class RateDistortion:
    """`results` and `bd` hold the rows of rd.csv and bd.csv as dicts, ready for pandas.DataFrame."""

    def __init__(self, plan: Plan, jobs: list[Job], bitrate: float | None, scratch: Scratch) -> None:
        self._inputs = plan.inputs
        self._scratch = scratch  # It holds the streams.
        self._curves = RateCurves(plan, jobs, bitrate)
        self._table = with_cautions(lead_table(self._curves), self._curves)
        self.results = [point._asdict() for point in self._curves.points]
        self.bd = [delta._asdict() for delta in self._curves.deltas]
        for text in [*warnings_of(jobs), *gaps(self._curves)]:
            warn(text)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes what `motiontool rd -o` does, the report included."""
        with ResultFolder(Path(folder), "rd", self._inputs) as results:
            self._curves.write(results)
            results.add(markup.markup_files(self._table, paper_table(self._curves), markup.MARKUP))
            commit_with_report(results, TITLE, partial(rd_sections, self._curves), self._curves.summary())

    def __repr__(self) -> str:
        return markup.plain(self._table)

    def _repr_html_(self) -> str:
        return markup.html(self._table)


def rd(
    inputs: Any,
    specs: str | Iterable[str] = (),
    *,
    qp: int | Iterable[int] = DEFAULT_QPS,
    bitrate: float | None = None,
    streams: bool = True,
    vectors: Location | Iterable[Location] = (),
    vector_unit: float | None = None,
    vector_columns: str | None = None,
    vector_negate: bool = False,
    vector_swap: bool = False,
    **options: Any,
) -> RateDistortion:
    """Encodes every clip with every search at each QP. The first SPEC is the anchor.

    The arguments are those of `compare`. `bitrate`, in kbit/s, asks for the PSNR at that rate. The streams and their
    decoded frames wait in a temporary folder for `save`, unless `streams` is False.
    """
    check_bitrate(bitrate)
    qps = _checked_qps(qp)
    files = outside_vectors(vectors, vector_unit, vector_columns, vector_negate, vector_swap)
    with Scratch() as scratch:
        plan = scratch.plan(inputs, specs, files, options | {"qp": qps[0]}, Defaults(DEFAULT_SEARCHES, DEFAULT_OPTIONS))
        jobs = jobs_of(plan, qps)
        scratch.run(plan, jobs, encoding(keeps_streams=streams))
    return RateDistortion(plan, jobs, bitrate, scratch)


def _checked_qps(given: int | Iterable[int]) -> list[int]:
    qps = list(given) if isinstance(given, Iterable) else [given]
    if not qps or not all(isinstance(qp, Integral) and 0 <= int(qp) <= MAX_QP for qp in qps):
        raise InputError(f"qp cannot be {given!r}. Give whole numbers from 0 to {MAX_QP}, as in qp=[22, 27, 32, 37].")
    return list(dict.fromkeys(map(int, qps)))
