from motiontool.h264.inter import Predictor
from motiontool.h264.splits import SplitSource

class Chooser:
    def __init__(self, qp: int, predictor: Predictor | None = None, source: SplitSource | None = None) -> None: ...
