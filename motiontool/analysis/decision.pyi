from motiontool.core.grid import MotionGrid
from motiontool.core.pair import Pair
from motiontool.core.scan import Refiner, Search
from motiontool.subpel.interpolation import Interpolator

class Reference:
    def __init__(
        self, offset: int, pair: Pair, search: Search, refiner: Refiner | None, interpolator: Interpolator
    ) -> None: ...

class Decision:
    def __init__(self, references: list[Reference], grids: tuple[MotionGrid, MotionGrid] | None = None) -> None: ...
    def report(self) -> None: ...
