"""Hidden names for unfinished work, and the removal of what killed runs have left under such names.

A run holds a lock beside its work. A lock may not reach other hosts, so their work is judged by its age alone.
"""

from __future__ import annotations

import os
import re
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from motiontool.io.lock import Lock
from motiontool.io.stage import Stage

# Earlier releases put a process's number in the place of the host.
NAME = re.compile(r"(\.motiontool-(\w+)-[0-9a-f]{8})\.(?:partial|lock)")
ABANDONED_SECONDS = 7 * 24 * 3600
LONGEST_CHANGE_SECONDS = 600
# Another run's sweep may hold a new lock for a moment.
PATIENCE_SECONDS = 5


@contextmanager
def unfinished(folder: Path) -> Iterator[Path]:
    """A name for a file or a stage. Whatever is still there at the end is removed."""
    sweep(folder)
    path = folder / f".motiontool-{_host()}-{os.urandom(4).hex()}.partial"
    lock = Lock(path.with_suffix(".lock"))
    is_locked = lock.acquire(PATIENCE_SECONDS)
    try:
        yield path
    finally:
        with suppress(OSError):
            Stage(path).discard()
        if is_locked:
            lock.release()


def sweep(folder: Path) -> None:
    try:
        names = os.listdir(folder)  # noqa: PTH208 - a Path for each of many files is slow.
    except OSError:
        return
    for stem, host in {match.groups() for name in names if (match := NAME.fullmatch(name))}:
        with suppress(OSError):
            _remove_if_abandoned(folder / f"{stem}.partial", host)


def _remove_if_abandoned(path: Path, host: str) -> None:
    is_old = _age(path) > ABANDONED_SECONDS or _age(Stage(path).plan) > LONGEST_CHANGE_SECONDS
    lock = Lock(path.with_suffix(".lock"))
    if not (is_old or host == _host()) or not lock.acquire():
        return
    try:
        if is_old or lock.is_real:
            Stage(path).discard()
    finally:
        lock.release()


def _age(path: Path) -> float:
    try:
        return time.time() - path.stat().st_mtime
    except OSError:
        return 0


def _host() -> str:
    name = os.environ.get("COMPUTERNAME", "") if sys.platform == "win32" else os.uname().nodename
    return f"h{zlib.crc32(os.fsencode(name)):08x}"
