"""Makes a search of a user's function or class, and names their mistakes."""

from __future__ import annotations

import dis
import inspect
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from motiontool.core.pair import Pair
from motiontool.core.parameter import Value
from motiontool.errors import PluginError, plugin_error, warn
from motiontool.search.plugins.block import Block
from motiontool.search.plugins.cross_check import first_difference
from motiontool.search.plugins.machine_code import NotCompilableError, machine_code
from motiontool.search.plugins.runner import Runner

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from motiontool.search.plugins.compiler import Compiled

RETURNED_VECTOR = "the search returns a vector, which nothing reads. Probe it, or call block.choose(dx, dy)"
OUT_OF_RANGE = (
    "a number here does not fit its type, so machine code would not give Python's result. Convert samples with int(), "
    "and keep whole numbers within 64 bits and the indices of flat from 0. An unknown block costs 2**60"
)


class Plugin(Runner):
    """The first release let plain functions get away with some mistakes, so for those they are warnings."""

    def __init__(self, code: Callable[..., Any], parameters: dict[str, Value], is_compiled: bool) -> None:
        self._is_class = isinstance(code, type)
        self._is_strict = self._is_class or is_compiled
        self.is_compiled = is_compiled
        self._function: Any = getattr(code, "search") if self._is_class else code  # noqa: B009
        self._compiled: Compiled | None = None
        self._told: set[tuple[str, int]] = set()
        self.warnings: list[str] = []
        self._parameters = {} if self._is_class else parameters
        with self._blaming():
            self._owner = code(**parameters) if self._is_class else SimpleNamespace(**parameters)
        self._search = self._owner.search if self._is_class else code
        if inspect.isgeneratorfunction(self._function) or inspect.iscoroutinefunction(self._function):
            text = (
                "the search is a generator or a coroutine, so its body never runs. Call block.probe, and yield nothing"
            )
            self.report(text, *place_of(self._function, "YIELD_VALUE"))

    def prepare(self, pair: Pair) -> NDArray[np.intp] | None:
        if self._compiled:
            self._compiled.store_state()
        with self._blaming():
            order = self._owner.prepare(pair) if self._is_class and hasattr(self._owner, "prepare") else None
            order = list(order) if isinstance(order, Iterator) else order
        if self.is_compiled:
            self._compile(pair)
        return None if order is None else self._checked_order(order, pair.rows * pair.cols)

    def run(self, block: Block) -> None:
        try:
            result = self._search(block, **self._parameters)
        except PluginError:
            raise
        except (Exception, SystemExit) as error:
            raise self._error(error) from error
        if result is not None and (isinstance(result, tuple | list) or np.ndim(result)):
            self.report(RETURNED_VECTOR, *place_of(self._function, "RETURN"))

    def cross_check(self, block: Block, pair: Pair) -> None:
        assert self._compiled
        started = time.perf_counter()
        if difference := first_difference(self, self._compiled, lambda: self.run(block)):
            text = f"the compiled search and Python differ in frame {pair.frame}, at ({block.x}, {block.y}): "
            self.report(f"{text}{difference.text}. Or drop compiled=True", *difference.place)
        pair.setup_seconds += time.perf_counter() - started

    def explain_failure(self, block: Block) -> None:
        assert self._compiled
        self._compiled.store_state()
        self.listen(None)
        with np.errstate(over="ignore"):
            self.run(block)
        if self.stopped_at:
            number, line = self.stopped_at
            code = self._compiled.reach.functions[number].__code__
            self.report(OUT_OF_RANGE, code.co_filename, code.co_firstlineno + line)
        text = "the compiled search failed where Python does not. Look for an index or a number out of range"
        self.report(text, *place_of(self._function))

    @property
    def refusals(self) -> list[str]:
        """What the search has asked for so far, and not got."""
        facts = {
            "block.choose was ignored {} times, since its vector lay outside the window": self.refused_choices,
            "{} blocks kept the window's centre, since all their probes lay outside it": self.blocks_without_probe,
        }
        remedy = "Give a larger --range or --border extend, or ask block.allows first"
        return [f"{place_of(self._function)[0]}: {fact.format(n)}. {remedy}." for fact, n in facts.items() if n]

    def finish(self, pair: Pair) -> None:
        if not (self.has_probed or self._told or self.refusals):
            text = "the search never probes, so every vector is zero. Start with block.probe(0, 0)"
            self.report(text, *place_of(self._function))
        for name, value in list(pair.diagnostics.items()):
            copy = np.array(value) if isinstance(value, np.ndarray | np.generic | int | float) else np.array(None)
            if (
                not isinstance(name, str)
                or copy.dtype.kind not in "buif"
                or copy.shape not in ((), (pair.rows, pair.cols))
            ):
                text = f"pair.diagnostics[{name!r}] must be a number, or an array of shape (pair.rows, pair.cols)"
                self.report(text, *place_of(self._owner.prepare))
            # The search may use its arrays again for the next pair.
            pair.diagnostics[name] = copy if copy.ndim else copy.item()

    def report(self, text: str, file: str, line: int, is_forgivable: bool = True) -> None:
        if self._is_strict or not is_forgivable:
            raise PluginError(f"{file}, line {line}: {text}.")
        if (file, line) not in self._told:
            self._told.add((file, line))
            self.warnings.append(f"{file}, line {line}: {text}.")
            warn(self.warnings[-1])

    def _checked_order(self, order: Any, count: int) -> NDArray[np.intp]:
        indices = np.array(order, object if isinstance(order, set | dict | str) else None)
        if indices.ndim != 1 or indices.dtype.kind not in "iu":
            fault = f"{indices.dtype} values of shape {indices.shape}"
        elif len(outside := indices[(indices < 0) | (indices >= count)]):
            fault = f"the index {outside[0]}"
        elif len(wrong := np.flatnonzero((times := np.bincount(indices.astype(np.intp), minlength=count)) != 1)):
            fault = f"block {wrong[0]} {times[wrong[0]]} times"
        else:
            return indices.astype(np.intp)
        text = f"the order of the blocks holds {fault}. Return each raster index from 0 to {count - 1} once, or None"
        raise PluginError("{}, line {}: {}.".format(*place_of(self._owner.prepare, "RETURN"), text))

    def _compile(self, pair: Pair) -> None:
        started = time.perf_counter()
        try:
            self._compiled = machine_code(
                self._function, self._owner, self._is_class, pair.current.dtype, self._compiled
            )
            self.use(self._compiled.address, self._compiled.state.view(np.uint8))
        except NotCompilableError as cause:
            self.is_compiled = False
            self._compiled = None
            self.use(0, np.zeros(1, np.uint8))
            self.warnings.append(
                f"{place_of(self._function)[0]} runs as Python, so its time is not comparable: {cause}."
            )
            warn(self.warnings[-1])
        pair.setup_seconds += time.perf_counter() - started

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            raise self._error(error) from error

    def _error(self, error: BaseException) -> PluginError:
        return plugin_error(error, place_of(self._function)[0])


def place_of(function: Any, instruction: str = "") -> tuple[str, int]:
    """The file, and the line of the first such instruction that handles a value; or else the function's own."""
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code is None:
        return repr(function), 0
    steps = list(dis.get_instructions(code))
    for before, step in pairwise(steps):
        is_none = (step if step.opname == "RETURN_CONST" else before).argrepr == "None"
        is_wanted = instruction and step.opname.startswith(instruction) and step.opname != "RETURN_GENERATOR"
        if is_wanted and not is_none and step.positions and step.positions.lineno:
            return code.co_filename, step.positions.lineno
    return code.co_filename, code.co_firstlineno
