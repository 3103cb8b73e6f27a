"""Differences between rate-distortion curves, by Bjøntegaard's method with piecewise cubic interpolation."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# (kbit/s, PSNR) pairs, in any order.
Points = Sequence[tuple[float, float]]
Values = NDArray[np.float64]
PLOTTED_STEPS = 40


def _curve(points: Points) -> Values:
    """Rows of log rate and PSNR, by rising rate."""
    return np.array(sorted({(math.log10(rate), psnr) for rate, psnr in points if math.isfinite(psnr)})).reshape(-1, 2).T


def _slopes(x: Values, y: Values) -> Values:
    """Fritsch and Carlson's, which keep a rising curve rising."""
    widths, secants = np.diff(x), np.diff(y) / np.diff(x)
    if len(x) == 2:
        return np.repeat(secants, 2)
    before, after = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    first, last = (
        max(
            ((2 * widths[end] + widths[inner]) * secants[end] - widths[end] * secants[inner])
            / (widths[end] + widths[inner]),
            0,
        )
        for end, inner in ((0, 1), (-1, -2))
    )
    return np.array([first, *((before + after) / (before / secants[:-1] + after / secants[1:])), last])


def _integral(x: Values, y: Values, end: float) -> float:
    """Of the interpolating cubics, from the first point to `end`."""
    widths, slopes = np.diff(x), _slopes(x, y)
    t = np.clip((end - x[:-1]) / widths, 0, 1)
    values = y[:-1] * (t - t**3 + t**4 / 2) + y[1:] * (t**3 - t**4 / 2)
    tangents = slopes[:-1] * (t**2 / 2 - 2 * t**3 / 3 + t**4 / 4) + slopes[1:] * (t**4 / 4 - t**3 / 3)
    return float((widths * (values + widths * tangents)).sum())


def _interpolated(x: Values, y: Values, at: Values) -> Values:
    piece = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
    widths, slopes = np.diff(x)[piece], _slopes(x, y)
    t = (at - x[piece]) / widths
    values = y[piece] * (1 - 3 * t**2 + 2 * t**3) + y[piece + 1] * (3 * t**2 - 2 * t**3)
    tangents = slopes[piece] * (t - 2 * t**2 + t**3) + slopes[piece + 1] * (t**3 - t**2)
    return np.asarray(values + widths * tangents)


def _overlap(anchor: Values, test: Values) -> tuple[float, float] | None:
    """None unless both curves rise throughout, and overlap."""
    if not all(curve.shape[1] > 1 and (np.diff(curve) > 0).all() for curve in (anchor, test)):
        return None
    low, high = max(anchor[0, 0], test[0, 0]), min(anchor[0, -1], test[0, -1])
    return (low, high) if low < high else None


def _mean_gap(anchor: Values, test: Values) -> float | None:
    if not (overlap := _overlap(anchor, test)):
        return None
    low, high = overlap
    anchor_area, test_area = (_integral(x, y, high) - _integral(x, y, low) for x, y in (anchor, test))
    return float((test_area - anchor_area) / (high - low))


def bd_psnr(anchor: Points, test: Points) -> float | None:
    """The mean gain in dB at equal rates."""
    return _mean_gap(_curve(anchor), _curve(test))


def bd_rate(anchor: Points, test: Points) -> float | None:
    """The mean change of rate in percent at equal quality."""
    gap = _mean_gap(_curve(anchor)[::-1], _curve(test)[::-1])
    return None if gap is None else 100 * (10**gap - 1)


def rate_differences(anchor: Points, test: Points) -> tuple[Values, Values]:
    """PSNRs across the range that both curves cover, and the change of rate in percent at each."""
    curves = _curve(anchor)[::-1], _curve(test)[::-1]
    if not (overlap := _overlap(*curves)):
        return np.empty(0), np.empty(0)
    psnrs = np.linspace(*overlap, PLOTTED_STEPS + 1)
    anchor_rates, test_rates = (_interpolated(x, y, psnrs) for x, y in curves)
    return psnrs, 100 * (10 ** (test_rates - anchor_rates) - 1)


def psnr_at(points: Points, rate: float) -> float | None:
    """Linear in the rate's logarithm between the two points that bracket it. None where none do."""
    log_rates, psnrs = _curve(points)
    if not (len(log_rates) and log_rates[0] <= math.log10(rate) <= log_rates[-1]):
        return None
    return float(np.interp(math.log10(rate), log_rates, psnrs))
