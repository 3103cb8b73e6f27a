"""A table as papers print it: clips by searches, with the best in bold. It needs no package."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from motiontool.reports.text_table import Measure, PaperTable

# In points, in a two-column article. Journals' columns are a little wider.
ONE_COLUMN, TWO_COLUMNS = 229, 469
GAP = 2.5
PAGE_LINES = 48
LONGEST_ROW_NAME, LONGEST_COLUMN_NAME = 22, 13
NARROW_ROW_NAME, NARROW_LETTERS_PER_COLUMN = 12, 3
LETTERS_PER_COLUMN, LETTERS_PER_GROUP = 5, 10  # A group's title wraps at whichever gives it more room.
# The width of a table is known only as a bound, and a note that is wider than the table would stretch its last column.
NOTE_SHARE = 0.85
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


class Band(NamedTuple):
    """Part of the table under one heading. A column is its group and its name, and a cell its text and its boldness."""

    title: str
    columns: list[tuple[str, str]]
    rows: dict[str, list[tuple[str, bool]]]
    longest_row_name: int = LONGEST_ROW_NAME
    letters_per_column: int = LETTERS_PER_COLUMN

    def part(self, chosen: slice) -> Band:
        return Band(self.title, self.columns[chosen], {name: cells[chosen] for name, cells in self.rows.items()})

    def groups(self) -> list[tuple[str, int]]:
        return [(title, len(list(run))) for title, run in groupby(title for title, _ in self.columns)]

    def longest_title(self, span: int) -> int:
        return max(self.letters_per_column * span, LETTERS_PER_GROUP)


def latex(table: PaperTable, width: int = TWO_COLUMNS) -> str:
    """Where the searches do not fit side by side, the table turns or goes on below. It must fit a page."""
    if not table.searches:
        return ""
    bands, note = _layout(table, width), table.note
    if _height(bands) > PAGE_LINES and len(clips := table.measures[0].cells) > 1 and [*clips][-1].startswith("Mean"):
        means = [measure._replace(cells=dict([*measure.cells.items()][-1:])) for measure in table.measures]
        bands, note = _layout(table._replace(measures=means), width), f"Means over {len(clips) - 1} clips. {note}"
    count, taken = max(len(band.columns) for band in bands), _width(bands)
    place = "one column: put it in a table" if taken <= ONE_COLUMN else "two columns: put it in a table*"
    lines = [
        f"% Fits {place} environment.",
        rf"{{\footnotesize\setlength{{\tabcolsep}}{{{GAP}pt}}%",
        rf"\begin{{tabular}}{{l{'r' * count}}}",
    ]
    for above, band in zip([None, *bands], bands, strict=False):
        lines += [r"\hline", *_header(band) * (not above or above.columns != band.columns)]
        if band.title:
            lines.append(rf"\multicolumn{{{count + 1}}}{{l}}{{\emph{{{_text(band.title)}}}}} \\")
        lines += [
            _line([_stacked(name, band.longest_row_name, "l"), *(_number(*cell) for cell in cells)])
            for name, cells in band.rows.items()
        ]
    footer = [rf"\multicolumn{{{count + 1}}}{{p{{{NOTE_SHARE * taken:.0f}pt}}}}{{\raggedright {_text(note)}}}"]
    return "\n".join([*lines, r"\hline", *footer * bool(note), r"\end{tabular}}", ""])


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _header(band: Band) -> list[str]:
    groups = [_group_title(title, span, band.longest_title(span)) for title, span in band.groups() if title]
    names = [_stacked(name, LONGEST_COLUMN_NAME, "r") for _, name in band.columns]
    return [*[_line(["", *groups])] * bool(groups), _line(["", *names]), r"\hline"]


def _group_title(title: str, span: int, longest: int) -> str:
    """A rule on each side shows which columns it spans."""
    text = rf"\emph{{{_stacked(title, longest, 'c')}}}"
    if span == 1:
        return rf"\multicolumn{{1}}{{r}}{{{text}}}"
    return rf"\multicolumn{{{span}}}{{c}}{{\hrulefill\,{text}\,\hrulefill}}"


def _layout(table: PaperTable, width: int) -> list[Band]:
    if table.groups_by_search:
        bands = _by_search(table, width)
        if _height(bands) <= PAGE_LINES:
            return bands
    return _by_measure(table, width)


def _cell(measure: Measure, clip: str, search: str) -> tuple[str, bool]:
    return measure.cells[clip].get(search, ""), measure.is_best(clip, search)


def _by_search(table: PaperTable, width: int) -> list[Band]:
    """As many searches side by side as fit, each with the measures that it has."""

    def band(searches: Sequence[str]) -> Band:
        pairs = [(search, measure) for search in searches for measure in measures_of(search)]
        columns = [(search, measure.title) for search, measure in pairs]
        clips = table.measures[0].cells
        return Band("", columns, {clip: [_cell(measure, clip, search) for search, measure in pairs] for clip in clips})

    def measures_of(search: str) -> Sequence[Measure]:
        filled = [measure for measure in table.measures if any(row.get(search) for row in measure.cells.values())]
        return filled or table.measures

    for runs in _cuts(len(table.searches)):
        bands = [band(table.searches[run]) for run in runs]
        if _width(bands) <= width:
            return bands
    return [
        band._replace(longest_row_name=NARROW_ROW_NAME, letters_per_column=NARROW_LETTERS_PER_COLUMN) for band in bands
    ]


def _by_measure(table: PaperTable, width: int) -> list[Band]:
    searches, pairs = table.searches, [(measure, clip) for measure in table.measures for clip in measure.cells]
    upright = [
        Band(
            m.title,
            [("", name) for name in searches],
            {clip: [_cell(m, clip, name) for name in searches] for clip in m.cells},
        )
        for m in table.measures
    ]
    if _width(upright) <= width:
        return upright
    turned = Band(
        "", [(m.title, clip) for m, clip in pairs], {name: [_cell(*pair, name) for pair in pairs] for name in searches}
    )
    return min(_fitted(upright, width), _fitted([turned], width), key=_height)


def _fitted(bands: Sequence[Band], width: int) -> list[Band]:
    """Cut into as few runs of columns as fit."""
    for runs in _cuts(len(bands[0].columns)):
        parts = [band.part(run) for run in runs for band in bands]
        if _width(parts) <= width:
            break
    return parts


def _cuts(total: int) -> Iterator[list[slice]]:
    """So many items in one run, then in two of about equal length, and so on."""
    for count in range(1, total + 1):
        length = -(-total // count)
        yield [slice(start, start + length) for start in range(0, total, length)]


def _height(bands: Sequence[Band]) -> int:
    """In lines."""

    def count(name: str, longest: int) -> int:
        return len(list(_lines(name, longest)))

    headings = {
        tuple(band.columns): max(count(name, LONGEST_COLUMN_NAME) for _, name in band.columns)
        + max(count(title, band.longest_title(span)) * bool(title) for title, span in band.groups())
        for band in bands
    }
    rows = sum(bool(band.title) + sum(count(name, band.longest_row_name) for name in band.rows) for band in bands)
    return rows + sum(headings.values())


def _width(bands: Sequence[Band]) -> float:
    """At most this, from the widths of Computer Modern's letters at 8 points."""
    widths = [0.0] * (1 + max(len(band.columns) for band in bands))
    for band in bands:
        names = (line for name in band.rows for line in _lines(name, band.longest_row_name))
        widths[0] = max([widths[0], *map(_length, names)])
        shares = [
            max(map(_length, _lines(title, band.longest_title(span)))) / span
            for title, span in band.groups()
            for _ in range(span)
        ]
        for number, (_, name) in enumerate(band.columns):
            figures = (
                _length(text) * (1 + 0.15 * is_bold) for text, is_bold in (row[number] for row in band.rows.values())
            )
            widths[number + 1] = max(
                [widths[number + 1], shares[number], *map(_length, _lines(name, LONGEST_COLUMN_NAME)), *figures]
            )
    return max(sum(widths) + 2 * GAP * len(widths), *(_length(band.title) + 2 * GAP for band in bands))


def _length(text: str) -> float:
    classes = (
        (r"[ijl.,:;]", 2.7),
        (r"[frst _/()]", 3.4),
        (r"[0-9acegoz*]", 4.3),
        (r"[a-lnp-vxy]", 4.8),
        (r"[^MW%@&#]", 7.2),
    )
    return sum(next((width for marks, width in classes if re.match(marks, mark)), 8.8) for mark in text)


def _lines(name: str, longest: int) -> Iterator[str]:
    """Breaks a long name after its own separators, and only failing those within a word."""
    line = ""
    for piece in re.findall(rf"[^:_/ -]{{1,{longest}}}[:_/ -]?|.", " ".join(name.split())):
        if line and len(line + piece) > longest:
            yield line
            line = ""
        line += piece
    yield line


def _stacked(name: str, longest: int, side: str) -> str:
    first, *others = map(_text, _lines(name, longest))
    return rf"\shortstack[{side}]{{\strut " + r"\\".join([first, *others]) + "}" if others else first


def _text(cell: str) -> str:
    return "".join(LATEX_ESCAPES.get(mark, mark) for mark in " ".join(cell.split())).replace("--", "-{}-")


def _number(cell: str, is_bold: bool) -> str:
    text = cell.replace("-", "$-$").replace("inf", r"$\infty$")
    return rf"\textbf{{{text}}}" if is_bold else text
