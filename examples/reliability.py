"""CATME's classes of blocks. catme.py imports this module from beside it."""

import numpy as np

import motiontool

CORNER, EDGE, FLAT = range(3)


def classes_of(pair: motiontool.Pair) -> np.ndarray:
    padded = np.pad(pair.current.astype(np.int64), 1, "edge")
    gx, gy = padded[1:-1, 2:] - padded[1:-1, :-2], padded[2:, 1:-1] - padded[:-2, 1:-1]

    def block_sums(values: np.ndarray) -> np.ndarray:
        by_rows = np.add.reduceat(values, np.arange(pair.rows) * pair.block, axis=0)
        return np.add.reduceat(by_rows, np.arange(pair.cols) * pair.block, axis=1)

    # The structure tensor, in parts per million of 255² / 8.
    areas = 4.0 * block_sums(np.ones_like(gx)) * 4 ** (pair.depth - 8)
    xx, xy, yy = (block_sums(product) / areas * (8e6 / 255**2) for product in (gx * gx, gx * gy, gy * gy))
    root = np.sqrt(4 * xy**2 + (xx - yy) ** 2)
    larger, smaller = (xx + yy + root) / 2, np.maximum(xx + yy - root, 0) / 2

    # MIN_TH lies in the emptiest interval after the two fullest peaks.
    energy = larger + smaller
    counts = np.histogram(energy[energy < 30_000], 30, (0, 30_000))[0]
    after = max(sorted(peaks(counts), key=lambda peak: -counts[peak])[:2], default=-1) + 1
    is_flat = energy < (1000 * (after + counts[after:].argmin() + 0.5) if after < 30 else 30_000)

    # DIF_TH lies at the end of the first peak.
    difference = 100 * (1 - smaller / np.where(is_flat, 1, larger))
    limit = 10 * (min(peaks(np.histogram(difference[~is_flat], 10, (0, 100))[0]), default=-1) + 1)
    return np.where(is_flat, FLAT, np.where(difference <= limit, CORNER, EDGE))


def peaks(counts: np.ndarray) -> list[int]:
    """The places of the local maxima. A plateau counts at its end."""
    found, has_risen = [], False
    for place, change in enumerate(np.diff([0, *counts, 0])):
        if change < 0 and has_risen:
            found.append(place - 1)
        has_risen = change > 0 or (has_risen and change == 0)
    return found
