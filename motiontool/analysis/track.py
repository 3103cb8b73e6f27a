"""One search against the reference at one offset, from pair to pair."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.plane import Plane
from motiontool.core.scan import Refiner
from motiontool.core.settings import Settings
from motiontool.search.spec import Spec
from motiontool.subpel.interpolation import Interpolator
from motiontool.subpel.refinement import make_refiner

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from motiontool.analysis.decision import Reference


def interpolator_for(padded: Plane, settings: Settings) -> Interpolator:
    return Interpolator(padded, settings.filter, store=settings.precision > 1 and not settings.is_modelled)


class Track:
    """It holds the current pair, and carries the search's state and the field to the next."""

    pair: Pair
    interpolator: Interpolator
    refiner: Refiner | None

    def __init__(self, spec: Spec, offset: int) -> None:
        self.offset = offset
        self.settings = spec.settings._replace(distance=-offset)
        self.search = spec.entry.create(spec.parameters)
        self._is_compiled = spec.entry.is_compiled
        self._truncates = spec.entry.truncates
        self._history: NDArray[np.void] | None = None

    def begin(
        self, current: Plane, reference: Plane, numbers: tuple[int, int], ready: Interpolator | None = None
    ) -> Pair:
        """Sets up the next pair, ready to be scanned. `numbers` are those of its two frames."""
        self.pair = Pair(current, reference, self.settings, self._history, ready.plane if ready else None)
        self._history = self.pair.motion
        self.interpolator = ready or interpolator_for(self.pair.target, self.settings)
        self.pair.truncates = self._truncates
        self.pair.interpolator = self.interpolator
        self.pair.frame, self.pair.ref = numbers
        self.refiner = make_refiner(self.pair, self.interpolator)
        return self.pair

    @property
    def warnings(self) -> list[str]:
        """What a plug-in has been warned of."""
        return [*getattr(self.search, "warnings", []), *self.refusals]

    @property
    def refusals(self) -> list[str]:
        """What a plug-in has asked for in vain. Nobody has been told of these yet, since their counts still grow."""
        return getattr(self.search, "refusals", [])

    @property
    def is_compiled(self) -> bool:
        """A plug-in may have had to run as Python."""
        return getattr(self.search, "is_compiled", self._is_compiled)

    def measure(self) -> None:
        """A model of the costs chooses vectors without learning what they really cost."""
        if self.settings.is_modelled:
            self.interpolator.measure_field(Block(self.pair))

    def as_reference(self) -> Reference:
        """For a decision on the current pair."""
        from motiontool.analysis.decision import Reference

        return Reference(self.offset, self.pair, self.search, self.refiner, self.interpolator)
