"""Keeps each finished job until it is stale, so that any later batch into the same folder can resume."""

from __future__ import annotations

import hashlib
import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from motiontool.errors import InputError
from motiontool.io.results.checksums import file_checksum
from motiontool.io.results.folder import read_summary
from motiontool.io.stage import make_folder, remove
from motiontool.version import __version__

JOBS_FOLDER = ".motiontool-jobs"
SEAL = "seal.json"

Identity = tuple[str, int, int, int]


def identity(path: Path | str) -> Identity:
    """It changes whenever the file is touched."""
    status = os.stat(path)  # noqa: PTH116
    return os.path.realpath(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns


def digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:24]


class Slot(NamedTuple):
    """A job's place in the store. `state` stands for the inputs and the code that its result depends on."""

    folder: Path
    state: str
    first_input: Identity

    def seal(self, summary: dict[str, Any]) -> None:
        """Marks the job as finished."""
        files = {name: file_checksum(self.folder / name) for name in summary["files"]}
        seal = {"version": __version__, "state": self.state, "input": self.first_input, "files": files}
        (draft := self.folder / f"{SEAL}.draft").write_text(json.dumps(seal))
        draft.replace(self.folder / SEAL)

    def finished(self) -> dict[str, Any] | None:
        """The job's summary, if it is fresh and its files are untouched."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            seal = json.loads((self.folder / SEAL).read_bytes())
            if seal["state"] == self.state and all(
                file_checksum(self.folder / name) == value for name, value in seal["files"].items()
            ):
                return read_summary(self.folder)
        return None


def open_store(output: Path) -> Path:
    """Removes the jobs that no run can resume: unfinished ones, and those of another version or a changed input."""
    store = output.resolve() / JOBS_FOLDER
    make_folder(store)
    if not os.access(store, os.W_OK):
        raise InputError(f"You may not write in {store}. Move it away, or choose another folder with -o.")
    if not (store / ".gitignore").exists():
        (store / ".gitignore").write_text("*\n")
    for folder in store.iterdir():
        if re.fullmatch("[0-9a-f]{24}", folder.name) and _is_stale(folder):
            remove(folder)
    return store


def _is_stale(folder: Path) -> bool:
    try:
        seal = json.loads((folder / SEAL).read_bytes())
        is_changed = Path(seal["input"][0]).exists() and list(identity(seal["input"][0])) != seal["input"]
        return is_changed or seal["version"] != __version__ or read_summary(folder) is None
    except (OSError, ValueError, LookupError, TypeError):
        return True
