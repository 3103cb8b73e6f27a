"""Runs the named benchmarks, `all`, or the default ones."""

import importlib
import platform
import sys

from motiontool.core.kernels import active_level

DEFAULT = ["speed", "tools", "commands", "scaling", "adaptive", "plugins", "memory"]
OTHERS = ["papers", "cast", "subpel", "auto", "truemotion", "describe", "interpolation", "encoder", "batch"]

if __name__ == "__main__":
    print(f"{platform.machine()}, {active_level()}, Python {platform.python_version()}")
    for name in DEFAULT + OTHERS if sys.argv[1:] == ["all"] else sys.argv[1:] or DEFAULT:
        importlib.import_module(f"benchmarks.{name}").main()
