"""How a command ends: one message, and a truthful exit code. It imports little, so that it is ready early."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from contextlib import suppress

from motiontool.io import interrupts

CHECK_FAILED, BAD_INPUT, MACHINE_FAILED, INTERRUPTED = 1, 2, 3, 130
# How long an interrupted command may take to clean up. What it leaves, the next run removes.
GRACE_SECONDS = 0.6
TRACEBACK_SWITCH = "MOTIONTOOL_TRACEBACK"

was_signalled = threading.Event()
_has_told = threading.Lock()


def open_closed_streams() -> None:
    """A file that took the number of a closed standard stream would get what is meant for that."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115, PTH123 - it lasts as long as the process.


def end_promptly_on_signals() -> None:
    """Python raises Ctrl-C only between its own steps, which a long compiled call or a full pipe can put off."""

    def interrupt(*_: object) -> None:
        if not was_signalled.is_set():  # A second one would break off the cleaning up.
            was_signalled.set()
            raise KeyboardInterrupt

    for number in interrupts.SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, interrupt)
    if sys.platform != "win32":
        reading, writing = os.pipe()
        os.set_blocking(writing, False)
        signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
        threading.Thread(target=_watch, args=(reading,), daemon=True).start()


def _watch(signals: int) -> None:
    while os.read(signals, 1)[0] not in interrupts.SIGNALS:
        pass
    time.sleep(GRACE_SECONDS)
    with interrupts.CHANGING:
        with suppress(OSError):
            os.write(2, interruption().encode())
        os._exit(INTERRUPTED)


def interruption(earlier_changes: int = 0) -> str:
    """The line that tells of it. After a signal, only the first caller gets it."""
    if was_signalled.is_set() and not _has_told.acquire(blocking=False):
        return ""
    if interrupts.changes() > earlier_changes:
        return "Interrupted, but the new results had been saved by then.\n"
    return "Interrupted. Earlier results are unchanged.\n"


def unforeseen(error: BaseException) -> str:
    if os.environ.get(TRACEBACK_SWITCH):
        import traceback

        return "".join(traceback.format_exception(error))
    cause = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".: ")
    return f"Error: motiontool failed unexpectedly with {cause}. For a traceback to report, set {TRACEBACK_SWITCH}=1.\n"
