from threading import Event

import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block
from motiontool.core.pair import Pair

class Search:
    def prepare(self, pair: Pair) -> NDArray[np.intp] | None: ...
    def for_thread(self) -> Search: ...
    def finish(self, pair: Pair) -> None: ...
    def search(self, block: Block) -> None: ...

class Refiner:
    def measure(self, block: Block) -> None: ...
    def refine(self, block: Block) -> None: ...

class CompiledFunction(Search):
    def __init__(self, capsule: object) -> None: ...

def search_blocks(search: Search, pair: Pair, order: NDArray[np.intp], refiner: Refiner | None = None) -> None: ...
def scan(
    search: Search,
    pair: Pair,
    threads: int = 1,
    refiner: Refiner | None = None,
    waits: bool = True,
    stop: Event | None = None,
) -> None: ...
