"""Every clip against every SPEC: the jobs, and the tables that they add up to."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import fmean
from typing import IO, Any, NamedTuple

from motiontool.analysis.pipeline import FRAME_COLUMNS
from motiontool.analysis.run import run_estimate
from motiontool.experiments.batch import Job
from motiontool.experiments.plan import Plan
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results.checksums import CHECKSUM_COLUMNS
from motiontool.io.results.csv_reader import CsvReader
from motiontool.io.results.folder import ResultFolder
from motiontool.io.results.tables import csv_line
from motiontool.search.spec import Spec


class Result(NamedTuple):
    """A row of results.csv. A figure that is unknown is None, as the loss is where the first SPEC failed."""

    sequence: str
    algorithm: str
    frames: int
    psnr_y_mean: float
    psnr_y_pooled: float
    psnr_loss: float | None
    points_per_block: float | None
    points_percent: float | None
    mv_bits: float
    search_seconds: float | None
    subpel_points_per_block: float | None
    perfect_frames: int
    psnr_y_capped: float
    extra_points_per_block: float | None
    search_seconds_spread: float | None
    compiled: int
    given_percent: float | None
    inferred_percent: float | None
    psnr_y_interpolated: float | None = None

    @property
    def milliseconds(self) -> float | None:
        """Of search time per frame."""
        return None if self.search_seconds is None else 1000 * self.search_seconds / self.frames


CLASSICS = "fs,tss,ntss,ses,4ss,ds,hexbs,arps"
COPIED = (
    "frames",
    "points_per_block",
    "mv_bits",
    "subpel_points_per_block",
    "perfect_frames",
    "psnr_y_capped",
    "extra_points_per_block",
    "given_percent",
    "inferred_percent",
)
COUNTS = ("frames", "perfect_frames")


def estimate_job(
    sequence: Sequence,
    spec: Spec,
    folder: Path | None,
    repeat: int = 1,
    keeps_vectors: bool = False,
    interpolates: bool = False,
) -> dict[str, Any]:
    write = ("frames", "checksums", *["vectors"] * keeps_vectors)
    further = {}
    if interpolates and not spec.outside:
        from motiontool.motion.rebuilding import measure_rebuilding

        further["interpolated"] = measure_rebuilding(sequence, spec)
    return run_estimate(sequence, spec, folder=folder, write=write, repeat=repeat, further=further)


def results_of(jobs: list[Job], plan: Plan) -> list[Result]:
    firsts = {job.clip.label: job.summary for job in jobs if job.spec.label == plan.specs[0].label}
    return [_result(job, job.summary, firsts[job.clip.label]) for job in jobs if job.summary]


def _result(job: Job, summary: dict[str, Any], first: dict[str, Any] | None) -> Result:
    psnr, points = _psnr(summary["psnr_y_mean"]), known(summary["points_per_block"])
    loss = percent = None
    if first:
        loss = first["psnr_y_capped"] - summary["psnr_y_capped"]
        yardstick = known(first["points_per_block"])
        percent = 100 * points / yardstick if yardstick and points is not None else None
    return Result(
        sequence=job.clip.label,
        algorithm=job.spec.label,
        psnr_y_mean=psnr,
        psnr_y_pooled=_psnr(summary["psnr_y_pooled"]),
        psnr_loss=loss,
        points_percent=percent,
        search_seconds=known(summary["timing"]["search_seconds"]),
        search_seconds_spread=summary["timing"]["search_seconds_spread"],
        compiled=int(summary["timing"]["compiled"]),
        psnr_y_interpolated=_psnr(summary["interpolated"]["psnr_y_mean"]) if "interpolated" in summary else None,
        **{name: known(summary.get(name)) for name in COPIED},
    )


def known(figure: Any) -> Any:
    """A summary that is fresh has NaN where one that has been stored has None."""
    return None if figure is None or math.isnan(figure) else figure


def _psnr(stored: float | None) -> float:
    return math.inf if stored is None else stored


def means_of(results: list[Result]) -> list[Result]:
    """Each search's mean, in which every sequence weighs the same. A search that lacks one has no mean.

    Frames add up, and the time is such that it gives the mean time per frame.
    """
    sequences = len({result.sequence for result in results})
    means = []
    for algorithm in dict.fromkeys(result.algorithm for result in results):
        rows = [result for result in results if result.algorithm == algorithm]
        if len(rows) == sequences:
            figures: dict[str, Any] = {
                name: (sum if name in COUNTS else _mean)(getattr(row, name) for row in rows)
                for name in Result._fields[2:]
            }
            for name in ("search_seconds", "search_seconds_spread"):
                if figures[name] is not None:
                    figures[name] = figures["frames"] * fmean(getattr(row, name) / row.frames for row in rows)
            means.append(Result("Mean", algorithm, **figures))
    return means


def _mean(values: Iterable[float | None]) -> float | None:
    """Over the finite values, where there are any."""
    listed = list(values)
    given = [value for value in listed if value is not None]
    if len(given) < len(listed):
        return None
    return fmean(list(filter(math.isfinite, given)) or given[:1])


def write_tables(folder: ResultFolder, jobs: list[Job], results: list[Result]) -> None:
    folder.create("results.csv").writelines([csv_line(Result._fields), *map(csv_line, results)])
    _gather(folder.create("frames.csv"), jobs, "frames.csv", FRAME_COLUMNS)
    _gather(folder.create("checksums.csv"), jobs, "checksums.csv", CHECKSUM_COLUMNS)


def write_vectors(folder: ResultFolder, plan: Plan, jobs: list[Job]) -> dict[str, dict[str, str]]:
    """Returns the files' names, by sequence and search."""
    names: dict[str, dict[str, str]] = {}
    for job in jobs:
        if job.summary and job.folder:
            name = names.setdefault(job.clip.label, {})[job.spec.label] = f"vectors/{job.file_stem(plan)}.csv"
            folder.link(job.folder / "vectors.csv", name)
    return names


def _gather(file: IO[bytes], jobs: list[Job], name: str, columns: tuple[str, ...]) -> None:
    """Joins one table of every job, with the sequence and the search in front."""
    file.write(csv_line(["sequence", "algorithm", *columns]))
    for job in jobs:
        prefix = csv_line([job.clip.label, job.spec.label, ""])[:-1]
        file.writelines(prefix + line for line in _job_lines(job, name))


def frames_of(job: Job, *columns: str) -> Iterator[list[float]]:
    """Those figures of each frame of a job that has kept its files."""
    if job.summary and job.folder:
        with CsvReader(job.folder / "frames.csv", columns) as reader:
            yield from ([reader.number_or_nan(cells, column) for column in columns] for cells in reader)


def _job_lines(job: Job, name: str) -> Iterator[bytes]:
    if job.summary and job.folder:
        with (job.folder / name).open("rb") as table:
            next(table)
            yield from table
