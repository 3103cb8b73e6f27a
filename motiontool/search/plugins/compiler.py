"""Turns a user's search into machine code with Numba, and keeps that code for later runs."""

from __future__ import annotations

import hashlib
import inspect
import os
import random
import re
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import ir
from numba.core.errors import NumbaWarning
from numba.extending import overload_method
from numba.np.ufunc.dufunc import DUFunc

from motiontool.errors import PluginError
from motiontool.search.plugins import block, runner
from motiontool.search.plugins.adapter import place_of
from motiontool.search.plugins.machine_code import NotCompilableError
from motiontool.search.plugins.native_block import BlockType, pointer_as
from motiontool.search.plugins.native_passes import OURS, Compiler
from motiontool.search.plugins.native_state import Layout, state_type

OPTIONS = {"pipeline_class": Compiler, "boundscheck": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# Numba caches a function beside its file, so this is saved under the fingerprint of all that it calls.
ENTRY = """
def entry_{key}(state, block):
    owner = as_owner(state)
    try:
        {call}
    except Exception:
        return 1
    return 0
"""

_loaded: dict[str, Any] = {}


class Compiled:
    """Machine code, with the slots of the object that it works on."""

    def __init__(self, function: Any, owner: Any, earlier: Compiled | None) -> None:
        self.reach: Reach = earlier.reach if earlier else Reach(function)
        while True:
            slots = [0]
            self.layout = Layout(owner, self.reach.names, slots)
            if not self.reach.add_all(_methods(self.layout)):
                break
        self.state, self._before = np.array(slots, np.int64), np.array(slots, np.int64)
        self.address = 0

    def store_state(self) -> None:
        self.layout.store(self.state, self._before)
        self._before[:] = self.state


def compile_search(
    function: Any, owner: Any, is_method: bool, dtype: np.dtype[Any], earlier: Compiled | None
) -> Compiled:
    """`owner` is the instance, or holds a function's parameters. The code is made anew only if their types change."""
    if not isinstance(function, FunctionType):
        raise PluginError(f"{function!r} cannot be compiled. Give compiled=True a plain function or a class.")
    compiled = Compiled(function, owner, earlier)
    if compiled.reach.draws_random_numbers:
        raise NotCompilableError("machine code would draw other random numbers than Python. Draw them in prepare")
    key = hashlib.sha256(
        repr([_versions(), compiled.reach.facts, compiled.layout.shape(), dtype.name]).encode()
    ).hexdigest()[:24]
    if key not in _loaded:
        try:
            with warnings.catch_warnings(action="ignore", category=NumbaWarning):
                _loaded[key] = _Build(compiled, key).entry(function, is_method, numba.from_dtype(dtype))
        except Exception as error:
            raise _explained(error, function, compiled) from error
    compiled.address = _loaded[key].address
    return compiled


def _methods(layout: Layout) -> Iterator[FunctionType]:
    yield from layout.methods.values()
    for kind, _ in layout.members.values():
        if isinstance(kind, Layout):
            yield from _methods(kind)


class Reach:
    """The user's functions that a search can call, the names that they use, and the constants that they hold."""

    def __init__(self, search: FunctionType) -> None:
        self.functions: list[FunctionType] = []
        self.names = set(inspect.signature(search).parameters)
        self.facts: list[Any] = []
        self.draws_random_numbers = False
        self.add_all(iter([search]))

    def add_all(self, functions: Iterator[FunctionType]) -> bool:
        """Says whether any was new."""
        count = len(self.functions)
        self.facts += [self._fact(function, set()) for function in functions if function not in self.functions]
        return len(self.functions) > count

    def _fact(self, value: Any, names: set[str]) -> Any:
        if function := _users_function(value):
            if function not in self.functions:
                self.functions.append(function)
                self.names |= (names := _names(function.__code__))
                outer = [(name, self._fact(item, names)) for name, item in _outer_values(function).items()]
                defaults = function.__defaults__, sorted((function.__kwdefaults__ or {}).items())
                return [self._fact(function.__code__, names), self._fact(defaults, names), outer]
            return self.functions.index(function)
        if isinstance(value, CodeType):
            return [
                value.co_code,
                value.co_linetable,
                value.co_exceptiontable,
                value.co_names,
                value.co_varnames,
                value.co_freevars,
                self._fact(value.co_consts, names),
            ]
        if isinstance(value, tuple | list):
            return [getattr(value, "_fields", ()), *(self._fact(item, names) for item in value)]
        if isinstance(value, type) and issubclass(value, Enum):
            return [(name, self._fact(member.value, names)) for name, member in value.__members__.items()]
        if isinstance(value, type) and issubclass(value, tuple):
            return [getattr(value, "_fields", ()), self._fact(value.__new__.__defaults__, names)]
        if isinstance(value, np.ndarray):
            return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
        if _is_users_module(value):
            return [
                (name, self._fact(vars(value)[name], names - {name})) for name in sorted(names & vars(value).keys())
            ]
        self.draws_random_numbers |= _is_random(value, names)
        if _hides_code(value):
            return os.urandom(8)  # So that no cached code is taken.
        return repr(value) if isinstance(value, str | bytes) else re.sub("0x[0-9a-f]+", "", repr(value))


class _Build:
    """Compiles copies of the user's functions, which leaves the originals as Python."""

    def __init__(self, compiled: Compiled, key: str) -> None:
        self.layout, self.key = compiled.layout, key
        self.functions = compiled.reach.functions
        self.compiled: dict[FunctionType, Any] = {}

    def entry(self, search: FunctionType, is_method: bool, sample: Any) -> Any:
        owner = state_type(self.layout, f"self_{self.key}", self._declare_methods)
        copy: Any = self._copy(search, self.layout if is_method else None)
        copy.is_search = True
        parameters = [f"{name}=owner.{name}" for name in vars(self.layout.owner)] if not is_method else []
        arguments = [*["owner"] * is_method, "as_block(block)", *parameters]
        text = ENTRY.format(key=self.key, call=f"search({', '.join(arguments)})")
        scope = {"__name__": __name__, "search": numba.njit(**OPTIONS)(copy)}
        scope |= {"as_owner": pointer_as(owner), "as_block": pointer_as(BlockType(sample))}
        file = _saved(text, self.key)
        exec(compile(text, file or "<search>", "exec"), scope)
        return numba.cfunc(types.intc(types.voidptr, types.voidptr), cache=bool(file))(scope[f"entry_{self.key}"])

    def _declare_methods(self, owner: type, layout: Layout) -> None:
        for name, method in layout.methods.items():
            _declare(owner, name, self._copy(method, layout))

    def _copy(self, function: FunctionType, layout: Layout | None) -> FunctionType:
        code = function.__code__
        cells = tuple(CellType() for _ in code.co_freevars)
        # Numba's own int leaves a sample unsigned.
        scope = {"__name__": __name__, "int": np.int64}
        copy: Any = FunctionType(code, scope, code.co_name, function.__defaults__, cells)
        copy.number = self.functions.index(function)
        # Symbols of cached code from other processes must never clash.
        copy.__qualname__ = f"{function.__qualname__}_{self.key}_{len(self.compiled)}"
        copy.__kwdefaults__, copy.empty_paths = function.__kwdefaults__, layout.empty_paths() if layout else ()
        self.compiled.setdefault(function, numba.njit(**OPTIONS)(copy))
        values = {name: self._converted(value, _names(code)) for name, value in _outer_values(function).items()}
        copy.__globals__.update(values)
        for name, cell in zip(code.co_freevars, cells, strict=True):
            cell.cell_contents = values[name]
        return copy  # type: ignore[no-any-return]

    def _converted(self, value: Any, names: set[str]) -> Any:
        if function := _users_function(value):
            if function not in self.compiled:
                self._copy(function, None)
            return self.compiled[function]
        if _is_users_module(value):
            module = ModuleType(f"{value.__name__}_{self.key}")
            vars(module).update(
                {name: self._converted(vars(value)[name], names - {name}) for name in names & vars(value).keys()}
            )
            return module
        # Numba takes no list from outside a function.
        return tuple(self._converted(item, names) for item in value) if type(value) in (list, tuple) else value


def _declare(owner: type, name: str, method: FunctionType) -> None:
    def choose(*_: Any, **__: Any) -> FunctionType:
        return method

    choose.__signature__ = inspect.signature(method)  # type: ignore[attr-defined]
    overload_method(owner, name, jit_options=OPTIONS)(choose)


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(item) for item in code.co_consts if isinstance(item, CodeType)))


def _outer_values(function: FunctionType) -> dict[str, Any]:
    code = function.__code__
    values = {name: function.__globals__[name] for name in sorted(_names(code) & function.__globals__.keys())}
    return values | {
        name: cell.cell_contents for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True)
    }


def _users_function(value: Any) -> FunctionType | None:
    function = value.py_func if numba.extending.is_jitted(value) else value
    return function if isinstance(function, FunctionType) and not _is_library(function.__module__) else None


def _is_random(value: Any, names: set[str]) -> bool:
    if isinstance(value, ModuleType):
        return value.__name__ in ("random", "numpy.random") or (value is np and "random" in names)
    return isinstance(getattr(value, "__self__", None), random.Random | np.random.RandomState)


def _hides_code(value: Any) -> bool:
    """As a user's jitclass and vectorized function do."""
    return hasattr(value, "class_type") or isinstance(value, DUFunc)


def _is_users_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and not _is_library(value.__name__)


def _is_library(module: str | None) -> bool:
    """Numba knows these by their identity."""
    package = (module or "").partition(".")[0]
    return package in ("numpy", "numba", "scipy") or package in sys.stdlib_module_names


def _versions() -> list[Any]:
    """Of Numba, NumPy and Python, and of this folder's files, which stand for the interface of the machine code."""
    files = [*sorted(Path(__file__).parent.glob("*.py")), Path(block.__file__), Path(runner.__file__)]
    return [
        numba.__version__,
        np.__version__,
        sys.version,
        [(file.stat().st_size, file.stat().st_mtime) for file in files],
    ]


def _saved(text: str, key: str) -> str | None:
    """None where there is no place for a cache."""
    with suppress(OSError, RuntimeError):
        home = os.environ.get("MOTIONTOOL_CACHE") or Path(
            os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "motiontool"
        )
        file = Path(home, f"search_{key}.py").absolute()
        file.parent.mkdir(parents=True, exist_ok=True)
        if not file.exists():
            (draft := file.with_suffix(f".{os.urandom(4).hex()}")).write_text(text)
            draft.replace(file)
        return str(file) if os.access(file.parent, os.W_OK) else None
    return None


def _explained(error: Exception, search: FunctionType, compiled: Compiled) -> PluginError:
    """Numba's message holds the whole chain of calls, the innermost first."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    files = {Path(item.__code__.co_filename).name: item.__code__.co_filename for item in compiled.reach.functions}
    places = [
        (files[name], int(match[2] or match[4]))
        for match in re.finditer(r'File "([^"]+)", line (\d+)|(\S+) \((\d+)[:)]', text)
        if (name := Path(match[1] or match[3]).name) in files
    ]
    # An error within Numba names no line, but its last steps still hold the statement that they worked on.
    held = [item for frame, _ in traceback.walk_tb(error.__traceback__) for item in frame.f_locals.values()]
    places += [(item.loc.filename, item.loc.line) for item in reversed(held) if isinstance(item, ir.Assign | ir.Expr)]
    file, line = places[0] if places else place_of(search)
    if ours := re.search(f"{OURS}(.*)", text):
        return PluginError(f"{file}, line {line}: {ours[1]}.")
    remedy = "Move it to prepare, keep to numbers, tuples and NumPy arrays, or drop compiled=True"
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.strip().startswith("Failed in")]
    cause = lines[0].rstrip(".:") if lines else type(error).__name__
    if member := re.search(r"(?:Unknown attribute '|setattr: \(self_\w+\)\.)(\w+)(?:' of type self_)?", text):
        kind = compiled.layout.unusable.get(member[1])
        if kind or "self_" in member[0]:
            cause = (
                f"self.{member[1]} is a {kind}" if kind else f"self.{member[1]} gets no value in __init__ or prepare"
            )
    return PluginError(f"{file}, line {line}: this cannot be compiled ({cause}). {remedy}.")
