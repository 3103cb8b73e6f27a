import numpy as np
from numpy.typing import NDArray

from motiontool.core.field import Table
from motiontool.core.pair import Pair
from motiontool.core.scan import Refiner, Search
from motiontool.subpel.interpolation import Interpolator

class Reference:
    def __init__(
        self, offset: int, bits: int, pair: Pair, search: Search, refiner: Refiner | None, interpolator: Interpolator
    ) -> None: ...

class Decision:
    def __init__(self, references: list[Reference]) -> None: ...
    def run(self) -> tuple[Table, NDArray[np.intp], int]: ...
