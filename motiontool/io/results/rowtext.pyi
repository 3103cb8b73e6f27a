import numpy as np
from numpy.typing import NDArray

def format_rows(cells: NDArray[np.float64], delimiter: bytes = b",") -> bytes: ...
