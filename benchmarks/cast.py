"""The measurements behind CAST's design, repeated. As in its paper, the true field is that of full search."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import motiontool
from benchmarks.common import BIKES, print_table, read_frames, shared_clip
from benchmarks.tuning import clips, held_out_stretches, paths
from motiontool.core.pair import Pair
from motiontool.core.plane import Plane
from motiontool.core.settings import Settings
from motiontool.search import cast_analysis as analysis
from motiontool.search.inertia import Landings

BLOCK, RANGE = 16, 15
FARTHEST_RING = 7
SURFACE_STEP = 4  # The surface is measured on one frame in so many.
TARGET_PERCENT = 99
FRAMES_EACH_SIDE = 20  # Of the cut.


class Observed(NamedTuple):
    """One frame. The vectors have the shape (rows, cols, 2)."""

    current: np.ndarray
    reference: np.ndarray
    true: np.ndarray
    weighted_inertia: np.ndarray
    inertia: np.ndarray
    is_covered: np.ndarray


def observe(clip: list[np.ndarray]) -> Iterator[Observed]:
    fields = [motiontool.estimate(b, a, "fs", search_range=RANGE) for a, b in pairwise(clip)]
    for (reference, current), (earlier, field) in zip(pairwise(clip[1:]), pairwise(fields), strict=True):
        vectors = earlier.vectors.astype(np.int32)
        previous = {"dx": vectors[..., 0], "dy": vectors[..., 1], "cost": earlier.cost.astype(np.int64)}
        pair = Pair(Plane(current, 8), Plane(reference, 8), Settings(), None)
        dx, dy, _, overlap = Landings(pair, previous).weighted_means()
        weighted = np.stack([dx, dy], axis=-1)
        yield Observed(current, reference, field.vectors, weighted, plain_inertia(vectors), 2 * overlap >= BLOCK**2)


def plain_inertia(previous: np.ndarray) -> np.ndarray:
    """Each block takes the vector of the previous block that lands nearest to it."""
    rows, cols, _ = previous.shape
    corners = BLOCK * np.stack(np.meshgrid(np.arange(cols), np.arange(rows)), axis=-1)
    vectors = previous.reshape(-1, 2)
    landings = corners.reshape(-1, 2) - vectors
    nearest = [np.abs(row[:, None] - landings).sum(axis=-1).argmin(axis=1) for row in corners]
    return vectors[np.array(nearest)]


def mean_correlation(frames: list[Observed], prediction: str, axis: int) -> float:
    """A field that is the same everywhere has no correlation, and is left out."""
    pairs = [(getattr(frame, prediction)[..., axis].ravel(), frame.true[..., axis].ravel()) for frame in frames]
    return np.mean([np.corrcoef(a, b)[0, 1] for a, b in pairs if a.std() and b.std()] or np.nan)


def ring_costs(frame: Observed) -> np.ndarray:
    """D(r): the frame's mean SAD at each chessboard distance from its blocks' minima."""
    margin, side = RANGE + FARTHEST_RING, BLOCK + 2 * FARTHEST_RING
    rows, cols = np.indices(frame.true.shape[:2]) * BLOCK
    areas = sliding_window_view(np.pad(frame.reference, margin, "edge"), (side, side))
    areas = areas[rows + RANGE + frame.true[..., 1], cols + RANGE + frame.true[..., 0]].astype(np.int16)
    blocks = sliding_window_view(frame.current, (BLOCK, BLOCK))[rows, cols]
    rings = defaultdict(list)
    for y, x in np.ndindex(2 * FARTHEST_RING + 1, 2 * FARTHEST_RING + 1):
        distance = max(abs(x - FARTHEST_RING), abs(y - FARTHEST_RING))
        rings[distance].append(np.abs(areas[..., y : y + BLOCK, x : x + BLOCK] - blocks).mean())
    return np.array([np.mean(rings[distance]) for distance in range(FARTHEST_RING + 1)])


def surface_fit(frames: list[Observed]) -> tuple[float, float]:
    """The slope g of the line through the origin in figure 2, and the share of the variance that it explains."""
    costs = np.mean([ring_costs(frame) for frame in frames[::SURFACE_STEP]], axis=0)
    rises, distances = (costs / costs[0] - 1) ** 2, np.arange(len(costs))
    slope = rises @ distances / (distances @ distances)
    return slope, 1 - np.mean((rises - slope * distances) ** 2) / rises.var()


def errors_by_radius(frames: list[Observed]) -> dict[int | None, list[int]]:
    """Each block's city-block distance from its prediction, under the radius that equation 10 gives its region."""
    errors = defaultdict(list)
    for frame in frames:
        dx, dy = np.moveaxis(frame.weighted_inertia, -1, 0)
        regions, _ = analysis.extract_regions(dx, dy, frame.is_covered, BLOCK)
        distances = np.abs(frame.true - np.round(frame.weighted_inertia)).sum(axis=-1)
        for region in (analysis.BACKGROUND, analysis.FOREGROUND):
            inside = regions == region
            radius = analysis.tight_radius(analysis.region_motion(dx[inside], dy[inside]).complexity)
            errors[radius] += distances[inside].tolist()
    return errors


def print_clips(observed: dict[str, list[Observed]]) -> None:
    figures = []
    for frames in observed.values():
        correlations = [
            mean_correlation(frames, kind, axis) for kind in ("weighted_inertia", "inertia") for axis in (0, 1)
        ]
        velocity = np.mean([np.hypot(frame.true[..., 0], frame.true[..., 1]).mean() for frame in frames])
        slope, explained = surface_fit(frames)
        figures.append([*correlations, explained, velocity, slope, 1 / analysis.surface_factor(velocity)])
    rows = [
        [name, *(f"{value:.3f}" for value in values)]
        for name, values in zip([*observed, "Mean"], [*figures, np.nanmean(figures, axis=0)], strict=True)
    ]
    header = ["Clip", "WMI, x", "WMI, y", "Inertia, x", "Inertia, y", "R²", "Velocity", "g", "The paper's g"]
    print_table("Correlation with the true field (table 1), and the cost surface (figures 2 and 3)", header, rows)


def print_radii(frames: list[Observed]) -> None:
    errors = errors_by_radius(frames)
    rows = []
    for radius in (3, 7, None):
        distances = np.array(errors[radius])
        within = f"{100 * np.mean(distances <= radius):.1f}" if radius else ""
        needed = np.percentile(distances, TARGET_PERCENT, method="higher")
        rows.append([radius or "none", len(distances), within, f"{needed:.0f}"])
    print_table("The tight search area", ["The paper's radius", "Blocks", "Within it, %", "Radius for 99%"], rows)


def print_cut() -> None:
    """The paper joins Hall Monitor to Foreman. News is as still."""
    if still := shared_clip("news_cif_fromrgb.y4m"):
        frames = read_frames(still, frames=FRAMES_EACH_SIDE)
        frames += read_frames(shared_clip("foreman_cif.264"), frames=FRAMES_EACH_SIDE)
    else:
        frames = read_frames(BIKES, start=30 - FRAMES_EACH_SIDE, frames=2 * FRAMES_EACH_SIDE)
    lumas, cut = [frame.y for frame in frames], FRAMES_EACH_SIDE - 1
    spans = {
        "Before": slice(1, cut),
        "The cut": slice(cut, cut + 1),
        **{f"+{number}": slice(cut + number, cut + number + 1) for number in (1, 2, 3)},
        "Later": slice(cut + 4, None),
    }

    def figures(search: str) -> np.ndarray:
        results = motiontool.analyze(lumas, search, search_range=RANGE, precision=2)
        return np.array([(result.psnr_y, result.points_per_block) for result in results]).T

    full_psnr, _ = figures("fs")
    rows = []
    for search in ("mvfast", "amsed", "cast"):
        psnr, points = figures(search)
        cells = [f"{points[span].mean():.1f}, {(full_psnr - psnr)[span].mean():.2f}" for span in spans.values()]
        rows.append([f"`{search}`", *cells])
    print_table("Points, and the loss against `fs` in dB, across a cut (figure 5)", ["Search", *spans], rows)


def main() -> None:
    names = [path.stem for path in paths()] + [f"{path.stem} from {start}" for path, start in held_out_stretches()]
    observed = {name: list(observe(clip)) for name, clip in zip(names, clips() + clips(held_out=True), strict=True)}
    print_clips(observed)
    print_radii([frame for frames in observed.values() for frame in frames])
    print_cut()
