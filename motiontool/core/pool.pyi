from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Scalar = TypeVar("_Scalar", bound=np.generic)

def empty(shape: tuple[int, ...], dtype: np.dtype[_Scalar]) -> NDArray[_Scalar]: ...
def zeros(shape: tuple[int, ...], dtype: np.dtype[_Scalar]) -> NDArray[_Scalar]: ...
