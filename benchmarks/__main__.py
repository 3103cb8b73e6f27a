"""Runs the named benchmarks, or the default ones."""

import importlib
import platform
import sys

from motiontool.core.kernels import active_level

DEFAULT = ["speed", "adaptive", "memory"]

if __name__ == "__main__":
    print(f"{platform.machine()}, {active_level()}, Python {platform.python_version()}")
    for name in sys.argv[1:] or DEFAULT:
        importlib.import_module(f"benchmarks.{name}").main()
