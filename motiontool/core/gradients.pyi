import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block
from motiontool.core.scene import Scene

def structure_tensors(scene: Scene) -> NDArray[np.float64]: ...
def flow_step(block: Block, dx: int, dy: int) -> tuple[float, float]: ...
