from typing import Any

import numpy as np
from numpy.typing import NDArray

from motiontool.core.field import Table
from motiontool.core.frame import Samples
from motiontool.core.settings import Settings

def row_costs(current: Samples, prediction: Samples, depth: int, rows: Table, settings: Settings) -> NDArray[Any]: ...
def table_bits(table: Table, block: int, steps: int, given: NDArray[np.bool_] | None = None) -> int: ...
