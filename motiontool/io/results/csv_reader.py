"""Reads CSV files, in whatever way a spreadsheet has saved them."""

from __future__ import annotations

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Self

from motiontool.errors import InputError
from motiontool.io.opening import open_input
from motiontool.io.results.tables import FORMULA_STARTS

MAX_TITLE_LINES = 50
MAX_LINE_CHARACTERS = 1 << 16
DELIMITERS = ",;\t| "
NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf(?:inity)?|nan)", re.IGNORECASE)
# 1,234 and 1.234 alike: a decimal in one country, thousands in another.
GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def detect_encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head[1:4:2] == b"\0\0":
        return "utf-16-le"
    return "utf-16-be" if head[0:4:2] == b"\0\0" else "utf-8-sig"


def column_name(written: str) -> str:
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFC", written).strip("\ufeff#").strip().lower())


def open_text(path: Path) -> io.TextIOWrapper:
    """Undecodable bytes are kept, so that only a cell that is really used can be an error."""
    binary = open_input(path)
    return io.TextIOWrapper(binary, detect_encoding(binary.peek(4)), "replace", newline="")


class CsvReader:
    """The rows under the line that names every `required` column, whatever their order and letter case."""

    def __init__(self, path: Path, required: Collection[str]) -> None:
        self.path, self._required = path, required
        self.line = 0
        self._file = open_text(path)
        try:
            self._find_header()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def __iter__(self) -> Iterator[list[str]]:
        width, first_line = len(self._header), self.line
        parser = csv.reader(self._lines(), delimiter=self._delimiter, skipinitialspace=True)
        try:
            for cells in parser:
                self.line = first_line + parser.line_num
                if not "".join(cells).strip(" \t\x1a\ufeff") or cells == self._header:
                    continue
                if len(cells) < self._needed or any(map(str.strip, cells[width:])):
                    raise self.error(
                        f"there are {len(cells)} cells under {width} column names",
                        "Restore the row; with decimal commas, separate the cells by semicolons.",
                    )
                yield cells if len(cells) >= width else cells + [""] * (width - len(cells))
        except csv.Error as error:
            raise self.error(f"this is not CSV ({error})", "Save the table as CSV again.") from None

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}. {remedy}")

    def text(self, cells: list[str], column: str) -> str:
        text = unicodedata.normalize("NFC", cells[self.columns[column]].strip())
        if "\ufffd" in text:
            raise self.error(f"{column} {text!r} is in an unknown encoding", "Save the file as CSV UTF-8.")
        return text[1:] if text.startswith("'") and text.lstrip("'").startswith(FORMULA_STARTS) else text

    def number(self, cells: list[str], column: str) -> float:
        written = cells[self.columns[column]].strip()
        text = written.replace("\u2212", "-").replace("∞", "inf").replace(",", ".").removeprefix("'")
        if self._delimiter == "," and "," in written and GROUPED.fullmatch(written):
            raise self._grouped(column, written)
        if not NUMBER.fullmatch(text):
            raise self.error(f"{column} is {written[:40]!r}, which is not a number", "Write it plainly, as in -12.5.")
        return float(text)

    def number_or_nan(self, cells: list[str], column: str) -> float:
        """An empty cell is NaN, which is how pandas and spreadsheets write one."""
        return self.number(cells, column) if cells[self.columns[column]].strip() else math.nan

    def whole_number(self, cells: list[str], column: str) -> int:
        written = cells[self.columns[column]].strip()
        if GROUPED.fullmatch(written):
            raise self._grouped(column, written)
        value = self.number(cells, column)
        if not (math.isfinite(value) and value.is_integer() and abs(value) < 2**31):
            raise self.error(f"{column} is {written[:40]!r}", "It must be a whole number below 2147483648.")
        return int(value)

    def _grouped(self, column: str, written: str) -> InputError:
        return self.error(
            f"{column} is {written!r}, which may be a decimal or have a thousands separator",
            "Save the file without thousands separators.",
        )

    def _lines(self) -> Iterator[str]:
        return iter(lambda: self._file.readline(MAX_LINE_CHARACTERS), "")

    def _wanted(self, names: list[str]) -> Collection[str]:
        """The columns that a line with these names must have to be the header."""
        return self._required

    def _no_header(self, missing: list[str], names: list[str]) -> InputError:
        return InputError(
            f"{self.path} has no column named {', '.join(missing or self._required)}. "
            f"Give a CSV file whose header names {', '.join(self._required)}."
        )

    def _find_header(self) -> None:
        near_misses: list[tuple[list[str], list[str]]] = []
        for self.line, line in enumerate(islice(self._lines(), MAX_TITLE_LINES), 1):  # noqa: B020
            for delimiter in DELIMITERS:
                text = line.lstrip("\ufeff# ") if delimiter == " " else line
                header = next(chain(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [[]]))
                names = list(map(column_name, header))
                required = self._wanted(names)
                if absent := [name for name in required if name not in names]:
                    near_misses.append((absent, names))
                    continue
                if repeated := [name for name in required if names.count(name) > 1]:
                    raise self.error(f"there are two columns named {repeated[0]}", "Remove or rename one.")
                self._header, self._delimiter = header, delimiter
                self.columns = {name: names.index(name) for name in names}
                self._needed = 1 + max(self.columns[name] for name in required)
                return
        raise self._no_header(*min(near_misses, key=lambda miss: (len(miss[0]), -len(miss[1])), default=([], [])))
