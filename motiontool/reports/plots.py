"""Figures for the reports and for papers. They are drawn at the size that they are printed at, and have no title."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from itertools import cycle, pairwise
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from motiontool.reports.content import Curve, Curves, Plot, Point, pareto_front

# Okabe and Ito's colours, which colour-blind readers can tell apart. The markers do the same in black and white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C6D31")
MARKERS = "os^Dv<>"
STYLE: Any = {
    "font.size": 8,
    "legend.fontsize": 7.5,
    "legend.handlelength": 1.6,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.4,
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
# Of a two-column article. At these sizes the lettering is that of a caption.
COLUMN_INCHES, PAGE_INCHES = 3.17, 6.48
LABEL_SIZE = 7
# The loss axis is linear up to this many decibels, and logarithmic beyond.
LINEAR_LOSS = 0.1
DIRECTIONS = ((1, 0), (0, 1), (-1, 0), (0, -1), (0.9, 0.9), (-0.9, 0.9), (0.9, -0.9), (-0.9, -0.9))


def files_of(plot: Plot) -> dict[str, bytes]:
    """The figure as SVG and as PDF, by extension."""
    files = {}
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        data = plot.data
        figure = curves_figure(*data) if isinstance(data, Curves) else trade_off_figure(*data, plot.is_wide)
        figure.draw_without_rendering()
        figure.set_layout_engine("none")  # Laying it out takes most of the time, and once is enough.
        for extension, undated in (("svg", {"Date": None}), ("pdf", {"CreationDate": None})):
            figure.savefig(file := io.BytesIO(), format=extension, metadata=undated)
            files[extension] = file.getvalue()
    return files


def curves_figure(
    curves: Sequence[Curve], x_label: str, y_labels: Sequence[str], marks: Sequence[float] = ()
) -> Figure:
    labels = [textwrap.fill(curve.label, 44, break_on_hyphens=False) for curve in curves]
    columns = max(1, min(4, 52 // (7 + max(map(len, labels)))))
    legend_lines = any(labels) * (math.ceil(len(curves) / columns) + sum(label.count("\n") for label in labels))
    height = 0.15 * legend_lines + (2.3 if len(y_labels) == 1 else 0.5 + 1.15 * len(y_labels))
    figure = Figure((COLUMN_INCHES, height), layout="constrained")
    panels = figure.subplots(len(y_labels), sharex=True, squeeze=False)[:, 0]
    for number, (axes, y_label) in enumerate(zip(panels, y_labels, strict=True)):
        _draw_curves(axes, curves, number, y_label)
        if marks:
            axes.vlines(marks, 0, 1, "#777777", ":", transform=axes.get_xaxis_transform(), lw=0.7)
    panels[-1].set_xlabel(x_label)
    panels[-1].xaxis.set_major_locator(ticker.MaxNLocator(5, integer=x_label == "Frame", steps=[1, 2, 5, 10]))
    figure.align_ylabels()
    if any(labels):
        figure.legend(panels[0].lines, labels, loc="outside upper center", ncols=columns)
    return figure


def _draw_curves(axes: Axes, curves: Sequence[Curve], panel: int, y_label: str) -> None:
    for curve, colour, marker in zip(curves, ("black", *COLOURS), "." + MARKERS, strict=False):
        values = np.where(np.isfinite(curve.ys[panel]), curve.ys[panel], np.nan)
        axes.plot(curve.x, values, color=colour, marker=marker, ms=2.8, markevery=max(1, len(values) // 8), lw=0.8)
    axes.set_ylabel(y_label)
    low, high = axes.dataLim.intervaly
    if y_label.startswith("Loss"):
        _loss_axis(axes)
    elif y_label.startswith("Points") and 0 < 8 * low < high:
        axes.set_yscale("log")
        _plain_log_ticks(axes.yaxis, high / low)


def _loss_axis(axes: Axes) -> None:
    """One poor search would squeeze all the others on a linear axis."""
    low, high = axes.dataLim.intervaly
    if max(-low, high) > 5 * LINEAR_LOSS:
        axes.set_yscale("symlog", linthresh=LINEAR_LOSS, linscale=0.6)
        ticks = [side * size for side in (-1, 1) for size in (0.1, 0.3, 1, 3, 10, 30)]
        axes.yaxis.set_major_locator(ticker.FixedLocator(sorted([0, *ticks])))
        axes.yaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axes.yaxis.set_minor_locator(ticker.NullLocator())


def _plain_log_ticks(axis: Any, span: float) -> None:
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if span < 150 else (1,)))
    axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axis.set_minor_locator(ticker.NullLocator())


def trade_off_figure(points: Sequence[Point], cost_label: str, loss_label: str, is_wide: bool = False) -> Figure:
    """A point whose cost is unknown becomes a level line."""
    levels = [point for point in points if math.isfinite(point.loss) and math.isnan(point.cost)]
    points = [point for point in points if math.isfinite(point.loss) and point.cost > 0]
    figure = Figure((PAGE_INCHES, 4.4) if is_wide else (COLUMN_INCHES, 2.6), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=cost_label, ylabel=textwrap.fill(loss_label, 36))
    for level, colour in zip(levels, cycle(COLOURS[::2]), strict=False):
        axes.axhline(level.loss, color=colour, lw=0.8, ls="--", label=f"{level.label} (cost unknown)")
    front = pareto_front([point for point in points if point.is_comparable])
    if points and (span := max(point.cost for point in points) / min(point.cost for point in points)) > 5:
        axes.set_xscale("log")
        _plain_log_ticks(axes.xaxis, span)
    for is_comparable, fill, label in ((True, "#777777", None), (False, "white", "Not compiled: time not comparable")):
        if chosen := [point[1:3] for point in points if point.is_comparable == is_comparable]:
            x, y = np.transpose(chosen)
            axes.scatter(x, y, s=12, c=fill, edgecolors="#777777", linewidths=0.8, label=label)
    costs, losses = [point.cost for point in front], [point.loss for point in front]
    (line,) = axes.step(costs, losses, "o-", where="post", color=COLOURS[1], ms=4, lw=0.9, label="Pareto front")
    _loss_axis(axes)
    axes.margins(0.12)
    figure.legend(loc="outside upper right", ncols=3 if is_wide else 1)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    if points:
        _label_points(axes, [*front, *(point for point in points if point not in front)], len(front), line)
    return figure


def _label_points(axes: Axes, points: Sequence[Point], bold: int, line: Any) -> None:
    """Puts each label in the nearest spot that is free of points, lines and other labels."""
    to_points = 72 / axes.figure.dpi
    places = axes.transData.transform([point[1:3] for point in points]) * to_points
    left, bottom, right, top = np.array(axes.bbox.extents) * to_points
    corners = axes.transData.transform(line.get_path().vertices.reshape(-1, 2)) * to_points
    # Each obstacle is a box, as its centre and half of its sides.
    taken = [(x, y, 2.5, 2.5) for x, y in places] + [
        (*(a + b) / 2, *abs(a - b) / 2 + 0.8) for a, b in pairwise(corners)
    ]
    levels = [(1, np.asarray(level.get_ydata())[0]) for level in axes.lines[:-1]]
    taken += [(0, axes.transData.transform(level)[1] * to_points, right, 0.8) for level in levels]
    for number, (point, (x, y)) in enumerate(zip(points, places, strict=True)):
        text = axes.annotate(
            point.label.replace(":", ":\n") if len(point.label) > 20 else point.label,
            (point.cost, point.loss),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            size=LABEL_SIZE,
            weight="bold" if number < bold else "normal",
        )
        half_width, half_height = np.array(text.get_window_extent().size) * to_points / 2 + (1, 0.3)
        spots = [
            (gap, (half_width + gap) * across, (half_height + gap) * up)
            for gap in range(3, 90, 5)
            for across, up in DIRECTIONS
        ]
        free = (
            (gap, dx, dy)
            for gap, dx, dy in spots
            if left + half_width < x + dx < right - half_width
            and bottom + half_height < y + dy < top - half_height
            and all(abs(x + dx - u) >= half_width + w or abs(y + dy - v) >= half_height + h for u, v, w, h in taken)
        )
        gap, dx, dy = next(free, spots[0])
        text.xyann = dx, dy
        taken.append((x + dx, y + dy, half_width, half_height))
        if gap > 3:
            end = dx - np.clip(dx, -half_width, half_width), dy - np.clip(dy, -half_height, half_height)
            leader = {"arrowstyle": "-", "color": "#999999", "lw": 0.5, "shrinkA": 0, "shrinkB": 2}
            axes.annotate("", (point.cost, point.loss), end, textcoords="offset points", arrowprops=leader, zorder=1)
