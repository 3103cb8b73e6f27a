"""Figures for the reports and for papers."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from motiontool.reports.content import Curve, Curves, Point, TradeOff

# Okabe and Ito's colours, which colour-blind readers can tell apart. The markers do the same in black and white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C6D31")
MARKERS = "os^Dv<>"
STYLE: Any = {
    "font.size": 9,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "axes.axisbelow": True,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "motiontool",
    "pdf.fonttype": 42,
}
WIDTH_INCHES = 10
DIRECTIONS = ((1, 0), (0, 1), (-1, 0), (0, -1), (0.8, 0.8), (-0.8, 0.8), (0.8, -0.8), (-0.8, -0.8))


def files_of(data: Curves | TradeOff) -> dict[str, bytes]:
    """The figure as SVG and as PDF, by extension."""
    files = {}
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = curves_figure(*data) if isinstance(data, Curves) else trade_off_figure(*data)
        for extension, undated in (("svg", {"Date": None}), ("pdf", {"CreationDate": None})):
            figure.savefig(file := io.BytesIO(), format=extension, metadata=undated)
            files[extension] = file.getvalue()
    return files


def curves_figure(title: str, curves: Sequence[Curve], x_label: str, y_labels: Sequence[str]) -> Figure:
    """A row of panels for every seven curves, each with the first curve in black to go by."""
    first, *others = curves
    per_row = math.ceil(len(others) / math.ceil(len(others) / len(COLOURS))) if others else 1
    groups = [others[start : start + per_row] for start in range(0, max(len(others), 1), per_row)]
    columns = max(1, min(8, 140 // (8 + max(len(curve.label) for curve in curves))))
    legend_inches = 0.2 * math.ceil((per_row + 1) / columns) + 0.1
    panel_inches = 2.5 if len(y_labels) > 1 else 4.2
    row_inches = legend_inches + panel_inches + 0.6
    height = 0.35 + row_inches * len(groups)
    figure = Figure((WIDTH_INCHES, height))
    figure.text(0.01, 1 - 0.1 / height, title, va="top", size=11, weight="bold")
    for row, group in enumerate(groups):
        bottom = (row_inches * (len(groups) - 1 - row) + 0.5) / height
        share = 1 / len(y_labels)
        for column, y_label in enumerate(y_labels):
            axes = figure.add_axes((0.07 + column * share, bottom, share - 0.09, panel_inches / height))
            _draw_curves(axes, [first, *group], column)
            axes.set(xlabel=x_label, ylabel=y_label)
        corner = (0.06, bottom + panel_inches / height)
        labels = [curve.label for curve in (first, *group)]
        figure.legend(axes.lines, labels, loc="lower left", bbox_to_anchor=corner, ncols=columns)
    return figure


def _draw_curves(axes: Axes, curves: Sequence[Curve], column: int) -> None:
    for curve, colour, marker in zip(curves, ("black", *COLOURS), "." + MARKERS, strict=False):
        values = np.where(np.isfinite(curve.ys[column]), curve.ys[column], np.nan)
        axes.plot(curve.x, values, color=colour, marker=marker, ms=3.5, markevery=max(1, len(values) // 12), lw=1)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    low, high = axes.dataLim.intervaly
    if 0 < 8 * low < high:
        axes.set_yscale("log")
        _plain_log_ticks(axes.yaxis, high / low)


def _plain_log_ticks(axis: Any, span: float) -> None:
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if span < 2000 else (1,)))
    axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axis.set_minor_locator(ticker.NullLocator())


def pareto_front(points: Sequence[Point]) -> list[Point]:
    """The points that no other beats on both cost and quality, cheapest first."""
    front: list[Point] = []
    for point in sorted(points, key=lambda point: (point.cost, -point.quality)):
        if not front or point.quality > front[-1].quality or point[1:3] == front[-1][1:3]:
            front.append(point)
    return front


def trade_off_figure(title: str, points: Sequence[Point], cost_label: str) -> Figure:
    """A point whose cost is unknown becomes a level line."""
    levels = [point for point in points if math.isfinite(point.quality) and math.isnan(point.cost)]
    points = [point for point in points if math.isfinite(point.quality) and point.cost > 0]
    figure = Figure((WIDTH_INCHES, 6.5 if len(points) > 12 else 4.5))
    axes = figure.add_axes((0.08, 0.1, 0.89, 0.82))
    axes.set(xlabel=cost_label, ylabel="Mean luma PSNR, dB")
    axes.set_title(title, loc="left", weight="bold")
    for level, colour in zip(levels, cycle(COLOURS[::2]), strict=False):
        axes.axhline(level.quality, color=colour, lw=1, ls="--", label=f"{level.label} (cost unknown)")
    if not points:
        return figure
    front = pareto_front([point for point in points if point.is_comparable])
    span = max(point.cost for point in points) / min(point.cost for point in points)
    if span > 5:
        axes.set_xscale("log")
        _plain_log_ticks(axes.xaxis, span)
    for is_comparable, fill, label in ((True, "#777777", None), (False, "white", "Not compiled: time not comparable")):
        if chosen := [point[1:3] for point in points if point.is_comparable == is_comparable]:
            x, y = np.transpose(chosen)
            axes.scatter(x, y, s=22, c=fill, edgecolors="#777777", label=label)
    costs, qualities = [point.cost for point in front], [point.quality for point in front]
    axes.step(costs, qualities, "o-", where="post", color=COLOURS[1], ms=6, lw=1.2, label="Pareto front")
    axes.margins(0.09)
    axes.legend(loc="lower right")
    _label_points(axes, [*front, *(point for point in points if point not in front)], len(front))
    return figure


def _label_points(axes: Axes, points: Sequence[Point], bold: int) -> None:
    """Puts each label in the nearest free spot around its point."""
    axes.autoscale_view()
    to_points = 72 / axes.figure.dpi
    places = axes.transData.transform([point[1:3] for point in points]) * to_points
    left, bottom, right, top = np.array(axes.bbox.extents) * to_points
    taken = [(x, y, 3.0, 3.0) for x, y in places]
    for number, (point, (x, y)) in enumerate(zip(points, places, strict=True)):
        half_width, half_height = 2.7 * len(point.label) + 1, 5.0
        spots = [
            (gap, (half_width + gap) * across, (half_height + gap) * up)
            for gap in range(4, 120, 7)
            # The front's own line runs to the right of its points, and below them.
            for across, up in ((-0.8, 0.8),) * (number < bold) + DIRECTIONS
        ]
        free = (
            (gap, dx, dy)
            for gap, dx, dy in spots
            if left + half_width < x + dx < right - half_width
            and bottom + half_height < y + dy < top - half_height
            and all(abs(x + dx - u) >= half_width + w or abs(y + dy - v) >= half_height + h for u, v, w, h in taken)
        )
        gap, dx, dy = next(free, spots[0])
        taken.append((x + dx, y + dy, half_width, half_height))
        axes.annotate(
            point.label,
            (point.cost, point.quality),
            (dx, dy),
            textcoords="offset points",
            ha="center",
            va="center",
            size=8,
            weight="bold" if number < bold else "normal",
            arrowprops={"arrowstyle": "-", "color": "#999999", "lw": 0.6, "shrinkA": 0} if gap > 4 else None,
        )
