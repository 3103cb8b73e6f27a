import numpy as np
from numpy.typing import NDArray

from motiontool.core.plane import Plane

PATCH: int

def align(
    current: Plane, reference: Plane, corners: NDArray[np.intc], guesses: NDArray[np.float64]
) -> NDArray[np.float64]: ...
