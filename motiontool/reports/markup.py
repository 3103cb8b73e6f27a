"""A table as plain text, HTML or Markdown, and the files that hold it."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from html import escape

from motiontool.reports.latex import ONE_COLUMN, latex
from motiontool.reports.text_table import PaperTable, TextTable

MARKUP = ("markdown", "latex")
MARKUP_NAMES = ("results.md", "results.tex", "results-column.tex")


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


def markup_files(table: TextTable, paper: PaperTable, kinds: Collection[str]) -> dict[str, bytes]:
    texts = {"results.md": markdown(table)} if "markdown" in kinds else {}
    if "latex" in kinds:
        texts |= {"results.tex": latex(paper), "results-column.tex": latex(paper, ONE_COLUMN)}
    return {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
