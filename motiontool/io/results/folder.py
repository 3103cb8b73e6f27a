"""A folder of results. Its summary.json lists the files that belong to the run."""

from __future__ import annotations

import json
import re
import signal
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO, Any, Self

from motiontool.errors import InputError
from motiontool.io.atomic import is_among, partial_path, refuse_input, remove, writable
from motiontool.io.results.tables import json_text
from motiontool.version import __version__

SUMMARY = "summary.json"
# Lists the old and the new files while one set replaces the other, so that a kill disowns none.
HANDOVER = ".motiontool-handover.json"
FORMAT = 1


def summary_header(command: str) -> dict[str, Any]:
    return {"format": FORMAT, "version": __version__, "tool": "motiontool", "command": command}


def read_summary(folder: Path, name: str = SUMMARY) -> dict[str, Any] | None:
    """None where the folder has no summary of ours."""
    try:
        summary = json.loads((folder / name).read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    if not isinstance(summary, dict) or summary.get("tool") != "motiontool":
        return None
    if summary.get("format") != FORMAT:
        raise InputError(
            f"{folder / name} has format {summary.get('format')!r}, from motiontool {summary.get('version')}. "
            f"This is {__version__}, which reads format {FORMAT}: upgrade it."
        )
    return summary


class ResultFolder:
    """Gathers a run's files out of sight, and on `commit` swaps them for those of the run before."""

    def __init__(self, path: Path, command: str, inputs: Collection[Path]) -> None:
        self.path, self.command, self.inputs = path, command, inputs
        self._names: list[str] = []
        self._open_files: list[IO[bytes]] = []
        self._earlier = self._earlier_files()
        self.check_names(SUMMARY)
        with writable(path):
            self._new_folders = [folder for folder in (path, *path.parents) if not folder.exists()]
            path.mkdir(parents=True, exist_ok=True)
            self._stage = partial_path(path)
            self._stage.mkdir()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for file in self._open_files:
            with suppress(OSError):
                file.close()
        with suppress(OSError):
            remove(self._stage)
            for folder in self._new_folders:
                folder.rmdir()  # Succeeds only if the run left nothing.

    @property
    def files(self) -> list[str]:
        return [*self._names, SUMMARY]

    def check_names(self, *names: str) -> None:
        """Refuses now what would be refused after long work."""
        for name in names:
            self._check_destination(name)

    def reserve(self, name: str) -> Path:
        """Where to write the file that will get this name."""
        self._check_destination(name)
        self._names.append(name)
        (self._stage / name).parent.mkdir(parents=True, exist_ok=True)
        return self._stage / name

    def create(self, name: str) -> IO[bytes]:
        """An open file, which `commit` closes if the caller has not."""
        self._open_files = [file for file in self._open_files if not file.closed]
        self._open_files.append(self.reserve(name).open("wb"))
        return self._open_files[-1]

    def commit(self, summary: dict[str, Any]) -> None:
        for file in self._open_files:
            file.close()
        (self._stage / SUMMARY).write_text(json_text(summary))
        both = {**summary_header(self.command), "files": sorted(self._earlier.union(self.files))}
        (self._stage / HANDOVER).write_text(json_text(both))
        with _uninterrupted():
            for name in (HANDOVER, *self.files):
                (self.path / name).parent.mkdir(parents=True, exist_ok=True)
                (self._stage / name).replace(self.path / name)
            for name in self._earlier.difference(self.files):
                self._remove_earlier(self.path / name)
            (self.path / HANDOVER).unlink(missing_ok=True)

    def _earlier_files(self) -> set[str]:
        summary = read_summary(self.path, HANDOVER) or read_summary(self.path)
        if summary is None:
            return set()
        if summary.get("command") != self.command:
            raise InputError(
                f"{self.path} holds the results of `{summary.get('command')}`, which `{self.command}` would "
                "overwrite. Choose another folder with -o."
            )
        listed = summary.get("files")
        names = [name for name in listed if isinstance(name, str)] if isinstance(listed, list) else []
        inside = self.path.resolve()
        return {SUMMARY, *(name for name in names if (inside / name).parent.resolve().is_relative_to(inside))}

    def _check_destination(self, name: str) -> None:
        path = self.path / name
        refuse_input(path, self.inputs)
        blocked = any((self.path / parent).is_file() for parent in PurePosixPath(name).parents[:-1])
        if blocked or path.is_dir() or (path.exists() and name not in self._earlier):
            raise InputError(
                f"{path} is in the way, and no earlier run in that folder lists it as its own. "
                "Move it away, or choose another folder with -o."
            )

    def _remove_earlier(self, path: Path) -> None:
        if path.is_file() and not is_among(path, self.inputs):
            path.unlink()
            with suppress(OSError):
                path.parent.rmdir()  # Only a subfolder can be empty now.


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Holds Ctrl-C back, so that a folder never mixes two runs."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def file_stem(number: int, label: str) -> str:
    """Safe on any file system, and distinct through its number."""
    return f"{number:02d}-{re.sub(r'[^A-Za-z0-9_-]+', '_', label).strip('_')[:60]}".rstrip("-")
