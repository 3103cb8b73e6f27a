"""Finds searches by name: the built-in ones, and users' plug-ins."""

from __future__ import annotations

import inspect
import re
import sys
import types
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from motiontool.core.parameter import Parameter
from motiontool.core.settings import OPTIONS
from motiontool.errors import InputError, InputTypeError, plugin_error, suggest
from motiontool.search.catalogue import BUILT_IN
from motiontool.search.entry import Entry

Function = TypeVar("Function", bound=Callable[..., object])

RESERVED_PARAMETERS = (*OPTIONS, "search_range", "b", "r")
ENTRY_POINT_GROUP = "motiontool.searches"

_entries = {entry.name: entry for entry in BUILT_IN}


def entries() -> list[Entry]:
    _load_installed()
    return list(_entries.values())


def find(name: str) -> Entry:
    if name not in _entries:
        _load_installed(name)
    if name not in _entries:
        raise InputError(
            f"Unknown search '{name}'. {suggest(name, _entries)} `motiontool algorithms` describes them all."
        )
    return _entries[name]


def register_search(
    name: str, *, title: str | None = None, reference: str = "plug-in", revision: int = 1
) -> Callable[[Function], Function]:
    """A decorator that makes `function(block, ...)` a search. Its further arguments become its parameters."""
    if not isinstance(name, str):
        raise InputTypeError('register_search needs a name. Write @motiontool.register_search("name").')
    if not re.fullmatch(r"[a-z0-9][a-z0-9_.+-]*", name) or name == "all":
        raise InputError(f"'{name}' cannot name a search. Use lower-case letters, digits, '-' and '_'.")

    def register(function: Function) -> Function:
        arguments = list(inspect.signature(function).parameters.values())[1:]
        parameters = tuple(_parameter(argument, name) for argument in arguments)
        _add(Entry(name, title or name, function, "plug-in", reference, parameters, revision))
        return function

    return register


def _parameter(argument: inspect.Parameter, search: str) -> Parameter:
    if type(argument.default) not in (bool, int, float):
        raise InputError(f"The parameter '{argument.name}' of '{search}' needs a number, True or False as its default.")
    if argument.name in RESERVED_PARAMETERS or not argument.name.islower():
        raise InputError(
            f"'{search}' cannot have a parameter '{argument.name}'. Use a lower-case name that is no search option."
        )
    return Parameter(argument.name, type(argument.default), argument.default, "")


def load_plugin(path: Path) -> None:
    """Runs a file, which must register at least one search."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"The plug-in {path} cannot be read: {error.strerror}. Check its name.") from None
    module = types.ModuleType(f"motiontool_plugin_{path.resolve()}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    before = dict(_entries)
    try:
        exec(compile(source, str(path), "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise plugin_error(error, str(path)) from error
    if dict(_entries) == before:
        raise InputError(f'{path} registers no search. Put @motiontool.register_search("name") above its function.')


def _add(entry: Entry) -> None:
    """A plug-in may replace an earlier definition of itself, as happens in a notebook, but nothing else."""
    taken = _entries.get(entry.name)
    if taken and (not callable(taken.code) or taken.code.__module__ != entry.code.__module__):
        raise InputError(f"There is already a search named '{entry.name}'. Choose another name.")
    _entries[entry.name] = entry


def _load_installed(wanted: str | None = None) -> None:
    # Scanning the installed packages is slow, so it waits until a name is not built in.
    from importlib.metadata import entry_points

    for point in entry_points(group=ENTRY_POINT_GROUP):
        if wanted in (None, point.name) and point.name not in _entries:
            try:
                function = point.load()
                if point.name not in _entries:
                    register_search(point.name)(function)
            except Exception as error:
                raise plugin_error(error, point.value) from error
