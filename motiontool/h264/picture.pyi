from motiontool.core.plane import Plane
from motiontool.h264.choice import Chooser

class Picture:
    farthest_dy: int
    def __init__(self, source: list[Plane], reconstruction: list[Plane], chooser: Chooser) -> None: ...
    def encode(self, header: str) -> bytes: ...
