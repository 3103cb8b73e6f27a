import numpy as np
from numpy.typing import NDArray

from motiontool.core.field import Table
from motiontool.core.plane import Plane

def predict_plane(
    target: Plane,
    reference: Plane,
    rows: Table,
    filter: str | None,
    shift: tuple[int, int],
    average: bool,
    current: Plane | None = None,
    keeps: bool = True,
) -> tuple[int, int]: ...
def overlap_plane(
    target: Plane,
    references: dict[int, Plane],
    rows: Table,
    halves: NDArray[np.uint8],
    filter: str | None,
    shift: tuple[int, int],
) -> None: ...
