"""A file or a pipe, read in exact amounts."""

from __future__ import annotations

import io
import os
import stat
import sys
import threading
from pathlib import Path
from typing import cast

import numpy as np

from motiontool.core.frame import Samples
from motiontool.errors import InputError
from motiontool.io.opening import open_input

HEAD_BYTES = 256


class ByteStream:
    """`head` holds the first bytes, which are still to be read. `size` is None for a pipe.

    Files are read and never mapped: a mapped file that shrinks kills the process.
    """

    def __init__(self, location: str) -> None:
        self.name = "standard input" if location == "-" else location
        self.path = None if location == "-" else Path(location)
        self.location = self.path and self.path.absolute()
        # Held from a seek to the end of the reads that rely on it.
        self.lock = threading.RLock()
        # Where the system has that name, it tells whether standard input is a file about to be replaced.
        self.paths = [self.path or Path("/dev/stdin")]
        self.file = cast(io.BufferedReader, sys.stdin.buffer) if self.path is None else open_input(self.path)
        if self.file.isatty():
            raise InputError(f"{self.name} is a terminal. Pipe a clip into it, or name a file.")
        status = os.fstat(self.file.fileno()) if self.path else None
        self.size = status.st_size if status and stat.S_ISREG(status.st_mode) else None
        self.head = self.unread = self.file.read(HEAD_BYTES)

    def seek(self, position: int) -> None:
        self.unread = b""
        self.file.seek(position)

    def read(self, count: int) -> Samples:
        """`count` bytes, or fewer at the end."""
        data = np.empty(count, np.uint8)
        early, self.unread = self.unread[:count], self.unread[count:]
        data.data[: len(early)] = early
        return data[: len(early) + self.file.readinto(data.data[len(early) :])]

    def peek(self, position: int, count: int) -> Samples:
        """Bytes from elsewhere in a file. Readers seek before each frame, so the position need not be kept."""
        with self.lock:
            self.seek(position)
            return self.read(count)

    def read_line(self, limit: int) -> bytes:
        """Up to and including a line feed, or about `limit` bytes without one."""
        line, newline, self.unread = self.unread.partition(b"\n")
        return line + (newline or self.file.readline(limit))

    def close(self) -> None:
        if self.path:
            self.file.close()


def shrank(stream: ByteStream, index: int) -> InputError:
    return InputError(
        f"{stream.name} became shorter while it was read: frame {index} is gone. "
        "Run again once nothing else writes to it."
    )
