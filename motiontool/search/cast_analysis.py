"""CAST's scene analysis (section 2.2): the background's motion, the regions, and how each region moves."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[np.float64]

BACKGROUND, FOREGROUND, UNCOVERED = range(3)
REGION_NAMES = ("background", "foreground", "uncovered")
REFITS = 3


class RegionMotion(NamedTuple):
    velocity: float
    complexity: float


def fit_affine(dx: Grid, dy: Grid, x: Grid, y: Grid) -> Grid:
    """The 2×3 matrix that takes (1, x, y) to the dominant motion. The arguments are flat.

    It starts from the median vector, and refits by least squares to the better half of the blocks.
    """
    affine = np.array([[np.median(dx), 0, 0], [np.median(dy), 0, 0]])
    basis, vectors = np.stack([np.ones_like(x), x, y]), np.stack([dx, dy])
    for _ in range(REFITS):
        errors = np.square(vectors - affine @ basis).sum(axis=0).round(9)
        # Whole-pixel vectors are up to half a pixel off on each axis, so that much is never an outlier.
        kept = basis * (errors <= max(np.partition(errors, len(errors) // 2)[len(errors) // 2], 0.5))
        affine = np.linalg.lstsq(kept @ basis.T, kept @ vectors.T, rcond=1e-12)[0].T
    rounded: Grid = affine.round(9) + 0.0
    return rounded


def extract_regions(dx: Grid, dy: Grid, is_covered: NDArray[np.bool_], block: int) -> tuple[NDArray[np.intc], Grid]:
    """Each block's region (equations 3 to 5), and a1 to a6 for block centres in pixels."""
    regions = np.full(dx.shape, UNCOVERED, np.intc)
    if not is_covered.any():
        return regions, np.zeros(6)
    y, x = (np.indices(dx.shape) + 0.5) * block
    a1, a2, a3, a4, a5, a6 = affine = fit_affine(*(grid[is_covered] for grid in (dx, dy, x, y))).ravel()
    moved_x, moved_y = a1 + a2 * x + a3 * y, a4 + a5 * x + a6 * y
    # What enters the picture has no match, so its vectors say nothing about an object.
    is_inside = _stays_inside(x + moved_x, dx.shape[1], block) & _stays_inside(y + moved_y, len(dx), block)
    if (is_known := is_covered & is_inside).any():
        errors = np.hypot(dx - moved_x, dy - moved_y)[is_known].round(4)
        regions[is_known] = np.where(errors > errors.std(), FOREGROUND, BACKGROUND)
    return regions, affine


def _stays_inside(centres: Grid, blocks: int, block: int) -> NDArray[np.bool_]:
    return (centres > block / 2 - 0.5) & (centres < (blocks - 0.5) * block + 0.5)


def region_motion(dx: Grid, dy: Grid) -> RegionMotion:
    """Equation 6: the vectors' mean length, and their mean distance from the mean vector."""
    if not dx.size:
        return RegionMotion(0, 0)
    spread = np.sqrt((dx - dx.mean()) ** 2 + (dy - dy.mean()) ** 2)
    return RegionMotion(float(np.sqrt(dx**2 + dy**2).mean()), float(spread.mean()))


def tight_radius(complexity: float) -> int | None:
    """Equation 10. None leaves the search area unrestricted."""
    return 3 if complexity < 0.1 else 7 if complexity < 0.6 else None


def surface_factor(velocity: float) -> float:
    """1 / g of equation 8, with the constants of figure 3."""
    return 0.013 + 0.1 * velocity + 0.081 * velocity**2
