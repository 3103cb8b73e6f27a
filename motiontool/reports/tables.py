"""The tables of a comparison."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from motiontool.experiments.compare import Result, means_of
from motiontool.reports.text_table import UNCOMPILED_MARK, Measure, PaperTable, TextTable, figure

UNCOMPILED_NOTE = "* Not compiled, so this time is not comparable with the others."


def comparison_table(results: Sequence[Result], with_sequence: bool = True) -> TextTable:
    has_perfect = any(row.perfect_frames for row in results)
    is_repeated = any(row.search_seconds_spread is not None for row in results)
    columns: list[tuple[str, int, bool, Callable[[Result], float | None]]] = [
        ("PSNR, dB", 3, True, lambda row: row.psnr_y_mean),
        ("Perfect frames", 0, has_perfect, lambda row: row.perfect_frames),
        ("Capped PSNR, dB", 3, has_perfect, lambda row: row.psnr_y_capped),
        ("Loss, dB", 3, True, lambda row: row.psnr_loss),
        ("Points per block", 2, True, lambda row: row.points_per_block),
        ("Points, %", 1, True, lambda row: row.points_percent),
        (
            "Sub-pixel points",
            2,
            any(row.subpel_points_per_block for row in results),
            lambda row: row.subpel_points_per_block,
        ),
        ("Extra points", 2, any(row.extra_points_per_block for row in results), lambda row: row.extra_points_per_block),
        ("Interpolated, dB", 3, any(row.psnr_y_interpolated for row in results), lambda row: row.psnr_y_interpolated),
        ("Vector bits", 0, True, lambda row: row.mv_bits),
        ("ms per frame", 2, True, lambda row: row.milliseconds),
        ("Given, %", 1, any(row.given_percent is not None for row in results), lambda row: row.given_percent),
        (
            "Spread, ms",
            2,
            is_repeated,
            lambda row: row.search_seconds_spread and 1000 * row.search_seconds_spread / row.frames,
        ),
    ]
    shown = [(title, decimals, value) for title, decimals, matters, value in columns if matters]
    header = ["Sequence", "Search", *(title for title, _, _ in shown)]
    rows = [
        [row.sequence, row.algorithm, *(figure(value(row), decimals) for _, decimals, value in shown)]
        for row in results
    ]
    for row, cells in zip(results, rows, strict=True):
        cells[header.index("ms per frame")] += "" if row.compiled else UNCOMPILED_MARK
    inferred = ", ".join(dict.fromkeys(row.algorithm for row in results if row.inferred_percent))
    notes = [UNCOMPILED_NOTE] * (not all(row.compiled for row in results))
    note = " ".join(notes + [f"The reference frames of {inferred} are inferred."] * bool(inferred))
    skipped = 0 if with_sequence else 1
    return TextTable(header[skipped:], [row[skipped:] for row in rows], 2 - skipped, note)


def full_comparison_table(results: list[Result]) -> TextTable:
    """With the means at the end, where there is more than one sequence."""
    return comparison_table(results + (means_of(results) if len({row.sequence for row in results}) > 1 else []))


def paper_comparison(results: list[Result]) -> PaperTable:
    """The PSNR and the points for each clip, and the lesser figures only as means."""
    clips = list(dict.fromkeys(row.sequence for row in results))
    mean_name = next(name for name in ("Mean", "Mean of all", f"Mean of {len(clips)}") if name not in clips)
    means = [row._replace(sequence=mean_name) for row in means_of(results)]
    every = results + means * (len(clips) > 1)
    is_capped = any(row.perfect_frames for row in results)

    def measure(title: str, rows: list[Result], column: str, best: Callable[[list[float]], float]) -> Measure:
        cells: dict[str, dict[str, str]] = {}
        for row in rows:
            mark = UNCOMPILED_MARK * (column == "milliseconds" and not row.compiled)
            cells.setdefault(row.sequence, {})[row.algorithm] = figure(getattr(row, column), 2) + mark
        return Measure(title, cells, best)

    brief = means if len(clips) > 1 else results
    optional = [
        ("PSNR of interpolated frames, dB", every, "psnr_y_interpolated", max),
        ("Points per block", every, "points_per_block", min),
        ("Sub-pixel points per block", brief, "subpel_points_per_block", min),
        ("Extra points per block", brief, "extra_points_per_block", min),
        ("Search time, ms per frame", brief, "milliseconds", min),
    ]
    measures = [measure("Luma PSNR, dB", every, "psnr_y_capped" if is_capped else "psnr_y_mean", max)]
    measures += [measure(*item) for item in optional if any(getattr(row, item[2]) for row in item[1])]
    notes = [
        comparison_table(results).note,
        "A perfect frame counts as slightly better than any other can be." * is_capped,
    ]
    return PaperTable(list(dict.fromkeys(row.algorithm for row in results)), measures, " ".join(filter(None, notes)))
