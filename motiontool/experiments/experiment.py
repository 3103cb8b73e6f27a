"""Reads a TOML experiment file."""

from __future__ import annotations

import itertools
import os
import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from motiontool.errors import InputError, suggest
from motiontool.io.opening import open_input
from motiontool.io.results.csv_reader import detect_encoding

MAX_FILE_BYTES = 1 << 20
MAX_SWEEP = 10_000
INPUT_KEYS: dict[str, tuple[type, ...]] = {
    "size": (str, list),
    "pix_fmt": (str,),
    "fps": (str, int, float),
    "start": (int,),
    "frames": (int,),
    "crop": (str,),
    "allow_truncated": (bool,),
    "depth": (int,),
    "channel": (int,),
    "z_slice": (int,),
}
TYPE_NAMES = {str: "text in quotes", int: "a whole number", bool: "true or false", list: "a list", dict: "a table"}


class Request(NamedTuple):
    """A file or folder to read, with input options of its own."""

    path: str
    name: str | None
    reading: dict[str, Any]


class Experiment(NamedTuple):
    requests: list[Request]
    algorithms: list[str]
    reading: dict[str, Any]
    options: dict[str, Any]


def read_experiment(path: Path) -> Experiment:
    try:
        top = _checked(
            _load(path),
            {
                "algorithms": (list, str),
                "sequence": (list, dict),
                "sweep": (list, dict),
                "input": (dict,),
                "search": (dict,),
            },
            "the top level",
        )
        algorithms = [item for text in _listed(top.get("algorithms", [])) for item in _text(text).split(",")]
        return Experiment(
            [_request(item, path.parent) for item in _listed(top.get("sequence", []))],
            algorithms + [spec for sweep in _listed(top.get("sweep", [])) for spec in _expand(sweep)],
            _checked(top.get("input", {}), INPUT_KEYS, "[input]"),
            _normalised(top.get("search", {})),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _load(path: Path) -> dict[str, Any]:
    with open_input(path) as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError("it is over 1 MiB, which no experiment needs. Check the file's name.")
    try:
        return tomllib.loads(re.sub("\r\n?", "\n", data.decode(detect_encoding(data))))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8. Save the file as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"this is not valid TOML: {error}. Text needs straight quotes, and a Windows path single ones."
        ) from None


def _normalised(table: dict[str, Any]) -> dict[str, Any]:
    result = {key.lower().replace("-", "_"): value for key, value in table.items()}
    if len(result) < len(table):
        raise InputError(f"two of {', '.join(table)} are spellings of one key. Remove one.")
    return result


def _checked(table: object, known: dict[str, tuple[type, ...]], place: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{place} must be a table of keys and values, not {table!r}.")
    result = _normalised(table)
    for key, value in result.items():
        if key not in known:
            raise InputError(f"unknown key '{key}' in {place}. {suggest(key, known)}")
        if type(value) not in known[key]:
            raise InputError(f"{key} in {place} cannot be {value!r}. Give {TYPE_NAMES[known[key][0]]}.")
    return result


def _listed(value: Any) -> Collection[Any]:
    return value if isinstance(value, list) else [value]


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f'a search cannot be {value!r}. Give its name in quotes, as in "ds".')
    return value


def _request(item: object, folder: Path) -> Request:
    keys = _checked(
        {"path": item} if isinstance(item, str) else item,
        {"path": (str,), "name": (str,), **INPUT_KEYS},
        "[[sequence]]",
    )
    if not keys.get("path") or "\0" in keys["path"]:
        raise InputError('a [[sequence]] has no usable path. Add path = "clip.y4m".')
    path = os.path.expanduser(keys.pop("path"))  # noqa: PTH111 - pathlib's raises for a name such as ~draft.y4m.
    return Request(str(folder / path), keys.pop("name", "").strip() or None, keys)


def _expand(sweep: object) -> list[str]:
    """A SPEC for every combination of the listed values."""
    axes = {key: _listed(value) for key, value in _normalised(sweep).items()} if isinstance(sweep, dict) else {}
    if "algorithm" not in axes or not all(axes.values()):
        raise InputError('a [[sweep]] needs algorithm = "name", and at least one value for each other key.')
    names = [_text(name) for name in axes.pop("algorithm")]
    combinations = list(itertools.islice(itertools.product(names, *axes.values()), MAX_SWEEP + 1))
    if len(combinations) > MAX_SWEEP:
        raise InputError(f"a [[sweep]] has over {MAX_SWEEP} combinations. List fewer values.")
    return [
        name
        + "".join(
            f":{key}={int(value) if isinstance(value, bool) else value}"
            for key, value in zip(axes, values, strict=True)
        )
        for name, *values in combinations
    ]
