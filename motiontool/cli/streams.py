"""Makes standard output behave alike on every system."""

from __future__ import annotations

import errno
import io
import os
import sys
from typing import Any


class WindowsPipe(io.FileIO):
    """Windows reports a pipe whose reader has gone as an invalid argument."""

    def write(self, data: Any, /) -> int:
        try:
            return self._write(data)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise

    _write = io.FileIO.write


def set_up_output(is_windows: bool) -> None:
    if not isinstance(sys.stdout, io.TextIOWrapper):
        return
    if is_windows and not sys.stdout.isatty():
        pipe = WindowsPipe(sys.stdout.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(pipe), sys.stdout.encoding)
    sys.stdout.reconfigure(errors="backslashreplace")


def flush_or_discard_output() -> None:
    """Python would otherwise fail again on flushing standard output at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
