"""Prints the oldest or the newest CPython on this machine that the package allows."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
FLOOR = tuple(map(int, PROJECT["requires-python"].removeprefix(">=").split(".")))
REPORT = "import sys, venv, ensurepip; print(*sys.version_info[:3], sys.version_info.releaselevel)"


def installed() -> dict[tuple[int, ...], Path]:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
    found = {}
    for path in (path for folder in folders for path in folder.glob("python3.*")):
        named = re.fullmatch(r"python3\.([0-9]+)", path.name)
        if named and (3, int(named[1])) >= FLOOR:
            *version, level = subprocess.run([path, "-c", REPORT], capture_output=True, text=True).stdout.split() or [
                ""
            ]
            if level == "final":
                found[tuple(map(int, version))] = path
    return found


if __name__ == "__main__":
    pythons = installed()
    if sys.argv[1] == "oldest" and min(pythons)[:2] != FLOOR:
        sys.exit(f"The oldest Python allowed is {PROJECT['requires-python']}, and it is not installed.")
    print(pythons[(min if sys.argv[1] == "oldest" else max)(pythons)])
