import numpy as np
from numpy.typing import NDArray

from motiontool.core.plane import Plane

class Matcher:
    cell: int
    overlap: int
    cols: int
    rows: int
    compared: int
    def __init__(self, current: Plane, reference: Plane, cell: int, overlap: int) -> None: ...
    def aim(self, col: int, row: int) -> None: ...
    def error(self, fine_dx: int, fine_dy: int) -> float: ...
    def best_everywhere(self, reach: int) -> NDArray[np.intc]: ...
