"""Output files that appear under their names only once they are complete."""

from __future__ import annotations

import errno
import os
import re
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from motiontool.errors import InputError
from motiontool.io.interrupts import changing_results
from motiontool.io.stage import Stage

PARTIAL = re.compile(r"\.motiontool-([0-9]+)-[0-9a-f]{8}\.partial")
BAD_DESTINATION = {
    *(errno.ENOENT, errno.EEXIST, errno.ENOTDIR, errno.EISDIR, errno.EACCES, errno.EPERM),
    *(errno.ELOOP, errno.ENAMETOOLONG, errno.EROFS),
}


def sweep(folder: Path) -> None:
    """Removes what killed runs have left in the folder."""
    with suppress(OSError):
        for name in os.listdir(folder):  # noqa: PTH208 - a Path for each of many files is slow.
            if (match := PARTIAL.fullmatch(name)) and not _is_running(int(match[1])):
                Stage(folder / name).discard()


def partial_path(folder: Path) -> Path:
    """A hidden name for unfinished work."""
    sweep(folder)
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


class Inputs:
    """The files that a run reads, seen through links and other spellings of their paths."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._identities = set(map(_identity, paths)) - {None}

    def __contains__(self, path: Path) -> bool:
        return _identity(path) in self._identities

    def refuse(self, path: Path) -> None:
        if path in self:
            raise InputError(f"{path} is an input of this run and would be overwritten. Choose another output with -o.")


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


@contextmanager
def writable(path: Path) -> Iterator[None]:
    """A destination that cannot exist is the user's mistake, unlike a disk that fails."""
    try:
        with suppress(FileNotFoundError):
            path.stat()  # Shows a loop of links by its own name.
        yield
    except OSError as error:
        if error.errno not in BAD_DESTINATION:
            raise
        cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{path} cannot be written: {cause}. Choose another output with -o.") from None


@contextmanager
def output_file(path: Path, inputs: Iterable[Path] = ()) -> Iterator[IO[bytes]]:
    """Standard output for "-". Pipes and devices are written in place."""
    if str(path) == "-":
        yield sys.stdout.buffer
        return
    Inputs(inputs).refuse(path)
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
            with changing_results():
                partial.replace(final)
    finally:
        if not in_place:
            partial.unlink(missing_ok=True)


@contextmanager
def output_files(folder: Path, inputs: Iterable[Path] = ()) -> Iterator[Callable[[str, bytes], None]]:
    """The function takes a file's name and content. All the files appear together, at the end."""
    protected, names = Inputs(inputs), []
    with writable(folder):
        folder.mkdir(parents=True, exist_ok=True)
        stage = Stage(partial_path(folder))
        stage.path.mkdir()

    def write(name: str, content: bytes) -> None:
        protected.refuse(folder / name)
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder. Choose another output with -o.")
        (stage.path / name).write_bytes(content)
        names.append(name)

    try:
        yield write
        stage.commit(names)
    finally:
        stage.discard()
