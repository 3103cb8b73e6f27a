"""The PSNR between two clips."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from itertools import zip_longest

from motiontool.analysis.metrics import PsnrTotals, plane_errors, plane_psnrs
from motiontool.analysis.pipeline import frames_of
from motiontool.core.frame import Frame
from motiontool.errors import InputError
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results.tables import Cell

COLUMNS = ("frame", "psnr_y", "psnr_u", "psnr_v", "mse_y", "mse_u", "mse_v")


class Difference:
    """Pairs frames by position, never by time. Against a grey clip, only luma is compared."""

    def __init__(self, first: Sequence, second: Sequence) -> None:
        self.first, self.second = first, second
        a, b = first.info.format, second.info.format
        has_colour = not (a.is_grey or b.is_grey)
        if first.size != second.size or a.depth != b.depth or (has_colour and a.chroma_shift != b.chroma_shift):
            raise InputError(
                f"{first.name} is {first.size[0]}x{first.size[1]} {a.name}, but {second.name} is "
                f"{second.size[0]}x{second.size[1]} {b.name}. PSNR needs the same size, depth and subsampling: "
                "check --size and --pix-fmt, or use --crop."
            )
        if first.count is not None and second.count is not None:
            self._require_same_length(first.count, second.count)
        self.depth = a.depth
        self.totals = {name: PsnrTotals(a.depth) for name in ("y", "u", "v", "all")}

    def rows(self, threads: int = 1) -> Iterator[tuple[Cell, ...]]:
        """One row of COLUMNS a frame."""
        first_count = second_count = 0
        with closing(frames_of(self.first, threads)) as firsts, closing(frames_of(self.second, threads)) as seconds:
            for a, b in zip_longest(firsts, seconds):
                first_count += a is not None
                second_count += b is not None
                if a is not None and b is not None:
                    yield self._row(a, b)
        self._require_same_length(first_count, second_count)

    def _row(self, a: Frame, b: Frame) -> tuple[Cell, ...]:
        errors = plane_errors(a, b)
        sizes = [plane.size for plane in a.planes[: len(errors)]]
        for name, error in zip("yuv", errors, strict=False):
            self.totals[name].add(error)
        self.totals["all"].add(sum(e * size for e, size in zip(errors, sizes, strict=True)) / sum(sizes))
        return (a.index, *plane_psnrs(errors, self.depth), *[*errors, None, None][:3])

    def summary(self) -> dict[str, float | None]:
        figures: dict[str, float | None] = {"frames": self.totals["y"].frames}
        for name, totals in self.totals.items():
            figures[f"psnr_{name}_mean"], figures[f"psnr_{name}_pooled"] = totals.mean, totals.pooled
        differing = self.totals["all"].finite_frames
        figures["identical_frames"] = self.totals["all"].frames - differing
        for name, totals in self.totals.items():
            figures[f"psnr_{name}_pooled_differing"] = totals.pooled_over(differing) if totals.frames else None
        return figures

    def _require_same_length(self, first_count: int, second_count: int) -> None:
        if first_count != second_count:
            raise InputError(
                f"{self.first.name} has {first_count} frames, but {self.second.name} has {second_count}. "
                f"Give --frames {min(first_count, second_count)} to compare the frames that both have."
            )
