import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.plane import Plane

def structure_tensors(pair: Pair) -> NDArray[np.float64]: ...
def flow_step(block: Block, dx: int, dy: int) -> tuple[float, float]: ...
def edge_of(plane: Plane, x: int, y: int, w: int, h: int) -> tuple[float, float, float]: ...
