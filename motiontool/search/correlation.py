"""The Fourier half of phase correlation."""

import numpy as np
from numpy.typing import NDArray

from motiontool.core.pair import Pair


def correlation_peaks(pair: Pair, side: int, count: int) -> NDArray[np.intp]:
    """Each block's highest peaks within the range, as (rows, cols, count, 2) vectors."""
    reach = min(pair.search_range, side // 2 - 1)
    shifts = np.indices((2 * reach + 1, 2 * reach + 1))[::-1].reshape(2, -1).T - reach
    shifts = shifts[np.argsort(np.abs(shifts).sum(axis=1), kind="stable")]  # The shortest vector keeps a tie.
    places = shifts[:, 1] % side * side + shifts[:, 0] % side
    taper = np.outer(*[np.hanning(side + 2)[1:-1]] * 2).astype(np.float32)
    rim = ((side - pair.size) // 2, (side + pair.size + 1) // 2)
    windows = [
        np.lib.stride_tricks.sliding_window_view(np.pad(plane.array, rim, "edge"), (side, side))
        for plane in (pair.current_plane, pair.reference_plane)
    ]

    peaks = np.empty((pair.rows, pair.cols, min(count, len(shifts)), 2), np.intp)
    for row in range(pair.rows):
        patches = np.array([view[row * pair.size, : pair.width : pair.size] for view in windows], np.float32)
        patches -= patches.mean(axis=(2, 3), keepdims=True)
        patches *= taper
        # Unscaled, NumPy would take the slow way through double precision.
        current, reference = np.fft.rfft2(patches, norm="ortho")
        cross_power = reference * current.conj()
        cross_power *= 1 / (np.abs(cross_power) + 1e-3 / side**2)
        heights = np.fft.irfft2(cross_power).reshape(pair.cols, -1).take(places, axis=1)
        for rank in range(peaks.shape[2]):
            highest = heights.argmax(axis=1)
            peaks[row, :, rank] = shifts[highest]
            heights[np.arange(pair.cols), highest] = -np.inf
    return peaks
