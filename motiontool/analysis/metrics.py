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


def psnr_ceiling(pixels: int, depth: int) -> float:
    """What a perfect frame counts as when runs are judged: half the error of one pixel that is off by one.

    That is above every imperfect frame, so a run that is no worse on any frame never has the lower mean.
    """
    return psnr(0.5 / pixels, depth)


def capped_mean(finite_mean: float | None, frames: int, perfect_frames: int, ceiling: float) -> float:
    """The mean PSNR by which runs are judged. Without a perfect frame it is the plain mean."""
    if finite_mean is None or perfect_frames == frames:
        return ceiling
    return finite_mean + (ceiling - finite_mean) * perfect_frames / frames if perfect_frames else finite_mean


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
        return self.pooled_over(self.frames)

    def pooled_over(self, frames: int) -> float | None:
        return psnr(self.mse_sum / frames, self.depth) if frames else None
