"""What the user sees. rich and tqdm are slow to import, so only a terminal gets them."""

from __future__ import annotations

import sys
import time
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import click

from motiontool.io.results.tables import json_text

if TYPE_CHECKING:
    from motiontool.io.clips.sequence import Sequence as Clip

BAR_DELAY_SECONDS = 0.4


def note(message: str, quiet: bool = False) -> None:
    if not quiet:
        click.echo(message, err=True)


def announce(clip: Clip, quiet: bool) -> None:
    """Says how an input is being read, since a wrong guess gives believable nonsense."""
    info = clip.info
    origin = {"option": "given", "default": "assumed"}
    size, layout = (origin.get(info.sources[fact], f"from the {info.sources[fact]}") for fact in ("size", "pix_fmt"))
    length = "" if info.frames is None else f", {info.frames} frame{'s' * (info.frames != 1)}"
    note(f"{clip.name}: {info.width}x{info.height} ({size}), {info.format.name} ({layout}){length}", quiet)
    for text in info.notes:
        note(f"{clip.name}: {text}", quiet)


def note_files(files: Sequence[str], folder: Path | None, quiet: bool) -> None:
    """Names each subfolder once, not every file in it."""
    listing = ", ".join(dict.fromkeys("".join(name.partition("/")[:2]) for name in files))
    note(f"Wrote {listing} to {folder}", quiet or not files)


def print_json(data: object) -> None:
    click.echo(json_text(data), nl=False)


def print_table(
    rows: Sequence[Sequence[str]],
    header: Sequence[str] = (),
    title: str = "",
    numeric: Collection[int] = (),
    grouped: bool = False,
) -> None:
    """`numeric` lists the columns to align right. `grouped` says that the first column heads groups of rows."""
    if sys.stdout.isatty():
        _print_rich_table(rows, header, title, numeric, grouped)
        return
    lines = [header, *rows] if header else rows
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if title:
        click.echo(title)
    for line in lines:
        cells = (cell.rjust(widths[i]) if i in numeric else cell.ljust(widths[i]) for i, cell in enumerate(line))
        click.echo("  ".join(cells).rstrip())


def _print_rich_table(
    rows: Sequence[Sequence[str]], header: Sequence[str], title: str, numeric: Collection[int], grouped: bool
) -> None:
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table

    console, names = Console(markup=False, emoji=False, highlight=False), header or [""] * len(rows[0])
    if title:
        console.print(title, style="bold")
    # Cells wrap at their spaces only, so a column is at least as wide as its longest word.
    least = [max(map(cell_len, " ".join(column).split()), default=0) for column in zip(names, *rows, strict=True)]
    unwrapped = [
        max(width, *map(cell_len, column)) for width, column in zip(least, zip(*rows, strict=True), strict=True)
    ]
    is_tight = sum(unwrapped if numeric else least) + 3 * len(least) + 1 > console.width
    for columns in _runs_of_columns(least, min(numeric, default=len(least)), console.width):
        table = Table(box=box.ROUNDED, show_header=bool(header), border_style="dim", padding=(0, 1 - is_tight))
        wanted = [max(cell_len(row[number]) for row in (names, *rows)) for number in columns]
        spare = console.width - 1 - (3 - 2 * is_tight) * len(columns) - sum(least[number] for number in columns)
        for number, width in zip(columns, wanted, strict=True):
            more = min(width - least[number], max(spare, 0))
            justify: Any = "right" if number in numeric else "left"
            table.add_column(
                names[number], justify=justify, style=None if number else "cyan", width=least[number] + more
            )
            spare -= more
        for number, row in enumerate(rows):
            continues = grouped and number > 0 and row[0] == rows[number - 1][0]
            if grouped and number > 0 and not continues:
                table.add_section()
            table.add_row(*("" if continues and not column else row[column] for column in columns))
        if spare < 0:  # A single word is wider than the terminal.
            console.width -= spare
        console.print(table)


def _runs_of_columns(widths: Sequence[int], labels: int, room: int) -> Iterator[list[int]]:
    """A table that is too wide goes on below, with its first `labels` columns again."""
    run = list(range(labels))
    for number in range(labels, len(widths)):
        if len(run) > labels and 1 + sum(widths[column] + 1 for column in (*run, number)) > room:
            yield run
            run = list(range(labels))
        run.append(number)
    yield run


def decibels(value: float | None) -> str:
    """None stands for a clip whose every frame is perfect."""
    return "inf" if value is None else f"{value:.4f}"


class Progress:
    """A bar on a terminal, once the work has proved long. A log gets nothing."""

    def __init__(self, total: int | None, quiet: bool, unit: str = "frame") -> None:
        self._total, self._unit, self._done = total, unit, 0
        self._due = None if quiet or not sys.stderr.isatty() else time.monotonic() + BAR_DELAY_SECONDS
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self) -> None:
        self._done += 1
        if self._bar is not None:
            self._bar.update()
        elif self._due is not None and time.monotonic() > self._due:
            from tqdm import tqdm

            self._bar = tqdm(total=self._total, initial=self._done, unit=self._unit, leave=False)
