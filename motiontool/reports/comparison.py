"""What the report of a comparison holds."""

from __future__ import annotations

import math
from itertools import islice

import numpy as np

from motiontool.experiments.batch import Job
from motiontool.experiments.compare import Result, frames_of, means_of
from motiontool.io.results.folder import file_stem
from motiontool.reports.content import Curve, Curves, Plot, Point, Section, TradeOff
from motiontool.reports.tables import comparison_table

TITLE = "Motion search comparison"
POINTS = "Points per block, extra points included"
MAX_PLOTTED_FRAMES = 1000
CAP_NOTE = " The PSNR leaves out perfect frames. Loss and the plots count each as better than any other frame."


def comparison_sections(jobs: list[Job], results: list[Result]) -> list[Section]:
    sequences = list(dict.fromkeys(result.sequence for result in results))
    means = means_of(results)
    scope = f"Means over {len(sequences)} sequences" if len(sequences) > 1 else "".join(sequences)
    by_points = [
        Point(row.algorithm, (row.points_per_block or math.nan) + (row.extra_points_per_block or 0), row.psnr_y_capped)
        for row in means
    ]
    by_time = [
        Point(row.algorithm, row.milliseconds or math.nan, row.psnr_y_capped, bool(row.compiled)) for row in means
    ]
    overview = Section(
        "Overview",
        f"{scope}. PSNR is that of the luma prediction, and points are per block. Loss and percent are against "
        f"{jobs[0].spec.label}.{CAP_NOTE * any(row.perfect_frames for row in results)} Click a heading to sort.",
        [comparison_table(means, with_sequence=False)],
        [
            Plot(
                "quality-points",
                "Quality against search points",
                TradeOff(scope, by_points, POINTS),
            ),
            Plot("quality-time", "Quality against time", TradeOff(scope, by_time, "Search time a frame, ms")),
        ]
        if means
        else [],
    )
    sections = [overview]
    for number, sequence in enumerate(sequences, 1):
        rows = [result for result in results if result.sequence == sequence]
        step = math.ceil(max(row.frames for row in rows) / MAX_PLOTTED_FRAMES)
        curves = [_curve(job, step) for job in jobs if job.summary and job.clip.label == sequence]
        caption = "PSNR and points of " + ("each frame" if step == 1 else f"one frame in {step}")
        data = Curves(sequence, curves, "Frame", ("Luma PSNR, dB", POINTS))
        plot = Plot(f"frames-{file_stem(number, sequence)}", caption, data)
        tables = [comparison_table(rows, with_sequence=False)] if len(sequences) > 1 else []
        sections.append(Section(sequence, "", tables, [plot]))
    return sections


def _curve(job: Job, step: int) -> Curve:
    rows = islice(frames_of(job, "frame", "psnr_y", "points_per_block", "extra_points_per_block"), 0, None, step)
    frames, psnr, points, extra = np.array(list(rows)).T
    return Curve(job.spec.label, frames, (psnr, points + np.nan_to_num(extra)))
