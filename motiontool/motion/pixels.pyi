from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.core.frame import Frame, Samples
from motiontool.core.plane import Plane

def pixel_vectors(
    current: Plane, reference: Plane, vectors: NDArray[Any], block: int, passes: int
) -> NDArray[np.float32]: ...
def planes_between(earlier: Frame, later: Frame, paths: NDArray[Any], position: float) -> list[Samples]: ...
