from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.core.grid import MotionGrid
from motiontool.core.plane import Plane
from motiontool.core.settings import Settings

MOTION: np.dtype[np.void]

class Pair:
    current: NDArray[np.unsignedinteger[Any]]
    reference: NDArray[np.unsignedinteger[Any]]
    frame: int
    ref: int
    block: int
    previous: NDArray[Any] | None
    previous_whole: NDArray[np.int32] | None
    current_plane: Plane
    reference_plane: Plane
    interpolator: object
    setup_seconds: float
    extra: float
    target: Plane
    motion: NDArray[np.void]
    grid: MotionGrid
    settings: Settings
    width: int
    height: int
    depth: int
    size: int
    search_range: int
    cols: int
    rows: int
    extend: bool
    truncates: bool
    margin: int
    has_history: bool
    rate_weight: int
    previous_motion: NDArray[np.void] | None
    diagnostics: dict[str, Any]
    trace: list[tuple[int, int, int]]
    traced: int
    def __init__(
        self,
        current: Plane,
        reference: Plane,
        settings: Settings,
        history: NDArray[np.void] | None = None,
        padded: Plane | None = None,
    ) -> None: ...
    def count(self, values: float) -> None: ...
    def table(self, ref: int) -> NDArray[np.void]: ...
