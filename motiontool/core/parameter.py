"""A named, checked setting: a search option or one search's own parameter."""

from __future__ import annotations

from numbers import Integral, Real
from typing import NamedTuple, TypeAlias

from motiontool.errors import InputError, suggest

Value: TypeAlias = bool | int | float | str | None

TRUTH = {
    "1": True,
    "true": True,
    "yes": True,
    "on": True,
    "0": False,
    "false": False,
    "no": False,
    "off": False,
}


class Parameter(NamedTuple):
    name: str
    kind: type
    default: Value
    help: str
    bounds: tuple[float, float] | None = None
    choices: tuple[int, ...] | tuple[str, ...] = ()

    def parse(self, given: object) -> Value:
        """The value that text, or a value of a fitting type, stands for."""
        if self.default is None and (given is None or given == "none"):
            return None
        value = self._convert(given)
        if isinstance(value, str):
            if value not in self.choices:
                raise InputError(f"Unknown {self.name} '{value}'. {suggest(value, map(str, self.choices))}")
        elif (
            value is None
            or (self.choices and value not in self.choices)
            or (self.bounds and not self.bounds[0] <= value <= self.bounds[1])
        ):
            raise InputError(f"{self.name} cannot be {given!r}. Give {self.allowed}.")
        return value

    @property
    def default_text(self) -> str:
        return str(int(self.default) if isinstance(self.default, bool) else self.default).lower()

    @property
    def allowed(self) -> str:
        if self.choices:
            return "one of " + ", ".join(map(str, self.choices))
        if self.kind is bool:
            return "0 or 1"
        noun = "a whole number" if self.kind is int else "a number"
        return f"{noun} from {self.bounds[0]:g} to {self.bounds[1]:g}" if self.bounds else noun

    def _convert(self, given: object) -> Value:
        text = str(given).strip().lower()
        if self.kind is str:
            return text
        if self.kind is bool:
            return TRUTH.get(text)
        if not isinstance(given, (str, Integral if self.kind is int else Real)):
            return None
        try:
            return int(text) if self.kind is int else float(text)
        except ValueError:
            return None
