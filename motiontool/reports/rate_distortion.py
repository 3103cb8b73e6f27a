"""The tables of `rd`, and what its report holds."""

from __future__ import annotations

import numpy as np

from motiontool.experiments.rd import Delta, RatePoint, curves_of
from motiontool.io.results.folder import file_stem
from motiontool.reports.content import Curve, Curves, Plot, Section
from motiontool.reports.tables import TextTable, figure


def points_table(points: list[RatePoint]) -> TextTable:
    rows = [
        [point.sequence, point.algorithm, str(point.qp), figure(point.kbps, 2)]
        + [figure(value, 3) for value in (point.psnr_y, point.psnr_u, point.psnr_v)]
        + [figure(point.points_per_block, 2)]
        for point in points
    ]
    return TextTable(["Sequence", "Search", "QP", "kbit/s", "Y, dB", "U, dB", "V, dB", "Points"], rows, 2)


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
        for delta in deltas
    ]
    return TextTable(header, [row[: len(header)] for row in rows], 2)


def rd_sections(points: list[RatePoint], deltas: list[Delta], anchor: str, bitrate: float | None) -> list[Section]:
    text = (
        f"Luma, against {anchor}; a negative BD-rate is a saving. A cell is empty where the curves do not rise "
        "throughout or do not overlap, or where no two QPs bracket the bit rate. Click a heading to sort."
    )
    sections = [Section("Overview", text, [deltas_table(deltas, bitrate)], [])]
    for number, sequence in enumerate(dict.fromkeys(point.sequence for point in points), 1):
        own = [point for point in points if point.sequence == sequence]
        arrays = {algorithm: np.array(sorted(curve)).T for (_, algorithm), curve in curves_of(own).items()}
        curves = [Curve(algorithm, rates, [psnrs]) for algorithm, (rates, psnrs) in arrays.items()]
        data = Curves(sequence, curves, "Bit rate, kbit/s", ["Luma PSNR, dB"])
        plot = Plot(f"rd-{file_stem(number, sequence)}", "Quality against bit rate", data)
        sections.append(Section(sequence, "", [points_table(own)], [plot]))
    return sections
