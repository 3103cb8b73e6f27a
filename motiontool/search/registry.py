"""Finds searches by name: the built-in ones, and users' plug-ins."""

from __future__ import annotations

import functools
import inspect
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from motiontool.core.parameter import Parameter
from motiontool.core.settings import OPTIONS
from motiontool.errors import InputError, InputTypeError, plugin_error, suggest
from motiontool.search.catalogue import BUILT_IN
from motiontool.search.entry import STREAM, Entry

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from motiontool.search.plugins.source import PluginSource

Function = TypeVar("Function", bound=Callable[..., object])

# Plug-ins may have had these as parameters before they were search options, and there they keep that meaning.
LATER_OPTIONS = ("centre", "obmc", "subpel_cost", "preset")
RESERVED_PARAMETERS = (*OPTIONS.keys() - LATER_OPTIONS, "search_range", "b", "r")
ENTRY_POINT_GROUP = "motiontool.searches"

_entries = {entry.name: entry for entry in BUILT_IN}
_private: ContextVar[dict[str, Entry] | None] = ContextVar("searches", default=None)


def entries() -> list[Entry]:
    _load_installed()
    return list(_known().values())


def find(name: str) -> Entry:
    if _is_free(name):
        _load_installed(name)
    if name == STREAM.name and name not in _known():
        return STREAM
    if name not in _known():
        raise InputError(f"Unknown search '{name}'. {_hint(name)} `motiontool algorithms` describes them all.")
    return _known()[name]


def loaded_names() -> list[str]:
    """The searches that plug-in files have brought into this context."""
    return [name for name, entry in _known().items() if _entries.get(name) is not entry]


def _hint(name: str) -> str:
    """People know a search by the words of its title sooner than by its short name."""

    def letters(text: str) -> str:
        return re.sub(r"[^a-z0-9]|search", "", text.lower())

    wanted = letters(name).replace("exhaustive", "full")
    titled = [entry for entry in _known().values() if len(wanted) > 3 and wanted in letters(entry.title)]
    if not titled:
        return suggest(name, [*_known(), STREAM.name])
    best = min(titled, key=lambda entry: (not letters(entry.title).startswith(wanted), len(entry.title)))
    return f"Did you mean '{best.name}' ({best.title})?"


def register_search(
    name: str, *, title: str | None = None, reference: str = "plug-in", revision: int = 1, compiled: bool = False
) -> Callable[[Function], Function]:
    """A decorator that makes a search of `function(block, ...)`, or of a class with `search(self, block)`.

    The function's further arguments, or those of the class, become its parameters. `compiled` asks for machine code.
    """
    if not isinstance(name, str):
        raise InputTypeError('register_search needs a name. Write @motiontool.register_search("name").')
    if not re.fullmatch(r"[a-z0-9][a-z0-9_.+-]*", name) or name == "all":
        raise InputError(f"'{name}' cannot name a search. Use lower-case letters, digits, '-' and '_'.")

    def register(function: Function) -> Function:
        is_class = isinstance(function, type)
        if is_class and not callable(getattr(function, "search", None)):
            raise InputError(f"The class of '{name}' has no method search(self, block). Add one.")
        arguments = list(inspect.signature(function).parameters.values())[0 if is_class else 1 :]
        parameters = tuple(_parameter(argument, name) for argument in arguments)
        entry = Entry(name, title or name, function, "plug-in", reference, parameters, revision, is_compiled=compiled)
        _add(entry._replace(remembers=True, sequential=True))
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


@contextmanager
def plugins_loaded(plugins: Iterable[PluginSource]) -> Iterator[None]:
    """Their searches are known within this context and thread alone. Each file must register at least one."""
    from motiontool.search.plugins.source import running

    with ExitStack() as stack:
        stack.callback(_private.reset, _private.set(dict(_known())))
        for plugin in plugins:
            before = dict(_known())
            try:
                stack.enter_context(running(plugin))()
            except (Exception, SystemExit) as error:
                raise plugin_error(error, plugin.name, *(module.file for module in plugin.modules.values())) from error
            if _known() == before:
                raise InputError(
                    f'{plugin.name} registers no search. Put @motiontool.register_search("name") above its function.'
                )
        yield


def _known() -> dict[str, Entry]:
    return _private.get() or _entries


def _is_free(name: str) -> bool:
    return name not in _known() or _known()[name].gives_way


def _add(entry: Entry) -> None:
    """A plug-in may replace an earlier definition of itself, as happens in a notebook, but nothing else."""
    taken = _known().get(entry.name)
    if taken and not taken.gives_way and not (callable(taken.code) and taken.code.__module__ == entry.code.__module__):
        raise InputError(f"There is already a search named '{entry.name}'. Choose another name.")
    _known()[entry.name] = entry


def _load_installed(wanted: str | None = None) -> None:
    # Scanning the installed packages is slow, so it waits until a name is not built in.
    from importlib.metadata import entry_points

    for point in entry_points(group=ENTRY_POINT_GROUP):
        if wanted in (None, point.name) and _is_free(point.name):
            try:
                _known()[point.name] = _installed(point)
            except Exception as error:
                raise plugin_error(error, point.value) from error


@functools.cache
def _installed(point: EntryPoint) -> Entry:
    """A module is imported once, so its fingerprint is taken then."""
    from motiontool.search.plugins.source import read_plugin

    function = point.load()
    if _is_free(point.name):
        register_search(point.name)(function)
    file = Path(getattr(inspect.getmodule(function), "__file__", None) or "")
    return _known()[point.name]._replace(fingerprint=read_plugin(file).fingerprint if file.is_file() else "")
