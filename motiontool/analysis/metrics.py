"""PSNR of frames and clips."""

from __future__ import annotations

import math
from collections.abc import Sequence

from motiontool.core.frame import Frame, Samples
from motiontool.core.plane import Plane


def mean_squared_error(first: Samples, second: Samples, depth: int) -> float:
    return Plane(first, depth).squared_error(Plane(second, depth)) / first.size


def plane_errors(first: Frame, second: Frame) -> list[float]:
    """The MSE of each plane that both frames have."""
    return [mean_squared_error(a, b, first.depth) for a, b in zip(first.planes, second.planes, strict=False)]


def psnr(mse: float, depth: int) -> float:
    return 10 * math.log10(((1 << depth) - 1) ** 2 / mse) if mse else math.inf


def plane_psnrs(errors: Sequence[float], depth: int) -> tuple[float, float | None, float | None]:
    y, *chroma = (psnr(error, depth) for error in errors)
    return (y, chroma[0], chroma[1]) if chroma else (y, None, None)


class PsnrTotals:
    """One plane's PSNR over a clip, both ways that the field reports it."""

    def __init__(self, depth: int) -> None:
        self.depth = depth
        self.frames = self.finite_frames = 0
        self.mse_sum = self.psnr_sum = 0.0

    def add(self, mse: float) -> None:
        self.frames += 1
        self.mse_sum += mse
        if mse:
            self.finite_frames += 1
            self.psnr_sum += psnr(mse, self.depth)

    @property
    def mean(self) -> float | None:
        """The mean over the frames whose PSNR is finite."""
        return self.psnr_sum / self.finite_frames if self.finite_frames else None

    @property
    def pooled(self) -> float | None:
        """From the mean MSE, as in FFmpeg."""
        return psnr(self.mse_sum / self.frames, self.depth) if self.frames else None
