"""A decoded picture, kept for later ones to predict from."""

from __future__ import annotations

from functools import cached_property

from motiontool.analysis.track import interpolator_for
from motiontool.core.plane import Plane
from motiontool.core.settings import Settings
from motiontool.subpel.interpolation import Interpolator


class ReferencePicture:
    def __init__(self, planes: list[Plane], settings: Settings) -> None:
        self.y, self.u, self.v = planes
        self._settings = settings

    @cached_property
    def interpolator(self) -> Interpolator:
        """The search and the encoder share it."""
        return interpolator_for(self.y.padded(self._settings.margin), self._settings)
