import numpy as np
from numpy.typing import NDArray

from motiontool.core.field import Table
from motiontool.core.scan import Refiner, Search
from motiontool.core.scene import Scene
from motiontool.subpel.interpolation import Interpolator

class Reference:
    def __init__(
        self, offset: int, bits: int, scene: Scene, search: Search, refiner: Refiner | None, interpolator: Interpolator
    ) -> None: ...

class Decision:
    def __init__(self, references: list[Reference]) -> None: ...
    def run(self) -> tuple[Table, NDArray[np.intp], int]: ...
