"""What the jobs of `rd` add up to: a curve for each clip and search, and how it differs from the anchor's."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from motiontool.experiments import bjontegaard
from motiontool.experiments.batch import Job, summary_of
from motiontool.experiments.compare import known
from motiontool.experiments.plan import Plan
from motiontool.experiments.rd import RECONSTRUCTION, STREAM, WORK_COLUMNS
from motiontool.experiments.timing import conditions_of
from motiontool.h264.encoder import REVISION
from motiontool.io.results.folder import ResultFolder
from motiontool.io.results.tables import csv_line


class RatePoint(NamedTuple):
    """A row of rd.csv."""

    sequence: str
    algorithm: str
    qp: int
    kbps: float
    psnr_y: float
    psnr_u: float | None
    psnr_v: float | None
    points_per_block: float | None
    stream: str
    reconstruction: str
    subpel_points_per_block: float | None
    level: str
    extra_points_per_block: float | None
    search_seconds: float | None
    encode_seconds: float

    @property
    def all_points(self) -> float | None:
        if self.points_per_block is None:
            return None
        return self.points_per_block + (self.subpel_points_per_block or 0) + (self.extra_points_per_block or 0)


class Delta(NamedTuple):
    """A row of bd.csv: one curve against the anchor's."""

    sequence: str
    algorithm: str
    bd_rate_percent: float | None
    bd_psnr: float | None
    bitrate: float | None
    psnr_y_at_bitrate: float | None
    lowest_kbps: float
    highest_kbps: float
    bd_rate_u_percent: float | None
    bd_rate_v_percent: float | None
    points_saved_percent: float | None
    time_saved_percent: float | None


class RateCurves:
    """The anchor is the first SPEC. `curves` holds the points by sequence and search."""

    def __init__(self, plan: Plan, jobs: list[Job], bitrate: float | None) -> None:
        self._plan = plan
        self._jobs = jobs
        self._folders = {_point_of(job, plan): job.folder for job in jobs if job.summary and job.folder}
        self.bitrate = bitrate
        self.searches = [spec.label for spec in plan.specs]
        self.anchor = self.searches[0]
        self.conditions = conditions_of(jobs)
        self.points = list(self._folders)
        self.sequences = list(dict.fromkeys(point.sequence for point in self.points))
        self.curves: dict[tuple[str, str], list[RatePoint]] = defaultdict(list)
        for point in self.points:
            self.curves[point.sequence, point.algorithm].append(point)
        self.deltas = [self._delta_of(curve) for curve in self.curves.values()]
        self.means = _mean_deltas(self.deltas)

    def anchor_curve(self, sequence: str) -> list[RatePoint]:
        """Empty if all its jobs failed."""
        return self.curves.get((sequence, self.anchor), [])

    def summary(self) -> dict[str, Any]:
        summary = summary_of("rd", self._plan, self._jobs, [point._asdict() for point in self.points])
        for settings in summary["algorithms"].values():
            settings["qp"] = list(dict.fromkeys(job.spec.settings.qp for job in self._jobs))
        return summary | {
            "deltas": [delta._asdict() for delta in self.deltas],
            "mean_deltas": [mean._asdict() for mean in self.means],
            "encoder_revision": REVISION,
            "timing": self.conditions._asdict(),
        }

    def write(self, folder: ResultFolder) -> None:
        for point, job_folder in self._folders.items():
            if point.stream:
                folder.link(Path(job_folder, STREAM), point.stream)
                folder.link(Path(job_folder, RECONSTRUCTION), point.reconstruction)
        folder.create("rd.csv").writelines([csv_line(RatePoint._fields), *map(csv_line, self.points)])
        folder.create("bd.csv").writelines([csv_line(Delta._fields), *map(csv_line, self.deltas)])

    def _delta_of(self, curve: list[RatePoint]) -> Delta:
        anchor = self.anchor_curve(curve[0].sequence)
        luma = rates_and_psnrs(curve)
        return Delta(
            sequence=curve[0].sequence,
            algorithm=curve[0].algorithm,
            bd_rate_percent=_bd_rate(anchor, curve, "y"),
            bd_psnr=bjontegaard.bd_psnr(rates_and_psnrs(anchor), luma),
            bitrate=self.bitrate,
            psnr_y_at_bitrate=bjontegaard.psnr_at(luma, self.bitrate) if self.bitrate else None,
            lowest_kbps=min(point.kbps for point in curve),
            highest_kbps=max(point.kbps for point in curve),
            bd_rate_u_percent=_bd_rate(anchor, curve, "u"),
            bd_rate_v_percent=_bd_rate(anchor, curve, "v"),
            points_saved_percent=_saving(anchor, curve, lambda point: point.all_points),
            time_saved_percent=_saving(anchor, curve, lambda point: point.search_seconds),
        )


def rates_and_psnrs(curve: Sequence[RatePoint], plane: str = "y") -> list[tuple[float, float]]:
    """A grey clip has no chroma curves."""
    pairs = [(point.kbps, getattr(point, f"psnr_{plane}")) for point in curve]
    return [(rate, psnr) for rate, psnr in pairs if psnr is not None]


def _point_of(job: Job, plan: Plan) -> RatePoint:
    summary, qp = job.summary, job.spec.settings.qp
    assert summary is not None and qp is not None
    y, *chroma = (math.inf if value is None else value for value in summary["psnr"])
    u, v = chroma or (None, None)
    stream = reconstruction = ""
    if STREAM in summary["files"]:
        stem = f"{job.file_stem(plan)}_qp{qp:02d}"
        stream, reconstruction = f"{stem}.264", f"{stem}.y4m"
    return RatePoint(
        sequence=job.clip.label,
        algorithm=job.spec.label,
        qp=qp,
        kbps=summary["kbps"],
        psnr_y=y,
        psnr_u=u,
        psnr_v=v,
        stream=stream,
        reconstruction=reconstruction,
        level=summary["level"],
        encode_seconds=summary["encode_seconds"],
        **{column: known(summary[column]) for column in WORK_COLUMNS},
    )


def _bd_rate(anchor: list[RatePoint], curve: list[RatePoint], plane: str) -> float | None:
    return bjontegaard.bd_rate(rates_and_psnrs(anchor, plane), rates_and_psnrs(curve, plane))


def _saving(anchor: list[RatePoint], curve: list[RatePoint], work: Callable[[RatePoint], float | None]) -> float | None:
    """In percent of the anchor's work, as a mean over the QPs that both have."""
    anchor_work = {point.qp: work(point) for point in anchor}
    savings = []
    for point in curve:
        theirs, own = anchor_work.get(point.qp), work(point)
        if theirs and own is not None:
            savings.append(100 * (theirs - own) / theirs)
    return fmean(savings) if savings else None


def _mean_deltas(deltas: list[Delta]) -> list[Delta]:
    """Each search's means over the sequences. A figure that one sequence lacks has no mean."""
    sequences = {delta.sequence for delta in deltas}
    means = []
    for algorithm in dict.fromkeys(delta.algorithm for delta in deltas):
        own = [delta for delta in deltas if delta.algorithm == algorithm]
        figures: dict[str, Any] = {}
        for column in Delta._fields[2:]:
            values = [getattr(delta, column) for delta in own]
            is_complete = len(values) == len(sequences) and None not in values
            figures[column] = fmean(values) if is_complete else None
        means.append(Delta("Mean", algorithm, **figures))
    return means
