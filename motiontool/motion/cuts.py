"""Finds cuts: pairs that motion explains much worse than it does the pairs around them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from itertools import chain, islice, pairwise, repeat
from statistics import median_high
from typing import Generic, NamedTuple, TypeVar

from motiontool.analysis.stages import side_by_side, width_for
from motiontool.core.frame import Frame
from motiontool.motion.sketches import Match, Sketch, match_of, sketch_of

Finding = TypeVar("Finding")

NEIGHBOURS = 6
# These are shares of unexplained detail. They were chosen on the tuning splice of the benchmark.
REPEATED, USUAL, SAME_SCENE, OTHER_SCENE = 0.005, 0.22, 0.3, 0.42
LEAST_RISE, AMPLE_RISE = 0.04, 0.17
LONGEST_FLASH = 5
# The least change of brightness that counts as one of the light: in grey levels, and as a share.
LIGHT_LEVELS, LIGHT_SHARE = 8, 0.1


class Link(NamedTuple, Generic[Finding]):
    """A frame and how it follows from the one before. For the first, `unexplained` and `finding` are None."""

    sketch: Sketch
    unexplained: float | None = None
    finding: Finding | None = None
    is_cut: bool = False


def links_of(
    frames: Iterable[Frame], examine: Callable[[Sketch, Sketch, Match], Finding], threads: int = 1
) -> Generator[Link[Finding], None, None]:
    """One for each frame, with what `examine` makes of it and the frame before. It reads a few frames ahead."""

    def link(pair: tuple[Sketch, Sketch]) -> Link[Finding]:
        reference, current = pair
        match = match_of(current, reference)
        return Link(current, match.unexplained, examine(current, reference, match))

    sketches = map(sketch_of, frames)
    if not (first := next(sketches, None)):
        return
    pairs, size = pairwise(chain([first], sketches)), first.frame.y.nbytes
    width = width_for(threads, 4 * first.frame.y.size, 4 * size)
    with closing(side_by_side(link, pairs, width) if width > 1 else (link(pair) for pair in pairs)) as links:
        yield Link(first)
        yield from _with_cuts(first, links)


def _with_cuts(previous: Sketch, links: Iterable[Link[Finding]]) -> Iterable[Link[Finding]]:
    unread = chain(links, repeat(None))
    ahead = deque(filter(None, islice(unread, NEIGHBOURS + 1)))
    errors, contrasts, flash_left = deque[float](maxlen=NEIGHBOURS), deque([previous.contrast], 3), 0
    while ahead:
        link = ahead.popleft()
        error, sketches = link.unexplained or 0, [link.sketch, *(later.sketch for later in ahead)]
        is_cut = False
        if flash_left:
            flash_left -= 1
        elif _stands_out(error, errors, [later.unexplained or 0 for later in ahead]):
            flash_left = _flash_length(previous, sketches)
            is_relit = error < SAME_SCENE and _is_relit(previous, link.sketch)
            is_cut = not (flash_left or is_relit or _is_fade(list(contrasts)[::-1], [s.contrast for s in sketches]))
        yield link._replace(is_cut=is_cut)
        previous = link.sketch
        errors = deque([0] if is_cut else [*errors, error], NEIGHBOURS)
        contrasts.append(previous.contrast)
        ahead.extend(filter(None, [next(unread)]))


def _stands_out(error: float, before: Sequence[float], after: Sequence[float]) -> bool:
    """Against the level of the busier of the two shots. Repeated frames say nothing about it."""
    sides = [[value for value in side if value > REPEATED] for side in (before, after)]
    # Among so few changes, a large one is more likely the next cut than the shot's level.
    sides = [side if len(side) > 2 else [value for value in side if value < OTHER_SCENE] for side in sides]
    level = max((median_high(side) for side in sides if side), default=0 if before or after else USUAL)
    return error > level + min(max(level + 0.02, LEAST_RISE), AMPLE_RISE)


def _is_relit(before: Sketch, after: Sketch) -> bool:
    return abs(after.brightness - before.brightness) > max(LIGHT_LEVELS, LIGHT_SHARE * before.brightness)


def _flash_length(before: Sketch, sketches: Sequence[Sketch]) -> int:
    """After how many frames the light and the scene are back, or 0."""
    jump = abs(sketches[0].brightness - before.brightness)
    for length, later in enumerate(sketches[1 : LONGEST_FLASH + 1], 1):
        if jump > LIGHT_LEVELS and abs(later.brightness - before.brightness) < jump / 3:
            return length if match_of(later, before).unexplained < OTHER_SCENE else 0
    return 0


def _is_fade(before: Sequence[float], after: Sequence[float]) -> bool:
    """Whether the contrast sinks towards this pair from either side, and does not jump across it.

    Both lists start next to the pair.
    """
    jump = abs(after[0] - before[0])
    return any(
        side[0] < 0.85 * side[1] and side[1] < 0.95 * side[2] and jump < 2.5 * (side[1] - side[0])
        for side in (before, after)
        if len(side) > 2
    )
