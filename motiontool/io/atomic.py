"""Output files that appear under their names only once they are complete."""

from __future__ import annotations

import os
import re
import stat
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from motiontool.errors import InputError

PARTIAL = re.compile(r"\.motiontool-([0-9]+)-[0-9a-f]{8}\.partial")
BAD_DESTINATION = (FileNotFoundError, FileExistsError, NotADirectoryError, IsADirectoryError, PermissionError)


def partial_path(folder: Path) -> Path:
    """A hidden name for unfinished work. What killed runs left in the folder is removed first."""
    with suppress(OSError):
        for path in folder.iterdir():
            if (match := PARTIAL.fullmatch(path.name)) and not _is_running(int(match[1])):
                remove(path)
    return folder / f".motiontool-{os.getpid()}-{os.urandom(4).hex()}.partial"


def _is_running(pid: int) -> bool:
    if sys.platform == "win32":
        return True  # There os.kill would end the process, not test for it.
    try:
        os.kill(pid, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        pass
    return True


def remove(path: Path) -> None:
    """Removes unfinished work of our own, be it a file or a folder."""
    if path.is_dir() and not path.is_symlink():
        for child in path.iterdir():
            remove(child)
        path.rmdir()
    else:
        path.unlink(missing_ok=True)


def is_among(path: Path, inputs: Collection[Path]) -> bool:
    """Sees through links and other spellings of a path."""
    return path.exists() and any(other.exists() and path.samefile(other) for other in inputs)


def refuse_input(path: Path, inputs: Collection[Path]) -> None:
    if is_among(path, inputs):
        raise InputError(f"{path} is an input of this run and would be overwritten. Choose another output with -o.")


@contextmanager
def writable(path: Path) -> Iterator[None]:
    """A destination that cannot exist is the user's mistake, unlike a disk that fails."""
    try:
        yield
    except BAD_DESTINATION as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{path} cannot be written: {cause}. Choose another output with -o.") from None


@contextmanager
def output_file(path: Path, inputs: Collection[Path] = ()) -> Iterator[IO[bytes]]:
    """Standard output for "-". Pipes and devices are written in place."""
    if str(path) == "-":
        yield sys.stdout.buffer
        return
    refuse_input(path, inputs)
    with writable(path):
        in_place = path.exists() and not stat.S_ISREG(path.stat().st_mode)
        final = path if in_place else path.resolve()
        final.parent.mkdir(parents=True, exist_ok=True)
        partial = final if in_place else partial_path(final.parent)
        file = partial.open("wb")
    try:
        with file:
            yield file
        if not in_place:
            partial.replace(final)
    finally:
        if not in_place:
            partial.unlink(missing_ok=True)
