from motiontool.analysis.decision import Decision
from motiontool.core.plane import Plane
from motiontool.subpel.interpolation import Interpolator

class Motion:
    def __init__(self, decision: Decision, luma: Interpolator, u: Plane, v: Plane) -> None: ...

class Picture:
    farthest_dy: int
    def __init__(self, source: list[Plane], reconstruction: list[Plane], motion: Motion | None, qp: int) -> None: ...
    def encode(self, header: str) -> bytes: ...
