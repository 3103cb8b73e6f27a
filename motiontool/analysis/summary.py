"""A run's totals."""

from __future__ import annotations

import time
from collections.abc import Collection
from typing import Any

from motiontool.analysis.metrics import PsnrTotals, capped_mean, psnr_ceiling
from motiontool.analysis.pipeline import FrameResult
from motiontool.analysis.provenance import Fingerprint
from motiontool.analysis.sources import FieldSource
from motiontool.core.frame import Frame
from motiontool.core.kernels import active_level
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results.folder import summary_header


class Summary:
    def __init__(self, sequence: Sequence, source: FieldSource) -> None:
        self.sequence, self.source, self.spec = sequence, source, source.spec
        self.started = time.perf_counter()
        self.psnr = PsnrTotals(sequence.info.format.depth)
        self.zero_sum, self.zero_frames = 0.0, 0
        self.points = self.subpel_points = self.extra_points = self.search_seconds = 0.0
        self.mv_bits = 0
        self.fingerprint = Fingerprint()
        self.cuts: list[int] = []

    def add(self, frame: Frame, result: FrameResult | None) -> None:
        self.fingerprint.add(frame)
        if result is None:
            return
        self.psnr.add(result.mse_y)
        if result.psnr_y_zero != float("inf"):
            self.zero_sum += result.psnr_y_zero
            self.zero_frames += 1
        self.points += result.points_per_block
        self.subpel_points += result.subpel_points_per_block
        self.extra_points += result.extra_points_per_block
        self.mv_bits += result.mv_bits
        if result.field.diagnostics.get("cut"):
            self.cuts.append(result.frame)
        self.search_seconds += result.search_seconds

    def as_dict(self, files: list[str], other_times: Collection[float]) -> dict[str, Any]:
        """`other_times` are the search times of further runs of the same."""
        times = sorted([self.search_seconds, *other_times])
        frames, (width, height) = self.psnr.frames, self.sequence.size
        perfect = frames - self.psnr.finite_frames
        return {
            **summary_header("estimate"),
            "input": self.sequence.as_dict() | {"checksum": self.fingerprint.value},
            "settings": self.spec.as_dict(),
            "files": files,
            "frames": frames,
            "psnr_y_mean": self.psnr.mean,
            "psnr_y_pooled": self.psnr.pooled,
            "points_per_block": self.points / frames,
            "timing": {
                "search_seconds": (times[len(times) // 2] + times[~(len(times) // 2)]) / 2,
                "total_seconds": time.perf_counter() - self.started,
                "simd": active_level(),
                "search_seconds_spread": times[-1] - times[0] if other_times else None,
                "compiled": self.source.is_compiled,
            },
            "psnr_y_zero_mean": self.zero_sum / self.zero_frames if self.zero_frames else None,
            "mv_bits": self.mv_bits / frames,
            "subpel_points_per_block": self.subpel_points / frames,
            "cuts": self.cuts,
            "perfect_frames": perfect,
            "psnr_y_capped": capped_mean(
                self.psnr.mean, frames, perfect, psnr_ceiling(width * height, self.psnr.depth)
            ),
            "extra_points_per_block": self.extra_points / frames,
            "warnings": self.source.warnings,
            **self.source.figures,
        }
