"""Tables as text, before any markup."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

UNCOMPILED_MARK = "*"


class TextTable(NamedTuple):
    """The first `labels` columns are users' text, and the rest figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int
    note: str = ""

    @property
    def numeric(self) -> range:
        return range(self.labels, len(self.header))


class Measure(NamedTuple):
    """One figure for each clip and search, as `cells[clip][search]`. `best` picks the one to print in bold."""

    title: str
    cells: dict[str, dict[str, str]]
    best: Callable[[list[float]], float] | None

    def is_best(self, clip: str, search: str) -> bool:
        texts = self.cells[clip]
        numbers = {name: float(text) for name, text in texts.items() if text and not text.endswith(UNCOMPILED_MARK)}
        values = list(numbers.values())
        return self.best is not None and len(values) > 1 and numbers.get(search) == self.best(values)


class PaperTable(NamedTuple):
    """Its figures are grouped by measure, or else by search."""

    searches: Sequence[str]
    measures: Sequence[Measure]
    note: str = ""
    groups_by_search: bool = False


def figure(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"
