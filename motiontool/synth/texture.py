"""Seeded textures that look like natural surfaces, and can be sampled between pixels."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float32]

TILE = 384
OVERSAMPLING = 4


class Texture:
    """A tile that repeats without a seam. Y, U and V are on the 8-bit scale."""

    def __init__(self, rng: np.random.Generator, colour: tuple[int, int, int] = (112, 120, 124)) -> None:
        leaves = _dead_leaves(rng)
        luma = colour[0] + 28 * leaves[0] + 12 * _fractal_noise(rng, 1.0) + 10 * _fractal_noise(rng, 2.0)
        u, v = (colour[1 + i] + 5 * leaves[1 + i] + 4 * _fractal_noise(rng, 2.0) for i in range(2))
        self._planes = [_magnified(luma, blur=0.75), _magnified(u, blur=1.5), _magnified(v, blur=1.5)]

    def sample(self, plane: int, x: NDArray[np.float64], y: NDArray[np.float64]) -> Values:
        values, side = self._planes[plane], TILE * OVERSAMPLING
        left, top = np.floor(x * OVERSAMPLING), np.floor(y * OVERSAMPLING)
        right_share = (x * OVERSAMPLING - left).astype(np.float32)
        lower_share = (y * OVERSAMPLING - top).astype(np.float32)
        cols, rows = left.astype(np.intp) % side, top.astype(np.intp) % side
        upper = values[rows, cols] + right_share * (values[rows, cols + 1] - values[rows, cols])
        lower = values[rows + 1, cols] + right_share * (values[rows + 1, cols + 1] - values[rows + 1, cols])
        result: Values = upper + lower_share * (lower - upper)
        return result


def _dead_leaves(rng: np.random.Generator) -> NDArray[np.float64]:
    """Overlapping shaded ellipses of all sizes: the usual model of a natural picture's edges."""
    canvas = np.zeros((3, TILE, TILE))
    for radius in np.sort(np.minimum(4 / rng.uniform(0, 1, 1100) ** 0.7, 70))[::-1]:
        reach = np.arange(-int(radius) - 1, int(radius) + 2)
        angle, flatness = rng.uniform(0, np.pi), rng.uniform(0.35, 1)
        along = reach * np.cos(angle) + reach[:, None] * np.sin(angle)
        across = reach[:, None] * np.cos(angle) - reach * np.sin(angle)
        rows, cols = np.nonzero(np.hypot(along, across / flatness) < radius)
        top, left = rng.integers(TILE, size=2)
        shading = np.outer([0.5, 0, 0], across[rows, cols] / radius)
        canvas[:, (top + rows) % TILE, (left + cols) % TILE] = rng.uniform(-1.5, 1.5, (3, 1)) + shading
    return canvas


def _frequencies() -> NDArray[np.float64]:
    radii: NDArray[np.float64] = np.hypot(np.fft.fftfreq(TILE)[:, None], np.fft.rfftfreq(TILE))
    return radii


def _fractal_noise(rng: np.random.Generator, slope: float) -> NDArray[np.float64]:
    spectrum = np.fft.rfft2(rng.normal(size=(TILE, TILE))) / np.maximum(_frequencies(), 3 / TILE) ** slope
    noise = np.fft.irfft2(spectrum)
    scaled: NDArray[np.float64] = (noise - noise.mean()) / noise.std()
    return scaled


def _magnified(tile: NDArray[np.float64], blur: float) -> Values:
    """Blurs like a lens, then magnifies by Fourier interpolation, with one extra row and column."""
    spectrum = np.fft.rfft2(tile) * np.exp(-2 * (np.pi * blur * _frequencies()) ** 2)
    side, half = TILE * OVERSAMPLING, TILE // 2
    wider = np.zeros((side, side // 2 + 1), np.complex64)
    wider[:half, :half], wider[1 - half :, :half] = spectrum[:half, :half], spectrum[1 - half :, :half]
    return np.pad(np.fft.irfft2(wider) * OVERSAMPLING**2, (0, 1), "wrap").astype(np.float32)
