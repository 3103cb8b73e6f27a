"""Block motion estimation and analysis for raw YUV video. The names here are the public API."""

import importlib
from typing import TYPE_CHECKING

from motiontool.version import __version__

if TYPE_CHECKING:
    from motiontool.analysis.pipeline import FrameResult
    from motiontool.api import analyze, compensate, estimate
    from motiontool.core.block import Block
    from motiontool.core.field import Field
    from motiontool.core.frame import Frame
    from motiontool.errors import InputError, InputWarning
    from motiontool.io.clips.sequence import Sequence, open_sequence
    from motiontool.search.registry import register_search
else:
    # Loaded on first use, so that the command line can set up the process before NumPy starts.
    _HOMES = {
        "FrameResult": "analysis.pipeline",
        "analyze": "api",
        "compensate": "api",
        "estimate": "api",
        "Block": "core.block",
        "register_search": "search.registry",
        "Field": "core.field",
        "Frame": "core.frame",
        "InputError": "errors",
        "InputWarning": "errors",
        "Sequence": "io.clips.sequence",
        "open_sequence": "io.clips.sequence",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'motiontool' has no attribute '{name}'")
        value = globals()[name] = getattr(importlib.import_module(f"motiontool.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Block",
    "Field",
    "Frame",
    "FrameResult",
    "InputError",
    "InputWarning",
    "Sequence",
    "__version__",
    "analyze",
    "compensate",
    "estimate",
    "open_sequence",
    "register_search",
]
