"""The tables that papers print, and their Markdown and LaTeX forms."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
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
    has_perfect = any(row.perfect_frames for row in results)
    columns: list[tuple[str, int, bool, Callable[[Result], float | None]]] = [
        ("PSNR, dB", 3, True, lambda row: row.psnr_y_mean),
        ("Perfect frames", 0, has_perfect, lambda row: row.perfect_frames),
        ("Capped PSNR, dB", 3, has_perfect, lambda row: row.psnr_y_capped),
        ("Loss, dB", 3, True, lambda row: row.psnr_loss),
        ("Points", 2, True, lambda row: row.points_per_block),
        ("Points, %", 1, True, lambda row: row.points_percent),
        (
            "Sub-pixel points",
            2,
            any(row.subpel_points_per_block for row in results),
            lambda row: row.subpel_points_per_block,
        ),
        ("Vector bits", 0, True, lambda row: row.mv_bits),
        ("ms a frame", 2, True, lambda row: 1000 * row.search_seconds / row.frames),
    ]
    shown = [(title, decimals, value) for title, decimals, matters, value in columns if matters]
    header = ["Sequence", "Search", *(title for title, _, _ in shown)]
    rows = [
        [row.sequence, row.algorithm, *(figure(value(row), decimals) for _, decimals, value in shown)]
        for row in results
    ]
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
