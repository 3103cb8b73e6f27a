from collections.abc import Sequence

from motiontool.core.grid import MotionGrid
from motiontool.core.plane import Plane
from motiontool.subpel.interpolation import Interpolator

class Predictor:
    reference_count: int
    def __init__(
        self, references: Sequence[tuple[Interpolator, Plane, Plane]], grid: MotionGrid, cell_side: int
    ) -> None: ...
