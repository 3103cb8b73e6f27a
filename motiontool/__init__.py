"""Block motion estimation and analysis for raw YUV video. The names here are the public API."""

import importlib
from typing import TYPE_CHECKING

from motiontool.version import __version__

if TYPE_CHECKING:
    from motiontool.analysis.pipeline import FrameResult
    from motiontool.api.comparing import Comparison, compare
    from motiontool.api.drawing import draw
    from motiontool.api.encoding import RateDistortion, rd
    from motiontool.api.meaning import describe, flow, interpolate
    from motiontool.api.searching import analyze, compensate, estimate, psnr
    from motiontool.core.field import Field
    from motiontool.core.frame import Frame
    from motiontool.core.pair import Pair
    from motiontool.errors import InputError, InputWarning
    from motiontool.io.clips.sequence import Sequence, open_sequence
    from motiontool.search import offsets as patterns
    from motiontool.search.plugins.block import Block
    from motiontool.search.registry import register_search
else:
    # Loaded on first use, so that the command line can set up the process before NumPy starts.
    _HOMES = {
        "FrameResult": "analysis.pipeline",
        "analyze": "api.searching",
        "compensate": "api.searching",
        "estimate": "api.searching",
        "psnr": "api.searching",
        "describe": "api.meaning",
        "flow": "api.meaning",
        "interpolate": "api.meaning",
        "draw": "api.drawing",
        "compare": "api.comparing",
        "Comparison": "api.comparing",
        "rd": "api.encoding",
        "RateDistortion": "api.encoding",
        "Block": "search.plugins.block",
        "Pair": "core.pair",
        "patterns": "search.offsets",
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
        home = importlib.import_module(f"motiontool.{_HOMES[name]}")
        value = globals()[name] = home if name == "patterns" else getattr(home, name)
        return value

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Block",
    "Comparison",
    "Field",
    "Frame",
    "FrameResult",
    "InputError",
    "InputWarning",
    "Pair",
    "RateDistortion",
    "Sequence",
    "__version__",
    "analyze",
    "compare",
    "compensate",
    "describe",
    "draw",
    "estimate",
    "flow",
    "interpolate",
    "open_sequence",
    "patterns",
    "psnr",
    "rd",
    "register_search",
]
