"""The data that plots take. It is apart from them so that building it needs no plotting library."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Curve(NamedTuple):
    label: str
    x: NDArray[np.float64]
    ys: Sequence[NDArray[np.float64]]


class Point(NamedTuple):
    label: str
    cost: float
    quality: float
