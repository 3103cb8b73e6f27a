"""Keeps just enough frames of a stream to reach each frame's references."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


def with_neighbours(frames: Iterable[Item], offsets: Collection[int]) -> Iterator[tuple[Item, dict[int, Item]]]:
    """Each frame, with those of the frames at `offsets` from it that exist."""
    behind, ahead = -min([0, *offsets]), max([0, *offsets])
    past: deque[Item] = deque(maxlen=behind)
    future: deque[Item] = deque()

    def advance() -> tuple[Item, dict[int, Item]]:
        frame = future.popleft()
        neighbours = {
            offset: past[offset] if offset < 0 else future[offset - 1]
            for offset in offsets
            if -len(past) <= offset <= len(future)
        }
        past.append(frame)
        return frame, neighbours

    for arriving in frames:
        future.append(arriving)
        if len(future) > ahead:
            yield advance()
    while future:
        yield advance()
