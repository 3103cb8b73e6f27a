"""Runs the gate and the tests on the wheel in dist/, at one end of what pyproject.toml allows.

Further arguments go to pytest.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
WHERE = "import sys, motiontool; print(sys.version); assert motiontool.__file__.startswith(sys.prefix)"


def floors():
    """Each direct dependency, pinned to the lowest version that is allowed."""
    extras = PROJECT["optional-dependencies"]
    return [
        item.replace(">=", "==")
        for item in PROJECT["dependencies"] + extras["video"] + extras["cluster"] + extras["compiled"]
    ]


def check(end, scratch, pytest_arguments):
    python = subprocess.check_output([sys.executable, ROOT / ".ci/pythons.py", end], text=True).strip()
    subprocess.run([python, "-m", "venv", "--without-pip", scratch / "env"], check=True)
    python, wheel = scratch / "env/bin/python", next((ROOT / "dist").glob("*.whl"))
    pins = floors() if end == "oldest" else []
    install = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", python]
    subprocess.run([*install, "--upgrade", f"{wheel}[test]", *pins], check=True)
    names = {re.split("=", pin)[0] for pin in floors()}
    installed = subprocess.check_output([*install[:4], "freeze", "--quiet", "--python", python], text=True).split()
    print(*(item for item in installed if item.split("==")[0] in names), flush=True)
    subprocess.run([python, "-c", WHERE], check=True, cwd=scratch)
    tool = [python, "-m", "motiontool"]  # What `make gate` does.
    subprocess.run(
        [*tool, "compare", ROOT / "tests/baseline.toml", "-a", "all", "-o", "gate", "--write", "none", "-q"],
        check=True,
        cwd=scratch,
        stdout=subprocess.DEVNULL,
    )
    limits = ["--exact", "--max-psnr-drop", "0", "--max-points-rise", "0"]
    subprocess.run([*tool, "check", ROOT / "tests/baseline", "gate", *limits], check=True, cwd=scratch)
    return subprocess.run([python, "-m", "pytest", ROOT / "tests", *pytest_arguments], cwd=scratch).returncode


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(check(sys.argv[1], Path(folder).resolve(), sys.argv[2:]))
