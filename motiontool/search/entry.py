"""What the registry knows about a search."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from motiontool.core.parameter import Parameter, Value
from motiontool.core.scan import CompiledFunction, Search

Fidelity = Literal["verified", "as-published", "reconstructed", "original", "plug-in", "outside"]


class Entry(NamedTuple):
    """`code` is "module:name" within this package, and is imported only when the search runs; or a plug-in.

    Raise `revision` whenever a search's results change. `sad_only` gives the reason why no other cost will do.
    `fingerprint` is that of the source of an installed plug-in.

    Three facts decide how threads share the work. A search that `remembers` nothing of earlier pairs takes frames side
    by side. Within a frame, an `independent` one looks at no other block's result, a `sequential` one has its own order
    or a running state, and any other goes as a wavefront.
    """

    name: str
    title: str
    code: str | Callable[..., object]
    fidelity: Fidelity
    reference: str
    parameters: tuple[Parameter, ...] = ()
    revision: int = 1
    independent: bool = False
    sad_only: str = ""
    fingerprint: str = ""
    is_compiled: bool = True
    remembers: bool = False
    sequential: bool = False
    truncates: bool = False  # A window that follows the predictor lies around it truncated, and not rounded.
    gives_way: bool = False  # Plug-ins could have had this name before the search was built in, so they may take it.
    text: str = ""  # The description of what has no code.

    def create(self, parameters: dict[str, Value]) -> Search:
        if callable(self.code):
            from motiontool.search.plugins.adapter import Plugin

            return Plugin(self.code, parameters, self.is_compiled)
        module, name = _locate(self.code)
        code = getattr(module, name)
        if isinstance(code, type):
            search: Search = code(**parameters)
            return search
        return CompiledFunction(module.__pyx_capi__[name])

    @property
    def description(self) -> str:
        import inspect

        return self.text or inspect.getdoc(self.code if callable(self.code) else getattr(*_locate(self.code))) or ""

    def as_dict(self) -> dict[str, object]:
        facts = {key: getattr(self, key) for key in ("name", "title", "reference", "fidelity", "revision")}
        parameters = [
            {"name": item.name, "default": item.default, "allowed": item.allowed, "help": item.help}
            for item in self.parameters
        ]
        return {**facts, "parameters": parameters, "description": self.description}


def _locate(code: str) -> tuple[Any, str]:
    module, name = code.split(":")
    return importlib.import_module(f"motiontool.search.{module}"), name


# These stand where a search does, though they search nothing.
VECTORS = Entry(
    "vectors", "Vectors from a file", "", "outside", "", text="The vectors of the file that --vectors names."
)
STREAM = Entry(
    "stream",
    "The stream's own vectors",
    "",
    "outside",
    "FFmpeg's exported motion vectors",
    text="The vectors that the encoder of an H.264, MPEG-1, MPEG-2 or MPEG-4 part 2 clip chose.",
)
