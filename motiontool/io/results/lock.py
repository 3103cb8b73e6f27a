"""Lets one run at a time write to a folder. The system frees the lock of a run that is killed."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from motiontool.errors import InputError

LOCK = ".motiontool-lock"
# The workers of a killed run take a moment to follow it.
PATIENCE_SECONDS = 0.5


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    path, deadline = folder / LOCK, time.monotonic() + PATIENCE_SECONDS
    while (descriptor := _acquire(path)) is None:
        if time.monotonic() > deadline:
            raise InputError(f"Another run is writing to {folder}. Wait for it, or choose another folder with -o.")
        time.sleep(0.02)
    try:
        yield
    finally:
        if sys.platform == "win32":  # An open file cannot be removed there.
            os.close(descriptor)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _acquire(path: Path) -> int | None:
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        _lock(descriptor)
        # Its holder may have removed this file meanwhile.
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    except OSError as error:
        if error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
            return descriptor  # This file system has no locks.
    os.close(descriptor)
    return None


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
