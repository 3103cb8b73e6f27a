"""Runs the stages of a pipeline on threads. Each keeps the order of its items, and holds only a few."""

from __future__ import annotations

import queue
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from itertools import repeat, takewhile
from typing import TypeVar, cast

Item = TypeVar("Item")
Result = TypeVar("Result")

ITEMS_WAITING = 2
# Smaller frames are done sooner than they are handed to another thread.
LEAST_PIXELS = 200_000
# What the frames under way in one stage may take.
STAGE_BYTES = 128 << 20


def width_for(threads: int, pixels: int, item_bytes: int) -> int:
    """How many items a stage works on at once."""
    return 1 if pixels < LEAST_PIXELS else min(threads, max(STAGE_BYTES // item_bytes, 2))


def side_by_side(
    function: Callable[[Item], Result], items: Iterable[Item], width: int, stop: threading.Event | None = None
) -> Generator[Result, None, None]:
    """As `map`, on so many threads. `stop` is set once no further result is wanted."""
    from concurrent.futures import Future, ThreadPoolExecutor

    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(width)
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > width:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        if stop:
            stop.set()
        pool.shutdown(cancel_futures=True)


def read_ahead(items: Iterable[Item]) -> Generator[Item, None, None]:
    """Makes the next item on another thread, while this one is in use. Making it must not wait for a pipe."""
    unread, end = iter(items), object()
    with closing(side_by_side(lambda _: next(unread, end), repeat(None), 1)) as made:
        yield from cast(Iterable[Item], takewhile(lambda item: item is not end, made))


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
