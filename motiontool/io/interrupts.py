"""Keeps Ctrl-C out of the moments in which results change, and knows afterwards whether they have."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

SIGNALS = (signal.SIGINT, signal.SIGTERM)
# Held while results change. Whoever ends the process from another thread takes it first.
CHANGING = threading.RLock()
_changes = 0


def changes() -> int:
    """How often this process has put new results in place."""
    return _changes


@contextmanager
def changing_results() -> Iterator[None]:
    """A signal that arrives meanwhile takes effect afterwards."""
    global _changes
    arrived: list[int] = []
    # Blocking them would not do: another thread would receive the signal, and Python would raise it here.
    signals = SIGNALS if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: handler for number in signals if (handler := signal.getsignal(number)) is not None}
    try:
        for number in handlers:
            signal.signal(number, lambda number, _: arrived.append(number))
        with CHANGING:
            yield
            _changes += 1
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if arrived:
            signal.raise_signal(arrived[0])
