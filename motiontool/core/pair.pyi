from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.core.plane import Plane
from motiontool.core.settings import Settings

MOTION: np.dtype[np.void]

class Pair:
    current: Plane
    reference: Plane
    target: Plane
    settings: Settings
    width: int
    height: int
    depth: int
    size: int
    search_range: int
    cols: int
    rows: int
    extend: bool
    has_history: bool
    rate_weight: int
    previous_motion: NDArray[np.void] | None
    diagnostics: dict[str, Any]
    trace: list[tuple[int, int, int]]
    traced: int
    def __init__(
        self, current: Plane, reference: Plane, settings: Settings, history: NDArray[np.void] | None = None
    ) -> None: ...
    def results(self) -> tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]: ...
    def table(self, ref: int) -> NDArray[np.void]: ...
    @property
    def motion(self) -> NDArray[np.void]: ...
