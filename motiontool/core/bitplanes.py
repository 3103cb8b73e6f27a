"""The one-bit and two-bit transforms. Edge pixels repeat outside the picture."""

from functools import reduce

import numpy as np

from motiontool.core.frame import Samples


def one_bit(picture: Samples, depth: int) -> Samples:
    """Set where a pixel is at least the mean of the 25 samples at offsets 0, ±4 and ±8 around it."""
    height, width = picture.shape
    padded = np.pad(picture, 8, "edge").astype(np.int32)
    columns = reduce(np.add, (padded[top : top + height] for top in range(0, 17, 4)))
    sums = reduce(np.add, (columns[:, left : left + width] for left in range(0, 17, 4)))
    bits: Samples = (25 * padded[8:-8, 8:-8] >= sums).astype(np.uint8)
    return bits


def two_bit(picture: Samples, depth: int) -> Samples:
    """One bit for being at least the local mean, one for lying far from it.

    Each 8×8 block takes its mean and variance from the 40×40 window around it.
    """
    height, width = picture.shape
    rows, cols = -(-height // 8), -(-width // 8)
    padded = np.pad(picture, ((16, 16 + 8 * rows - height), (16, 16 + 8 * cols - width)), "edge")
    tiles = (padded / (1 << (depth - 8))).reshape(rows + 4, 8, cols + 4, 8)
    mean, mean_square = (
        np.lib.stride_tricks.sliding_window_view(sums, (5, 5)).sum(axis=(2, 3))[:, None, :, None] / 1600
        for sums in (tiles.sum(axis=(1, 3)), np.square(tiles).sum(axis=(1, 3)))
    )
    offset = tiles[2:-2, :, 2:-2] - mean
    is_far = np.abs(offset) >= 15 + 0.0125 * (mean_square - mean**2)
    bits: Samples = ((offset >= 0) + 2 * is_far.view(np.uint8)).reshape(8 * rows, 8 * cols)[:height, :width]
    return bits


TRANSFORMS = {"1bt": one_bit, "2bt": two_bit}
