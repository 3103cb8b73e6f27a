"""The one seam between whatever makes fields and whatever reads them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Protocol

from motiontool.analysis.estimator import Estimate, Estimator, Step
from motiontool.core.frame import Frame
from motiontool.core.settings import Settings
from motiontool.errors import warn
from motiontool.io.clips.sequence import Sequence
from motiontool.search.spec import Spec


class FieldSource(Protocol):
    """A search, a file or a stream. `offsets` are those of all references, the main one first.

    `paths` are the files that it reads besides the clip, and `figures` what it adds to a summary.
    """

    spec: Spec
    settings: Settings
    offsets: list[int]
    paths: list[Path]

    @property
    def warnings(self) -> list[str]: ...

    @property
    def is_compiled(self) -> bool: ...

    @property
    def figures(self) -> dict[str, Any]: ...

    def steps(self, frames: Iterable[Frame]) -> Iterator[Step]:
        """A step for every frame, in order."""

    def estimate(self, current: Frame, references: Mapping[int, Frame]) -> Estimate:
        """For pictures that do not come from one clip."""


@contextmanager
def open_fields(
    spec: Spec, sequence: Sequence, threads: int = 1, watched: tuple[int, int] | None = None, as_stored: bool = False
) -> Iterator[FieldSource]:
    if spec.outside is None:
        yield Estimator(spec, threads, watched)
        return
    from motiontool.analysis.outside.scorer import Scorer
    from motiontool.analysis.outside.supplies import open_supply

    with ExitStack() as cleanup:
        scorer = Scorer(spec, open_supply(spec.outside, spec.settings, sequence, cleanup), sequence, as_stored)
        yield scorer
        for text in scorer.warnings:
            warn(text)
