"""Writes CSV and JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from typing import TypeAlias

Cell: TypeAlias = int | float | str | None

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_line(cells: Iterable[Cell]) -> bytes:
    return (",".join(map(_csv_cell, cells)) + "\n").encode(errors="backslashreplace")


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.6f}"
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    if cell.lstrip("'").startswith(FORMULA_STARTS):
        cell = "'" + cell  # A spreadsheet would otherwise run the text as a formula.
    return '"' + cell.replace('"', '""') + '"' if any(mark in cell for mark in ',;"\n\r\t') else cell


def json_text(data: object) -> str:
    """Strict JSON, which has no infinity: a value that is not finite becomes null."""
    return json.dumps(_finite(data), indent=2, allow_nan=False) + "\n"


def _finite(data: object) -> object:
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(item) for item in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
