"""Times searches on request. It uses only the public API, so that any release can run it."""

import json
import os
import sys

import numpy as np

import motiontool

if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):  # Virtual cores differ in speed, so every timer takes the same one.
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    for line in sys.stdin:
        path, spec, depth = json.loads(line)
        results = motiontool.analyze(np.load(path), spec, search_range=16, depth=depth)
        print(sum(result.search_seconds for result in results), flush=True)
