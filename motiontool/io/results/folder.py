"""A folder of results. Its summary.json lists the files that belong to the run."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path, PurePosixPath
from typing import IO, Any, Self

from motiontool.errors import InputError
from motiontool.io.atomic import Inputs, writable
from motiontool.io.lock import Lock
from motiontool.io.results.tables import json_text
from motiontool.io.stage import Stage, make_folder
from motiontool.io.unfinished import sweep, unfinished
from motiontool.version import __version__

SUMMARY = "summary.json"
STAGE = ".motiontool-run.partial"
LOCK = ".motiontool-lock"
# The workers of a killed run take a moment to follow it.
PATIENCE_SECONDS = 0.5
# The first release left this when it was killed between two runs. It lists the files of both.
HANDOVER = ".motiontool-handover.json"
FORMAT = 1
# Every name that a command can write. Nothing else is ever removed, whatever a summary lists.
REPORT = r"report\.html|plots/[\w-]+\.(pdf|svg)"
MARKUP = r"results\.(md|tex)|results-column\.tex"
OWN_NAMES = {
    "estimate": r"(frames|vectors|checksums|yuview|ffmpeg_mvs|diagnostics|diagnostics_blocks)\.csv|vectors\.npz"
    r"|(compensated|residual)\.y4m|compensated_\d+x\d+_\d+_\d+_\w+\.yuv|compensated/\d{6,}\.png|flow/\d{6,}\.flo",
    "compare": rf"(results|frames|checksums)\.csv|{MARKUP}|vectors/\d\d[\w-]*\.csv|{REPORT}",
    "rd": rf"(rd|bd)\.csv|\d\d[\w-]*_qp\d\d\.(264|y4m)|stream\.264|reconstruction\.y4m|{MARKUP}|{REPORT}",
    "describe": rf"(motion|shots)\.csv|{REPORT}",
    "synth": r"\d{6,}\.flo",
}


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


def listed_files(summary: dict[str, Any]) -> list[str]:
    listed = summary.get("files")
    return [name for name in listed if isinstance(name, str)] if isinstance(listed, list) else []


class ResultFolder:
    """Gathers a run's files out of sight, and on `commit` swaps them for those of the run before."""

    def __init__(self, path: Path, command: str, inputs: Iterable[Path]) -> None:
        self.path, self.command, self.inputs = path, command, Inputs(inputs)
        self._own_name = re.compile(rf"summary\.json|{OWN_NAMES[command]}", re.ASCII)
        self._names: list[str] = []
        self._open_files: list[IO[bytes]] = []
        with ExitStack() as cleanup:
            with writable(path):
                cleanup.callback(_remove_if_empty, [folder for folder in (path, *path.parents) if not folder.exists()])
                path.mkdir(parents=True, exist_ok=True)
                self._stage = _claim(path, cleanup)
                cleanup.callback(self._discard)
                make_folder(self._stage.path)
            self.earlier = self._earlier_files()
            self.check_names(SUMMARY)
            self._cleanup = cleanup.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    @property
    def files(self) -> list[str]:
        return [*self._names, SUMMARY]

    def check_names(self, *names: str) -> None:
        """Refuses now what would be refused after long work."""
        for name in names:
            assert self._own_name.fullmatch(name), f"{name} is missing from OWN_NAMES"
            path = self.path / name
            self.inputs.refuse(path)
            parents = [self.path / parent for parent in PurePosixPath(name).parents[:-1]]
            blocked = any(parent.is_file() or parent.is_symlink() for parent in parents)
            if blocked or path.is_dir() or (os.path.lexists(path) and name not in self.earlier):
                raise InputError(
                    f"{path} is in the way, and no earlier run in that folder lists it as its own. "
                    "Move it away, or choose another folder with -o."
                )
            if path.parent.exists() and not os.access(path.parent, os.W_OK):
                raise InputError(f"You may not write in {path.parent}. Move it away, or choose another folder with -o.")

    def reserve(self, name: str) -> Path:
        """Where to write the file that will get this name."""
        self.check_names(name)
        self._names.append(name)
        make_folder((self._stage.path / name).parent)
        return self._stage.path / name

    def create(self, name: str) -> IO[bytes]:
        """An open file, which `commit` closes if the caller has not."""
        self._open_files = [file for file in self._open_files if not file.closed]
        self._open_files.append(self.reserve(name).open("wb"))
        return self._open_files[-1]

    def link(self, source: Path, name: str) -> None:
        """Takes in a file that stays where it is, without using the space twice where links work."""
        target = self.reserve(name)
        try:
            target.hardlink_to(source)
        except OSError:
            import shutil  # Slow to load, and seldom needed.

            shutil.copyfile(source, target)

    def add(self, files: dict[str, bytes]) -> None:
        """Adds all of these files, or none."""
        count = len(self._names)
        try:
            for name, content in files.items():
                self.reserve(name).write_bytes(content)
        except BaseException:
            for name in self._names[count:]:
                (self._stage.path / name).unlink(missing_ok=True)
            del self._names[count:]
            raise

    def commit(self, summary: dict[str, Any]) -> None:
        for file in self._open_files:
            file.close()
        (self._stage.path / SUMMARY).write_text(json_text(summary))
        left = [self.path / name for name in sorted(self.earlier.difference(self.files))]
        dropped = [path for path in left if path.is_file() and path not in self.inputs]
        self._stage.commit(self.files, [path.relative_to(self.path).as_posix() for path in dropped])

    def _discard(self) -> None:
        for file in self._open_files:
            with suppress(OSError):
                file.close()
        with suppress(OSError):
            self._stage.discard()

    def _earlier_files(self) -> set[str]:
        summary = read_summary(self.path, HANDOVER) or read_summary(self.path)
        if summary is None:
            return set()
        if summary.get("command") != self.command:
            raise InputError(
                f"{self.path} holds the results of `{summary.get('command')}`, which `{self.command}` would "
                "overwrite. Choose another folder with -o."
            )
        names = filter(self._own_name.fullmatch, listed_files(summary))
        return {
            SUMMARY,
            HANDOVER,
            *(name for name in names if "/" not in name or not (self.path / name).parent.is_symlink()),
        }


def _claim(folder: Path, cleanup: ExitStack) -> Stage:
    """Lets one run at a time write to the folder. Without locks, each run at least has a stage of its own."""
    lock = Lock(folder / LOCK)
    if not lock.acquire(PATIENCE_SECONDS):
        raise InputError(f"Another run is writing to {folder}. Wait for it, or choose another folder with -o.")
    cleanup.callback(lock.release)
    Stage(folder / STAGE).discard()
    if not lock.is_real:
        return Stage(cleanup.enter_context(unfinished(folder)))
    sweep(folder)
    return Stage(folder / STAGE)


def _remove_if_empty(folders: list[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()


def file_stem(number: int, label: str) -> str:
    """Safe on any file system, and distinct through its number."""
    return f"{number:02d}-{re.sub(r'[^A-Za-z0-9_-]+', '_', label).strip('_')[:60]}".rstrip("-")
