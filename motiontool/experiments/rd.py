"""Every clip, SPEC and QP through the H.264 encoder: the jobs, and the curves that they add up to."""

from __future__ import annotations

import dataclasses
import math
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from motiontool.analysis.estimator import Step
from motiontool.analysis.metrics import PsnrTotals, plane_errors
from motiontool.analysis.sources import open_fields
from motiontool.errors import InputError
from motiontool.experiments import bjontegaard
from motiontool.experiments.batch import Job, jobs_in
from motiontool.experiments.compare import known
from motiontool.experiments.plan import Plan
from motiontool.h264.encoder import Encoder
from motiontool.h264.support import check_sequence, check_spec
from motiontool.io.clips.formats import planar
from motiontool.io.clips.sequence import Sequence
from motiontool.io.clips.y4m import Y4mWriter
from motiontool.io.results.folder import ResultFolder, summary_header
from motiontool.io.results.tables import csv_line
from motiontool.search.spec import Spec

STREAM, RECONSTRUCTION = "stream.264", "reconstruction.y4m"
SEARCH_COLUMNS = ("points_per_block", "subpel_points_per_block", "extra_points_per_block", "search_seconds")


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


class Delta(NamedTuple):
    """A row of bd.csv: one curve against the first SPEC's."""

    sequence: str
    algorithm: str
    bd_rate_percent: float | None
    bd_psnr: float | None
    bitrate: float | None
    psnr_y_at_bitrate: float | None
    lowest_kbps: float
    highest_kbps: float


def jobs_of(plan: Plan, qps: list[int]) -> list[Job]:
    for clip in plan.clips:
        check_sequence(clip.sequence)
    for spec in plan.specs:
        check_spec(spec)
        if "qp" in spec.overrides:
            raise InputError(f"{spec.label}: rd runs every search at each QP of --qp, so drop qp from the SPEC.")
    return [
        Job(job.clip, job.spec._replace(settings=job.spec.settings._replace(qp=qp)))
        for job in jobs_in(plan)
        for qp in qps
    ]


def encode_job(sequence: Sequence, spec: Spec, folder: Path | None, keeps_streams: bool = True) -> dict[str, Any]:
    assert folder is not None
    totals = [PsnrTotals(8) for _ in range(1 if sequence.info.format.is_grey else 3)]
    started = time.perf_counter()
    with (
        ResultFolder(folder, "rd", sequence.paths) as results,
        open_fields(spec, sequence) as source,
        ExitStack() as stack,
    ):
        stream, pictures = (
            results.create(name) if keeps_streams else stack.enter_context(tempfile.TemporaryFile(dir=folder))
            for name in (STREAM, RECONSTRUCTION)
        )
        encoder = Encoder(stream, sequence, spec)
        clip = Y4mWriter(pictures, dataclasses.replace(sequence.info, format=planar("420")))
        steps = source.steps(sequence) if spec.outside else (Step(frame, {}, None) for frame in sequence)
        for frame, _, estimate in steps:
            decoded = encoder.encode(frame, estimate and estimate.table)
            if keeps_streams:
                clip.write(decoded)
            for total, error in zip(totals, plane_errors(frame, decoded), strict=True):
                total.add(error)
        summary = {
            **summary_header("rd"),
            "files": results.files,
            "level": f"{encoder.finish() / 10:.1f}",
            "kbps": float(8 * encoder.stream_bytes * sequence.info.fps / encoder.pictures / 1000),
            "psnr": [total.mean for total in totals],
            **_work_of(encoder),
            "warnings": encoder.warnings + source.warnings,
            "seconds": time.perf_counter() - started,
        }
        results.commit(summary)
    return summary


def _work_of(encoder: Encoder) -> dict[str, float]:
    """Points are means over the P pictures, and times are totals. Vectors from outside come with neither."""
    figures = {"encode_seconds": encoder.seconds, **dict.fromkeys(SEARCH_COLUMNS, math.nan)}
    if searcher := encoder.searcher:
        searched = encoder.pictures - 1
        figures["points_per_block"] = searcher.points / searched
        figures["subpel_points_per_block"] = searcher.subpel_points / searched
        figures["extra_points_per_block"] = searcher.extra_points / searched
        figures["search_seconds"] = searcher.seconds
    return figures


def points_of(plan: Plan, jobs: list[Job]) -> dict[RatePoint, Path]:
    """Each finished job's row, with the folder that holds its two files."""
    points = {}
    for job in jobs:
        if job.summary and job.folder and (qp := job.spec.settings.qp) is not None:
            stem = f"{job.file_stem(plan)}_qp{qp:02d}"
            y, *chroma = (math.inf if value is None else value for value in job.summary["psnr"])
            u, v = chroma or (None, None)
            figures = {
                name: known(job.summary[name]) for name in ("kbps", "points_per_block", "subpel_points_per_block")
            }
            is_kept = STREAM in job.summary["files"]
            figures |= {
                "level": job.summary["level"],
                "stream": f"{stem}.264" * is_kept,
                "reconstruction": f"{stem}.y4m" * is_kept,
            }
            points[RatePoint(job.clip.label, job.spec.label, qp, psnr_y=y, psnr_u=u, psnr_v=v, **figures)] = job.folder
    return points


def write_curves(folder: ResultFolder, points: dict[RatePoint, Path], deltas: list[Delta]) -> None:
    for point, job_folder in points.items():
        if point.stream:
            folder.link(job_folder / STREAM, point.stream)
            folder.link(job_folder / RECONSTRUCTION, point.reconstruction)
    folder.create("rd.csv").writelines([csv_line(RatePoint._fields), *map(csv_line, points)])
    folder.create("bd.csv").writelines([csv_line(Delta._fields), *map(csv_line, deltas)])


def curves_of(points: list[RatePoint]) -> dict[tuple[str, str], list[tuple[float, float]]]:
    curves = defaultdict(list)
    for point in points:
        curves[point.sequence, point.algorithm].append((point.kbps, point.psnr_y))
    return curves


def deltas_of(points: list[RatePoint], anchor: str, bitrate: float | None) -> list[Delta]:
    curves = curves_of(points)
    return [
        Delta(
            sequence,
            algorithm,
            bjontegaard.bd_rate(curves.get((sequence, anchor), []), curve),
            bjontegaard.bd_psnr(curves.get((sequence, anchor), []), curve),
            bitrate,
            bjontegaard.psnr_at(curve, bitrate) if bitrate else None,
            min(curve)[0],
            max(curve)[0],
        )
        for (sequence, algorithm), curve in curves.items()
    ]


def mean_deltas(deltas: list[Delta]) -> list[Delta]:
    """Each search's means over the sequences. A figure that one sequence lacks has no mean."""
    count, means = len({delta.sequence for delta in deltas}), []
    for algorithm in dict.fromkeys(delta.algorithm for delta in deltas):
        columns = list(zip(*(delta[2:] for delta in deltas if delta.algorithm == algorithm), strict=True))
        figures: list[Any] = [
            fmean(values) if len(values) == count and None not in values else None for values in columns
        ]
        means.append(Delta("Mean", algorithm, *figures))
    return means
