import numpy as np
from numpy.typing import NDArray

def count_bits(vectors: NDArray[np.int32]) -> int: ...
