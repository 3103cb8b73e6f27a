from motiontool.core.block import Block
from motiontool.core.pair import Pair
from motiontool.core.plane import Plane

class Pyramid:
    current: list[Plane]
    reference: list[Plane]
    top: int
    def __init__(self, pair: Pair, top: int, earlier: Pyramid | None = None) -> None: ...
    def best_near(self, block: Block, level: int, dx: int, dy: int, radius: int) -> tuple[int, int]: ...
