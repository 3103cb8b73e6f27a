import numpy as np
from numpy.typing import NDArray

from motiontool.analysis.decision import Decision
from motiontool.core.grid import MotionGrid

class SplitSource:
    grid: MotionGrid
    cell_side: int

class Searched(SplitSource):
    seconds: float
    compared: float
    fine_compared: float
    def __init__(self, decision: Decision) -> None: ...

class Given(SplitSource):
    def __init__(self, field: NDArray[np.int32]) -> None: ...
