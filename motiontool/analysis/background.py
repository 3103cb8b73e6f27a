"""Lets a second core write one frame while the first reads and searches the next."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Iterable
from typing import TypeVar

Item = TypeVar("Item")

ITEMS_WAITING = 2


def consume_in_background(items: Iterable[Item], consume: Callable[[Item], None]) -> None:
    """As a plain loop, in order and with its exceptions, but `consume` runs on another thread."""
    waiting: queue.Queue[tuple[Item] | None] = queue.Queue(ITEMS_WAITING)
    failures: list[BaseException] = []

    def work() -> None:
        while parcel := waiting.get():
            try:
                if not failures:
                    consume(parcel[0])
            except BaseException as error:
                failures.append(error)

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    try:
        for item in items:
            if failures:
                break
            waiting.put((item,))
    finally:
        waiting.put(None)
        worker.join()
    if failures:
        raise failures[0]
