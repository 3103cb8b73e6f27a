"""What the registry knows about a search."""

from __future__ import annotations

import importlib
from typing import Any, Literal, NamedTuple

from motiontool.core.parameter import Parameter, Value
from motiontool.core.scan import CompiledFunction, Search

Fidelity = Literal["verified", "as-published", "reconstructed"]


class Entry(NamedTuple):
    """`code` is "module:name" within this package, and is imported only when the search runs.

    Raise `revision` whenever a search's results change. `independent` says that no block looks at the
    result of another in its frame, so that threads may share the frame.
    """

    name: str
    title: str
    code: str
    fidelity: Fidelity
    reference: str
    parameters: tuple[Parameter, ...] = ()
    revision: int = 1
    independent: bool = False

    def create(self, parameters: dict[str, Value]) -> Search:
        module, name = self._locate()
        code = getattr(module, name)
        if isinstance(code, type):
            search: Search = code(**parameters)
            return search
        return CompiledFunction(module.__pyx_capi__[name])

    @property
    def description(self) -> str:
        import inspect

        return inspect.getdoc(getattr(*self._locate())) or ""

    def as_dict(self) -> dict[str, object]:
        facts = {key: getattr(self, key) for key in ("name", "title", "reference", "fidelity", "revision")}
        parameters = [
            {"name": item.name, "default": item.default, "allowed": item.allowed, "help": item.help}
            for item in self.parameters
        ]
        return {**facts, "parameters": parameters, "description": self.description}

    def _locate(self) -> tuple[Any, str]:
        module, name = self.code.split(":")
        return importlib.import_module(f"motiontool.search.{module}"), name
