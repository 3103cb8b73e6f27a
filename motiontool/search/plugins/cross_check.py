"""Searches one block as Python and as machine code, and finds where the two part."""

from __future__ import annotations

import dis
import sys
from collections.abc import Callable
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from motiontool.errors import PluginError

if TYPE_CHECKING:
    from motiontool.search.plugins.compiler import Compiled
    from motiontool.search.plugins.runner import Runner

Place = tuple[str, int]
# Numba adds up and rounds in another order than NumPy, and works on float32 in float64.
TOLERANCE = 1e-5


class Call(NamedTuple):
    name: str
    arguments: tuple[float, ...]
    place: Place

    def __str__(self) -> str:
        shown = self.arguments if any(self.arguments[2:]) else self.arguments[:2]
        return f"calls {self.name}({', '.join(f'{value:g}' for value in shown)})"


class Difference(NamedTuple):
    text: str
    place: Place


def first_difference(runner: Runner, compiled: Compiled, run_python: Callable[[], object]) -> Difference | None:
    """Leaves the block and the search's state as the machine code has made them."""
    compiled.store_state()
    before = compiled.layout.snapshot()
    overflows: list[Place] = []
    try:
        with np.errstate(over="call", call=lambda *_: overflows.append(_caller())):
            python_calls = _calls_of(runner, run_python)
    except PluginError as error:
        if not type(error.__cause__).__module__.startswith("numba"):
            raise
        python_calls = None  # It hands the block to a function that only machine code can call.
    python_state = compiled.layout.snapshot()

    for kept in before:
        kept.restore()
    runner.rewind()
    native_calls = _calls_of(runner, runner.run_native)
    compiled.store_state()
    if python_calls is None:
        return None

    difference = _in_calls(python_calls, native_calls, _start_of(compiled))
    for kept in python_state:
        if not (difference or _are_alike(kept.content, kept.present_content())):
            difference = Difference(f"they give self.{kept.name} different values", _last_use(kept.name, compiled))
    if difference and overflows:
        return Difference("a NumPy number overflows here. Convert it with int() first", overflows[0])
    return difference


def _caller() -> Place:
    frame = sys._getframe(2)
    return frame.f_code.co_filename, frame.f_lineno


def _calls_of(runner: Runner, run: Callable[[], object]) -> list[Call]:
    calls = []
    runner.listen(lambda name, *arguments: calls.append(Call(name, arguments, _caller())))
    try:
        run()
    finally:
        runner.listen(None)
    return calls


def _in_calls(python_calls: list[Call], native_calls: list[Call], start: Place) -> Difference | None:
    place = start
    for python, native in zip_longest(python_calls, native_calls):
        place = python.place if python else place
        if not (python and native and python.name == native.name and _are_alike(python.arguments, native.arguments)):
            return Difference(f"Python {python or 'is done'}, where machine code {native or 'is done'}", place)
    return None


def _are_alike(python: Any, native: Any) -> bool:
    if isinstance(python, tuple | list):
        return len(python) == len(native) and all(map(_are_alike, python, native))
    if np.array_equal(python, native):
        return True
    is_inexact = "f" in (np.asarray(python).dtype.kind, np.asarray(native).dtype.kind)
    return is_inexact and bool(np.allclose(python, native, TOLERANCE, TOLERANCE, equal_nan=True))


def _last_use(name: str, compiled: Compiled) -> Place:
    uses = [
        (function.__code__.co_filename, step.positions.lineno or 0)
        for function in compiled.reach.functions
        for step in dis.get_instructions(function)
        if step.argval == name and step.positions
    ]
    return uses[-1] if uses else _start_of(compiled)


def _start_of(compiled: Compiled) -> Place:
    code = compiled.reach.functions[0].__code__
    return code.co_filename, code.co_firstlineno
