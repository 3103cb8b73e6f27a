"""Adaptive search region (Choi, Lee and Kim) as a plug-in. It finds the vectors of the built-in `asr`.

motiontool compare clip.y4m --plugin examples/asr.py -a asr,my-asr -r 15
"""

import numpy as np

import motiontool


@motiontool.register_search("my-asr", title="Adaptive search region", compiled=True)
class AdaptiveRegion:
    """Searches around the vector of each previous block whose own motion carries it onto this block."""

    def __init__(self, offset: int = 2) -> None:
        self.offset = offset

    def prepare(self, pair: motiontool.Pair) -> None:
        sources, targets, vectors = landings(pair)
        self.vectors = vectors[sources[np.lexsort((sources, targets))]]
        counts = np.bincount(targets, minlength=pair.rows * pair.cols).reshape(pair.rows, pair.cols)
        self.counts, self.ends = counts, counts.cumsum().reshape(counts.shape)
        pair.diagnostics["regions"] = counts

    def search(self, block: motiontool.Block) -> None:
        block.probe(0, 0)
        count, end = self.counts[block.row, block.col], self.ends[block.row, block.col]
        if count == 0:
            block.probe_area(block.min_dx, block.min_dy, block.max_dx, block.max_dy)
        for landing in range(end - count, end):
            dx, dy = self.vectors[landing]
            across, down = abs(dx) + self.offset, abs(dy) + self.offset
            block.probe_area(dx - across, dy - down, dx + across, dy + down)


def landings(pair: motiontool.Pair) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which block of the previous field lands on which block now, as raster indices; and that field's vectors."""
    if pair.previous_whole is None:
        return np.zeros(0, int), np.zeros(0, int), np.zeros((0, 2), int)
    vectors = pair.previous_whole.reshape(-1, 2).astype(int)
    size = np.array(pair.current.shape[::-1])
    corners = np.indices((pair.rows, pair.cols))[::-1].reshape(2, -1).T * pair.block
    step = vectors / (pair.frame - pair.ref)
    moved = corners - np.trunc(step + np.copysign(0.5, step)).astype(int)
    low, high = np.maximum(moved, 0), np.minimum(moved + np.minimum(pair.block, size - corners), size)
    first, last = low // pair.block, (high - 1) // pair.block

    sources, targets = [], []
    for shift in ((0, 0), (1, 0), (0, 1), (1, 1)):  # A block can overlap four.
        under = first + shift
        lands = np.flatnonzero(((under <= last) & (low < high)).all(axis=1))
        sources.append(lands)
        targets.append(under[lands, 1] * pair.cols + under[lands, 0])
    return np.concatenate(sources), np.concatenate(targets), vectors
