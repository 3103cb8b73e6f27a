from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block
from motiontool.core.scene import Scene

class Search:
    def prepare(self, scene: Scene) -> NDArray[np.intp] | None: ...
    def search(self, block: Block) -> None: ...

class CompiledFunction(Search):
    def __init__(self, capsule: object) -> None: ...

class PythonFunction(Search):
    def __init__(self, function: Callable[[Block], object]) -> None: ...

def search_blocks(search: Search, block: Block, indices: NDArray[np.intp]) -> None: ...
def scan(search: Search, scene: Scene, threads: int = 1) -> None: ...
