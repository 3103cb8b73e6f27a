"""Keeps just enough frames of a stream to reach each frame's references."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator

from motiontool.core.frame import Frame


def with_neighbours(frames: Iterable[Frame], offsets: Collection[int]) -> Iterator[tuple[Frame, dict[int, Frame]]]:
    """Each frame, with those of the frames at `offsets` from it that exist."""
    behind, ahead = -min([0, *offsets]), max([0, *offsets])
    past: deque[Frame] = deque(maxlen=behind)
    future: deque[Frame] = deque()

    def advance() -> tuple[Frame, dict[int, Frame]]:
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
