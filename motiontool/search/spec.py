"""A SPEC: a search's name with overrides, such as `asr:range=15:offset=2`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from motiontool.core.costs import COSTS
from motiontool.core.outside import Outside
from motiontool.core.parameter import Value
from motiontool.core.settings import DEFAULT_QP, OPTIONS, PRESETS, Settings
from motiontool.errors import CombinationError, InputError, InputTypeError, suggest
from motiontool.search import registry
from motiontool.search.entry import STREAM, VECTORS, Entry

ALIASES = {"search_range": "range", "b": "block", "r": "range"}


class Spec(NamedTuple):
    label: str
    entry: Entry
    parameters: dict[str, Value]
    settings: Settings
    outside: Outside | None = None

    @property
    def overrides(self) -> list[str]:
        """The names that the label sets."""
        return [] if self.entry is VECTORS else overrides_of(self.label)

    def for_clip(self, label: str) -> Spec:
        return self._replace(outside=self.outside.for_clip(label)) if self.outside else self

    def as_dict(self) -> dict[str, object]:
        return {
            "algorithm": self.label,
            "name": self.entry.name,
            "revision": self.entry.revision,
            "parameters": self.parameters,
            **self.settings.as_dict(),
            **({"outside": self.outside.as_dict()} if self.outside else {}),
        }


def overrides_of(text: str) -> list[str]:
    keys = [_split(item, text)[0] for item in text.split(":")[1:]]
    return [ALIASES.get(key, key) for key in keys]


def given_settings(text: str, options: Mapping[str, object]) -> dict[str, Any]:
    """The settings that the user has chosen in any way: by an option, in the SPEC or through a preset."""
    label, entry, overrides = _taken_apart(text)
    return _values(label, entry, options, overrides)[1]


def vectors_spec(label: str, request: Outside, options: Mapping[str, object]) -> Spec:
    """A file of vectors in the place of a search."""
    spec = _parsed(label, VECTORS, options, [])
    return spec._replace(outside=request._replace(chosen=tuple(options)))


def parse_spec(text: str, options: Mapping[str, object] | None = None) -> Spec:
    """What the text says beats `options`, which beat the defaults."""
    label, entry, overrides = _taken_apart(text)
    spec = _parsed(label, entry, options or {}, overrides)
    return spec._replace(outside=Outside(chosen=(*(options or {}), *spec.overrides))) if spec.entry is STREAM else spec


def _taken_apart(text: str) -> tuple[str, Entry, list[str]]:
    if not isinstance(text, str):
        raise InputTypeError(f"Expected a search's name, such as 'ds', but got {type(text).__name__}.")
    label = text.strip()
    if "," in label and not re.search(r"=[^:,]*,[0-9]", label):
        raise InputError(
            f"'{label}' lists several searches, and only one can run here. `motiontool compare` takes a list."
        )
    name, *overrides = label.split(":")
    return label, registry.find(name.strip().lower()), overrides


def _values(
    label: str, entry: Entry, options: Mapping[str, object], overrides: list[str]
) -> tuple[dict[str, Value], dict[str, Any]]:
    """All the search's parameters, and those settings that are given."""
    own = {item.name: item for item in entry.parameters}
    parameters = {item.name: item.default for item in entry.parameters}
    values: dict[str, Any] = {}
    for key, given in [*options.items(), *(_split(item, label) for item in overrides)]:
        key = ALIASES.get(key, key)
        if key not in own and key not in OPTIONS:
            raise InputError(f"'{entry.name}' has no parameter '{key}'. {suggest(key, own | OPTIONS)}")
        is_shared = key not in own or (key in OPTIONS and given in OPTIONS[key].choices)
        try:
            (values if is_shared else parameters)[key] = (OPTIONS if is_shared else own)[key].parse(given)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
    preset = PRESETS.get(values.pop("preset", None), {})
    return parameters, {**preset, **values}


def _parsed(label: str, entry: Entry, options: Mapping[str, object], overrides: list[str]) -> Spec:
    parameters, values = _values(label, entry, options, overrides)
    settings = Settings(**values)
    if settings.partitions and settings.qp is None:
        settings = settings._replace(qp=DEFAULT_QP)
    settings.check()
    if entry.sad_only and COSTS[settings.cost].kernel != "sad":
        raise CombinationError(f"'{entry.name}' cannot use the {settings.cost} cost: {entry.sad_only}. Use sad or mad.")
    return Spec(label, entry, parameters, settings)


def _split(override: str, label: str) -> tuple[str, str]:
    key, equals, value = override.partition("=")
    if not equals:
        raise InputError(f"'{override}' in '{label}' has no value. Write name=value, as in ds:range=15.")
    return key.strip().lower().replace("-", "_"), value.strip()
