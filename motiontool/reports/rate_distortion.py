"""The tables of `rd`, and what its report holds."""

from __future__ import annotations

import numpy as np

from motiontool.experiments.rd import Delta, RatePoint, curves_of, mean_deltas
from motiontool.io.results.folder import file_stem
from motiontool.reports.content import Curve, Curves, Section, listed, plots_of_curves
from motiontool.reports.text_table import Measure, PaperTable, TextTable, figure


def points_table(points: list[RatePoint]) -> TextTable:
    rows = [
        [point.sequence, point.algorithm, str(point.qp), figure(point.kbps, 2)]
        + [figure(value, 3) for value in (point.psnr_y, point.psnr_u, point.psnr_v)]
        + [figure(point.points_per_block, 2)]
        for point in points
    ]
    return TextTable(["Sequence", "Search", "QP", "kbit/s", "Y, dB", "U, dB", "V, dB", "Points per block"], rows, 2)


def deltas_table(deltas: list[Delta], bitrate: float | None) -> TextTable:
    header = ["Sequence", "Search", "BD-rate, %", "BD-PSNR, dB", *([f"Y at {bitrate:g} kbit/s, dB"] if bitrate else [])]
    rows = [
        [
            delta.sequence,
            delta.algorithm,
            figure(delta.bd_rate_percent, 2),
            figure(delta.bd_psnr, 3),
            figure(delta.psnr_y_at_bitrate, 3),
        ]
        for delta in _with_means(deltas)
    ]
    return TextTable(header, [row[: len(header)] for row in rows], 2)


def _with_means(deltas: list[Delta]) -> list[Delta]:
    return deltas + mean_deltas(deltas) * (len({delta.sequence for delta in deltas}) > 1)


def paper_deltas(deltas: list[Delta], anchor: str, bitrate: float | None) -> PaperTable:
    rows = [delta for delta in _with_means(deltas) if bitrate or delta.algorithm != anchor]

    def cells(column: str, decimals: int) -> dict[str, dict[str, str]]:
        clips = dict.fromkeys(row.sequence for row in rows)
        return {
            clip: {row.algorithm: figure(getattr(row, column), decimals) for row in rows if row.sequence == clip}
            for clip in clips
        }

    measures = [
        Measure("BD-rate, %", cells("bd_rate_percent", 2), min),
        Measure("BD-PSNR, dB", cells("bd_psnr", 3), max),
    ]
    measures += [Measure(f"Luma PSNR at {bitrate:g} kbit/s, dB", cells("psnr_y_at_bitrate", 2), max)] if bitrate else []
    return PaperTable(list(dict.fromkeys(row.algorithm for row in rows)), measures, f"Luma, against {anchor}.")


def paper_points(points: list[RatePoint]) -> PaperTable:
    """For one search, which has no BD-rate: the QPs take the searches' place."""

    def cells(column: str) -> dict[str, dict[str, str]]:
        clips = dict.fromkeys(point.sequence for point in points)
        return {
            clip: {f"QP {p.qp}": figure(getattr(p, column), 2) for p in points if p.sequence == clip} for clip in clips
        }

    measures = [Measure("Bit rate, kbit/s", cells("kbps"), None), Measure("Luma PSNR, dB", cells("psnr_y"), None)]
    return PaperTable(list(dict.fromkeys(f"QP {point.qp}" for point in points)), measures)


def _answer(deltas: list[Delta], anchor: str) -> str:
    rates = {mean.algorithm: mean.bd_rate_percent for mean in mean_deltas(deltas) if mean.algorithm != anchor}
    ranked = sorted((rate, name) for name, rate in rates.items() if rate is not None)
    claims = [f"{name} needs {abs(rate):.2f}% {'more' if rate > 0 else 'fewer'} bits" for rate, name in ranked[:3]]
    scope = " on average" * (len({delta.sequence for delta in deltas}) > 1)
    return f"For the same luma PSNR as {anchor}{scope}, {listed(claims)}." if claims else ""


def rd_sections(points: list[RatePoint], deltas: list[Delta], anchor: str, bitrate: float | None) -> list[Section]:
    plots, sections = [], []
    for number, sequence in enumerate(dict.fromkeys(point.sequence for point in points), 1):
        own = [point for point in points if point.sequence == sequence]
        arrays = {algorithm: np.array(sorted(curve)).T for (_, algorithm), curve in curves_of(own).items()}
        curves = [Curve(algorithm, rates, [psnrs]) for algorithm, (rates, psnrs) in arrays.items()]
        data = Curves(curves, "Bit rate, kbit/s", ["Luma PSNR, dB"])
        plots += plots_of_curves(f"rd-{file_stem(number, sequence)}", f"Quality against bit rate on {sequence}", data)
        sections.append(Section(sequence, "", [points_table(own)], []))
    note = (
        f"Luma, against {anchor}. A negative BD-rate is a saving. A cell is empty where the curves do not rise "
        "throughout or do not overlap, or where no two QPs bracket the bit rate. Click a heading to sort."
    )
    return [
        Section("Overview", _answer(deltas, anchor), [deltas_table(deltas, bitrate)._replace(note=note)], plots),
        *sections,
    ]
