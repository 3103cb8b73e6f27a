"""A lock that is a file. The system frees the lock of a run that is killed."""

from __future__ import annotations

import errno
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

# Only these say that somebody holds the lock. File systems without locks fail with many other numbers.
HELD = (errno.EAGAIN, errno.EWOULDBLOCK, errno.EACCES, errno.EDEADLK)
RETRY_SECONDS = 0.02


class Lock:
    """Where the file system has no locks, everybody gets it, and `is_real` is False."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_real = False
        self._descriptor = -1

    def acquire(self, patience_seconds: float = 0) -> bool:
        deadline = time.monotonic() + patience_seconds
        while not self._try():
            if time.monotonic() >= deadline:
                return False
            time.sleep(RETRY_SECONDS)
        return True

    def release(self) -> None:
        if sys.platform == "win32":  # An open file cannot be removed there.
            os.close(self._descriptor)
        with suppress(OSError):
            self.path.unlink()
        if sys.platform != "win32":
            os.close(self._descriptor)

    def _try(self) -> bool:
        self._descriptor = _open(self.path)
        try:
            _lock(self._descriptor)
        except OSError as error:
            self.is_real = False
            is_ours = error.errno not in HELD
        else:
            self.is_real = True
            is_ours = self._is_in_place()
        if not is_ours:
            os.close(self._descriptor)
        return is_ours

    def _is_in_place(self) -> bool:
        """Its last holder may have removed this file meanwhile."""
        try:
            return os.path.samestat(os.fstat(self._descriptor), self.path.stat())
        except FileNotFoundError:
            return False


def _open(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        if not path.exists():
            raise
        return os.open(path, os.O_RDONLY)  # It is another user's.


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
