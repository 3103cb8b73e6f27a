"""The tables that papers print, and their Markdown and LaTeX forms."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from motiontool.experiments.compare import Result, means_of

LATEX_ESCAPES = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
}


class TextTable(NamedTuple):
    """The first `labels` columns are users' text, and the rest figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int

    @property
    def numeric(self) -> range:
        return range(self.labels, len(self.header))


def figure(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"


def comparison_table(results: Sequence[Result], with_sequence: bool = True) -> TextTable:
    header = ["Sequence", "Search", "PSNR, dB", "Loss, dB", "Points", "Points, %", "Vector bits", "ms a frame"]
    rows = [
        [
            *(result.sequence, result.algorithm, figure(result.psnr_y_mean, 3), figure(result.psnr_loss, 3)),
            *(figure(result.points_per_block, 2), figure(result.points_percent, 1), figure(result.mv_bits, 0)),
            figure(1000 * result.search_seconds / result.frames, 2),
        ]
        for result in results
    ]
    if any(result.subpel_points_per_block for result in results):
        header.insert(6, "Sub-pixel points")
        for row, result in zip(rows, results, strict=True):
            row.insert(6, figure(result.subpel_points_per_block, 2))
    return TextTable(header, rows, 2) if with_sequence else TextTable(header[1:], [row[1:] for row in rows], 1)


def full_comparison_table(results: list[Result]) -> TextTable:
    """With the means at the end, where there is more than one sequence."""
    return comparison_table(results + (means_of(results) if len({row.sequence for row in results}) > 1 else []))


def markdown(table: TextTable) -> str:
    def escaped(text: str) -> str:
        text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", text)

    rule = ["---"] * table.labels + ["---:"] * len(table.numeric)
    lines = [table.header, rule, *([escaped(cell) for cell in row] for row in table.rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def latex(table: TextTable) -> str:
    """A plain tabular, which needs no package."""

    def text(cell: str) -> str:
        return "".join(LATEX_ESCAPES.get(mark, mark) for mark in " ".join(cell.split())).replace("--", "-{}-")

    def number(cell: str) -> str:
        return cell.replace("-", "$-$").replace("inf", r"$\infty$")

    lines = [f"\\begin{{tabular}}{{{'l' * table.labels}{'r' * len(table.numeric)}}}", r"\hline"]
    lines.append(" & ".join(map(text, table.header)) + r" \\")
    for above, row in zip([None, *table.rows], table.rows, strict=False):
        if above is None or (table.labels > 1 and above[0] != row[0]):
            lines.append(r"\hline")
        lines.append(" & ".join([*map(text, row[: table.labels]), *map(number, row[table.labels :])]) + r" \\")
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])
