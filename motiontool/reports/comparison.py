"""What the report of a comparison holds."""

from __future__ import annotations

import math

import numpy as np

from motiontool.experiments.batch import Job
from motiontool.experiments.compare import Result, frames_of, means_of
from motiontool.io.results.folder import file_stem
from motiontool.reports.content import Curve, Curves, Plot, Point, Section, TradeOff, pareto_front, plots_of_curves
from motiontool.reports.tables import comparison_table

TITLE = "Motion search comparison"
POINTS = "Points per block"
MAX_PLOTTED_FRAMES = 1000
CAP_NOTE = " The PSNR leaves out perfect frames. Loss and the plots count each as better than any other frame."
SMALL_LOSS = 0.1


def comparison_sections(jobs: list[Job], results: list[Result]) -> list[Section]:
    sequences = list(dict.fromkeys(result.sequence for result in results))
    sections = [_overview(means, sequences)] if (means := means_of(results)) else []
    for number, sequence in enumerate(sequences, 1):
        rows = [result for result in results if result.sequence == sequence]
        step = math.ceil(max(row.frames for row in rows) / MAX_PLOTTED_FRAMES)
        curves = _curves([job for job in jobs if job.summary and job.clip.label == sequence], step)
        frames = "each frame" if step == 1 else f"one frame in {step}"
        caption = f"PSNR, loss against {curves[0].label} and points of {frames}"
        data = Curves(curves, "Frame", ("Luma PSNR, dB", "Loss, dB", POINTS))
        tables = [comparison_table(rows, with_sequence=False)] if len(sequences) > 1 else []
        sections.append(
            Section(sequence, "", tables, plots_of_curves(f"frames-{file_stem(number, sequence)}", caption, data))
        )
    return sections


def _overview(means: list[Result], sequences: list[str]) -> Section:
    first, has_extra = means[0], any(row.extra_points_per_block for row in means)
    losses = [first.psnr_y_capped - row.psnr_y_capped for row in means]
    by_points = [
        Point(row.algorithm, (row.points_per_block or math.nan) + (row.extra_points_per_block or 0), loss)
        for row, loss in zip(means, losses, strict=True)
    ]
    by_time = [
        Point(row.algorithm, row.milliseconds or math.nan, loss, bool(row.compiled))
        for row, loss in zip(means, losses, strict=True)
    ]
    scope = f"On average over {len(sequences)} sequences" if len(sequences) > 1 else f"On {sequences[0]}"
    loss_label, points_label = f"Loss against {first.algorithm}, dB", POINTS + ", extra points included" * has_extra
    table = comparison_table(means, with_sequence=False)
    note = (
        f"PSNR is that of the luma prediction. Loss and percent are against {first.algorithm}."
        f"{CAP_NOTE * any(row.perfect_frames for row in means)} Click a heading to sort. {table.note}"
    )
    plots = [
        Plot(
            "quality-points",
            "Loss against search points. Lower left is better",
            TradeOff(by_points, points_label, loss_label),
        ),
        Plot("quality-time", "Loss against search time", TradeOff(by_time, "Search time, ms per frame", loss_label)),
    ]
    return Section(
        "Overview",
        _answer(scope, by_points, first.psnr_y_capped) + " These counts include the extra points." * has_extra,
        [table._replace(note=note)],
        plots,
    )


def _answer(scope: str, points: list[Point], first_psnr: float) -> str:
    best = min(points, key=lambda point: point.loss)

    def price(point: Point) -> str:
        return f" with {point.cost:.1f} points per block" * math.isfinite(point.cost)

    sentences = [f"{scope}, {best.label} predicts best, at {first_psnr - best.loss:.2f} dB{price(best)}."]
    front = [point for point in pareto_front([point for point in points if point.cost > 0]) if point is not best]
    close = [point for point in front if point.loss - best.loss <= SMALL_LOSS]
    for point in dict.fromkeys([*(close[:1] or front[-1:]), *front[:1]]):
        subject = f"The cheapest, {point.label}," if point is front[0] else point.label
        sentences.append(f"{subject} is {point.loss - best.loss:.2f} dB below that{price(point)}.")
    return " ".join(sentences)


def _curves(jobs: list[Job], step: int) -> list[Curve]:
    """Each frame's loss is against the same frame of the first job."""
    curves, yardstick = [], dict[float, float]()
    for job in jobs:
        rows = frames_of(job, "frame", "psnr_y", "points_per_block", "extra_points_per_block")
        frames, psnr, points, extra = np.array([row for row in rows if step == 1 or row[0] % step == 0]).T
        yardstick = yardstick or dict(zip(frames.tolist(), psnr.tolist(), strict=True))
        losses = [
            yardstick.get(frame, math.nan) - value for frame, value in zip(frames.tolist(), psnr.tolist(), strict=True)
        ]
        curves.append(Curve(job.spec.label, frames, (psnr, np.array(losses), points + np.nan_to_num(extra))))
    return curves
