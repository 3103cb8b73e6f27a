from motiontool.core.block import Block
from motiontool.core.plane import Plane
from motiontool.core.scene import Scene

class Pyramid:
    current: list[Plane]
    reference: list[Plane]
    top: int
    def __init__(self, scene: Scene, top: int, earlier: Pyramid | None = None) -> None: ...
    def best_near(self, block: Block, level: int, dx: int, dy: int, radius: int) -> tuple[int, int]: ...
