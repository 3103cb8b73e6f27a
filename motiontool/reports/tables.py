"""The tables that papers print, and their Markdown and LaTeX forms."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from html import escape
from typing import NamedTuple

from motiontool.experiments.compare import Result, means_of

UNCOMPILED_MARK = "*"
UNCOMPILED_NOTE = "* Not compiled, so this time is not comparable with the others."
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
    note: str = ""

    @property
    def numeric(self) -> range:
        return range(self.labels, len(self.header))


def figure(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"


def comparison_table(results: Sequence[Result], with_sequence: bool = True) -> TextTable:
    has_perfect = any(row.perfect_frames for row in results)
    is_repeated = any(row.search_seconds_spread is not None for row in results)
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
        ("Extra points", 2, any(row.extra_points_per_block for row in results), lambda row: row.extra_points_per_block),
        ("Vector bits", 0, True, lambda row: row.mv_bits),
        ("ms a frame", 2, True, lambda row: row.milliseconds),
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
        cells[header.index("ms a frame")] += "" if row.compiled else UNCOMPILED_MARK
    inferred = ", ".join(dict.fromkeys(row.algorithm for row in results if row.inferred_percent))
    notes = [UNCOMPILED_NOTE] * (not all(row.compiled for row in results))
    note = " ".join(notes + [f"The reference frames of {inferred} are inferred."] * bool(inferred))
    skipped = 0 if with_sequence else 1
    return TextTable(header[skipped:], [row[skipped:] for row in rows], 2 - skipped, note)


def full_comparison_table(results: list[Result]) -> TextTable:
    """With the means at the end, where there is more than one sequence."""
    return comparison_table(results + (means_of(results) if len({row.sequence for row in results}) > 1 else []))


def plain(table: TextTable) -> str:
    lines = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    padded = [
        [cell.ljust(widths[i]) if i < table.labels else cell.rjust(widths[i]) for i, cell in enumerate(line)]
        for line in lines
    ]
    return "\n".join([*map("  ".join, padded), table.note]).rstrip()


def html(table: TextTable) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        sides = ["left"] * table.labels + ["right"] * len(table.numeric)
        tagged = (
            f'<{tag} style="text-align: {side}">{escape(cell)}</{tag}>' for cell, side in zip(cells, sides, strict=True)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    body = "".join(line(row, "td") for row in table.rows)
    return f"<table><thead>{line(table.header, 'th')}</thead><tbody>{body}</tbody></table>{escape(table.note)}"


def markdown(table: TextTable) -> str:
    def escaped(text: str) -> str:
        text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", text)

    rule = ["---"] * table.labels + ["---:"] * len(table.numeric)
    lines = [table.header, rule, *([escaped(cell) for cell in row] for row in table.rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{escaped(table.note)}\n" * bool(table.note)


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
    note = [rf"\multicolumn{{{len(table.header)}}}{{l}}{{\footnotesize {text(table.note)}}}"] * bool(table.note)
    return "\n".join([*lines, r"\hline", *note, r"\end{tabular}", ""])


MARKUP = {"markdown": ("md", markdown), "latex": ("tex", latex)}


def markup_files(table: TextTable, kinds: Collection[str]) -> dict[str, bytes]:
    chosen = [MARKUP[kind] for kind in MARKUP if kind in kinds]
    return {f"results.{extension}": markup(table).encode(errors="backslashreplace") for extension, markup in chosen}
