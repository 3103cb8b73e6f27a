from threading import Event

import numpy as np
from numpy.typing import NDArray

class Worker: ...

def walk(
    worker: Worker,
    order: NDArray[np.intp] | None = None,
    threads: int = 1,
    waits: bool = True,
    stop: Event | None = None,
) -> None: ...
