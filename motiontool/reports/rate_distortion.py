"""What the report of `rd` holds."""

from __future__ import annotations

import math

import numpy as np

from motiontool.experiments.bjontegaard import rate_differences
from motiontool.experiments.curves import RateCurves, rates_and_psnrs
from motiontool.io.results.folder import file_stem
from motiontool.reports.content import Curve, Curves, Plot, Point, Section, TradeOff, listed, plots_of_curves
from motiontool.reports.rd_tables import is_time_comparable, lead_table, points_table, with_cautions

TITLE = "Rate and distortion in H.264"
READING_NOTE = (
    "A negative BD-rate is a saving. Points include sub-pixel and extra points. A cell is empty where the curves do "
    "not rise throughout or do not overlap, or where no two QPs bracket the bit rate. Click a heading to sort."
)
NAMED_SEARCHES = 3


def rd_sections(curves: RateCurves) -> list[Section]:
    sections = []
    if len(curves.searches) > 1 or curves.bitrate:
        table = with_cautions(lead_table(curves), curves)
        table = table._replace(note=f"{table.note} {READING_NOTE}")
        sections.append(Section("Overview", _answer(curves), [table], _trade_offs(curves), leads_with_tables=True))
    for number, sequence in enumerate(curves.sequences, 1):
        stem = file_stem(number, sequence)
        plots = [*_difference_plots(curves, sequence, stem), *_curve_plots(curves, sequence, stem)]
        points = [point for point in curves.points if point.sequence == sequence]
        sections.append(Section(sequence, "", [points_table(points)], plots))
    return sections


def _answer(curves: RateCurves) -> str:
    rates = {mean.algorithm: mean.bd_rate_percent for mean in curves.means if mean.algorithm != curves.anchor}
    ranked = sorted((rate, name) for name, rate in rates.items() if rate is not None)[:NAMED_SEARCHES]
    if not ranked:
        return ""
    claims = [f"{name} needs {abs(rate):.2f}% {'more' if rate > 0 else 'fewer'} bits" for rate, name in ranked]
    scope = " on average" if len(curves.sequences) > 1 else ""
    return f"For the same luma PSNR as {curves.anchor}{scope}, {listed(claims)}."


def _trade_offs(curves: RateCurves) -> list[Plot]:
    """The mean BD-rate against the points, and against the time."""
    by_points, by_time = [], []
    for mean in curves.means:
        if mean.bd_rate_percent is not None:
            is_comparable = is_time_comparable(curves, mean.algorithm)
            by_points.append(Point(mean.algorithm, _spent(mean.points_saved_percent), mean.bd_rate_percent))
            by_time.append(Point(mean.algorithm, _spent(mean.time_saved_percent), mean.bd_rate_percent, is_comparable))
    if len(by_points) < 2:
        return []
    loss_label = f"Luma BD-rate against {curves.anchor}, %"
    return [
        Plot(
            "bd-rate-points",
            "BD-rate against search points. Lower left is better",
            TradeOff(by_points, "Search points, % of the anchor's", loss_label),
        ),
        Plot(
            "bd-rate-time",
            "BD-rate against search time",
            TradeOff(by_time, "Search time, % of the anchor's", loss_label),
        ),
    ]


def _spent(saved_percent: float | None) -> float:
    return math.nan if saved_percent is None else 100 - saved_percent


def _difference_plots(curves: RateCurves, sequence: str, stem: str) -> list[Plot]:
    """The curves of good searches lie on top of each other, and only their differences tell them apart."""
    anchor = rates_and_psnrs(curves.anchor_curve(sequence))
    lines = []
    for search in curves.searches:
        psnrs, percents = rate_differences(anchor, rates_and_psnrs(curves.curves.get((sequence, search), [])))
        if len(psnrs):
            lines.append(Curve(search, psnrs, [percents]))
    if len(lines) < 2:
        return []
    caption = f"How many more bits than {curves.anchor} each search needs on {sequence}"
    return plots_of_curves(f"rate-difference-{stem}", caption, Curves(lines, "Luma PSNR, dB", ["Bit rate change, %"]))


def _curve_plots(curves: RateCurves, sequence: str, stem: str) -> list[Plot]:
    lines = []
    for search in curves.searches:
        if curve := curves.curves.get((sequence, search)):
            rates, psnrs = np.array(sorted(rates_and_psnrs(curve))).T
            lines.append(Curve(search, rates, [psnrs]))
    caption = f"Quality against bit rate on {sequence}"
    return plots_of_curves(f"rd-{stem}", caption, Curves(lines, "Bit rate, kbit/s", ["Luma PSNR, dB"]))
