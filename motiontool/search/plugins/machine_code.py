"""Gets machine code from Numba, or says why Python must do instead."""

from __future__ import annotations

import importlib.util
import re
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from motiontool.errors import PluginError, missing_extra

if TYPE_CHECKING:
    from motiontool.search.plugins.block import Block
    from motiontool.search.plugins.compiler import Compiled

# We lean on Numba's internals. pyproject.toml has the same bound.
FIRST_UNTESTED_NUMBA = (0, 69)


class NotCompilableError(Exception):
    """There is no machine code, through no fault of the plug-in."""


def machine_code(
    function: Any, owner: Any, is_method: bool, dtype: np.dtype[Any], earlier: Compiled | None
) -> Compiled:
    compile_search = _compiler()
    try:
        compiled: Compiled = compile_search(function, owner, is_method, dtype, earlier)
    except PluginError:
        try:
            compile_search(_simplest_search, SimpleNamespace(), False, dtype, None)
        except PluginError as error:
            raise NotCompilableError(f"this Numba cannot compile any search ({error.__cause__!r:.200})") from None
        raise
    return compiled


def _compiler() -> Any:
    if not importlib.util.find_spec("numba"):
        raise missing_extra("compiled=True", "Numba", "compiled")
    try:
        import numba

        if tuple(map(int, re.findall("[0-9]+", numba.__version__)[:2])) >= FIRST_UNTESTED_NUMBA:
            bound = ".".join(map(str, FIRST_UNTESTED_NUMBA))
            raise NotCompilableError(f"Numba {numba.__version__} is untested. Install 'numba<{bound}'")
        if vars(numba.config)["DISABLE_JIT"]:
            raise NotCompilableError("NUMBA_DISABLE_JIT is set")
        from motiontool.search.plugins.compiler import compile_search
    except (ImportError, AttributeError, OSError) as error:
        raise NotCompilableError(f"Numba does not work here ({type(error).__name__}: {error})") from None
    return compile_search


def _simplest_search(block: Block) -> None:
    block.probe(0, 0)
