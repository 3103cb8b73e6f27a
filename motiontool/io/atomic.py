"""Output files that appear under their names only once they are complete."""

from __future__ import annotations

import errno
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from motiontool.errors import InputError
from motiontool.io.interrupts import changing_results
from motiontool.io.stage import Stage, make_folder, replacing
from motiontool.io.unfinished import unfinished

BAD_DESTINATION = {
    *(errno.ENOENT, errno.EEXIST, errno.ENOTDIR, errno.EISDIR, errno.EACCES, errno.EPERM),
    *(errno.ELOOP, errno.ENAMETOOLONG, errno.EROFS),
}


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
    with ExitStack() as stack:
        with writable(path):
            in_place = path.exists() and not stat.S_ISREG(path.stat().st_mode)
            final = path if in_place else path.resolve()
            final.parent.mkdir(parents=True, exist_ok=True)
            partial = final if in_place else stack.enter_context(unfinished(final.parent))
            file = partial.open("wb")
        with file:
            yield file
        if not in_place:
            with changing_results(), replacing(path):
                partial.replace(final)


@contextmanager
def output_files(folder: Path, inputs: Iterable[Path] = ()) -> Iterator[Callable[[str, bytes], None]]:
    """The function takes a file's name and content. All the files appear together, at the end."""
    protected = Inputs(inputs)
    names: list[str] = []

    def write(name: str, content: bytes) -> None:
        protected.refuse(folder / name)
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder. Choose another output with -o.")
        (stage.path / name).write_bytes(content)
        names.append(name)

    with ExitStack() as stack:
        with writable(folder):
            folder.mkdir(parents=True, exist_ok=True)
            stage = Stage(stack.enter_context(unfinished(folder)))
            make_folder(stage.path)
        yield write
        stage.commit(names)
