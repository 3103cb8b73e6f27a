from collections.abc import Callable
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from motiontool.core.scan import Search

ADDRESSES: dict[str, int]

class Event(IntEnum):
    LOOPING = 0
    DESCENDING = 1
    RETURNING = 2
    OUT_OF_RANGE = 3

class Runner(Search):
    stopped_at: tuple[int, int] | None
    has_probed: bool
    refused_choices: int
    blocks_without_probe: int
    def use(self, address: int, state: NDArray[np.uint8]) -> None: ...
    def listen(self, listener: Callable[[str, float, float, float, float], object] | None) -> None: ...
    def rewind(self) -> None: ...
    def run_native(self) -> None: ...
