"""CATME's measure of how reliably a block's motion can be found (section 5.1)."""

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[np.float64]

CORNER, EDGE, FLAT = range(3)
CLASS_NAMES = ("corner", "edge", "flat")
# The paper equates 30,000 ppm with a standard deviation of 15.61, which puts the whole at 255² / 8.
PPM_PER_UNIT = 1e6 / (255**2 / 8)
LARGEST_MIN_TH = 30_000


def eigenvalues(tensors: Grid) -> tuple[Grid, Grid]:
    """Equation 8, in ppm, the larger first."""
    xx, xy, yy = tensors * PPM_PER_UNIT
    spread = np.sqrt(4 * xy**2 + (xx - yy) ** 2)
    return (xx + yy + spread) / 2, np.maximum(xx + yy - spread, 0) / 2


def local_maxima(counts: NDArray[np.intp]) -> NDArray[np.intp]:
    """A plateau counts once, at its end."""
    padded = np.concatenate([[0], counts, [0]])
    ends = np.flatnonzero(np.diff(padded))
    rises = padded[ends + 1] > padded[ends]
    return ends[1:][rises[:-1] & ~rises[1:]] - 1


def find_min_th(sums: Grid, step: float) -> float:
    """Section 5.1.2: the emptiest interval of λ1 + λ2 after the two fullest peaks."""
    intervals = int(LARGEST_MIN_TH // step)
    counts = np.bincount((sums[sums < intervals * step] / step).astype(np.intp), minlength=intervals)
    peaks = local_maxima(counts)
    after = peaks[np.argsort(-counts[peaks], kind="stable")[:2]].max(initial=-1) + 1
    if after == intervals:
        return intervals * step
    return float((after + counts[after:].argmin() + 0.5) * step)


def find_dif_th(differences: Grid, step: float) -> float:
    """Section 5.1.3: the end of the first peak among the eigenvalues' differences, in percent."""
    intervals = np.minimum(differences / step, np.ceil(100 / step) - 1).astype(np.intp)
    peaks = local_maxima(np.bincount(intervals))
    return float(min((peaks[0] + 1) * step, 100)) if len(peaks) else 0.0


def classify(larger: Grid, smaller: Grid, min_step: float, dif_step: float) -> tuple[NDArray[np.intc], float, float]:
    """Each block's class, with the frame's MIN_TH and DIF_TH."""
    min_th = find_min_th(larger + smaller, min_step)
    is_flat = larger + smaller < min_th
    differences = 100 * (1 - smaller[~is_flat] / larger[~is_flat])
    dif_th = find_dif_th(differences, dif_step)
    classes = np.full(larger.shape, FLAT, np.intc)
    classes[~is_flat] = np.where(differences <= dif_th, CORNER, EDGE)
    return classes, min_th, dif_th


def quadrant_offsets(distance: int) -> NDArray[np.intc]:
    """(4, n, 2) block offsets, nearest first: left-up, right-up, right-down, left-down.

    Each quadrant includes one of the two half-axes that bound it.
    """
    offsets = [(-right, -down) for right in range(1, distance + 1) for down in range(distance + 1)]
    quadrants = [sorted(offsets, key=lambda offset: offset[0] ** 2 + offset[1] ** 2)]
    for _ in range(3):
        quadrants.append([(-down, right) for right, down in quadrants[-1]])
    return np.array(quadrants, np.intc)
