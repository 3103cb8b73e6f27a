"""The jobs of `rd`: every clip, SPEC and QP through the H.264 encoder."""

from __future__ import annotations

import dataclasses
import math
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from motiontool.analysis.estimator import Step
from motiontool.analysis.metrics import PsnrTotals, plane_errors
from motiontool.analysis.sources import open_fields
from motiontool.errors import InputError
from motiontool.experiments.batch import Job, Work, jobs_in
from motiontool.experiments.plan import Plan
from motiontool.experiments.timing import stamp
from motiontool.h264.encoder import REVISION, Encoder
from motiontool.h264.support import check_sequence, check_spec
from motiontool.io.clips.formats import planar
from motiontool.io.clips.sequence import Sequence
from motiontool.io.clips.y4m import Y4mWriter
from motiontool.io.results.folder import ResultFolder, summary_header
from motiontool.search.spec import Spec

DEFAULT_SEARCHES = "fs"
DEFAULT_OPTIONS: dict[str, object] = {"border": "extend"}
DEFAULT_QPS = (22, 27, 32, 37)
STREAM, RECONSTRUCTION = "stream.264", "reconstruction.y4m"
WORK_COLUMNS = ("points_per_block", "subpel_points_per_block", "extra_points_per_block", "search_seconds")


def check_bitrate(bitrate: float | None) -> None:
    if bitrate is not None and not 0 < bitrate < math.inf:
        raise InputError(f"The bit rate cannot be {bitrate}. Give a positive number of kbit/s.")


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


def encoding(keeps_streams: bool) -> Work:
    """A job is resumed only if these keywords are the same, so no table mixes two revisions of the encoder."""
    return partial(_encode, keeps_streams=keeps_streams, revision=REVISION)


def _encode(sequence: Sequence, spec: Spec, folder: Path | None, keeps_streams: bool, revision: int) -> dict[str, Any]:
    if revision != REVISION:
        raise InputError(f"A worker has revision {REVISION} of the encoder. Install one motiontool on all of them.")
    assert folder is not None
    totals = [PsnrTotals(8) for _ in range(1 if sequence.info.format.is_grey else 3)]
    started = time.time()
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
            "compiled": encoder.searcher is None or encoder.searcher.is_compiled,
            "stamp": stamp(started),
        }
        results.commit(summary)
    return summary


def _work_of(encoder: Encoder) -> dict[str, float]:
    """Points are means over the P pictures, and times are totals. Vectors from outside come with neither."""
    figures = {"encode_seconds": encoder.seconds, **dict.fromkeys(WORK_COLUMNS, math.nan)}
    if searcher := encoder.searcher:
        searched = encoder.pictures - 1
        figures["points_per_block"] = searcher.points / searched
        figures["subpel_points_per_block"] = searcher.subpel_points / searched
        figures["extra_points_per_block"] = searcher.extra_points / searched
        figures["search_seconds"] = searcher.seconds
    return figures
