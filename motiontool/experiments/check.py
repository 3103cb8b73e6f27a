"""Holds results against a baseline."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from motiontool.errors import InputError
from motiontool.experiments.stored import Figures, Run, StoredResults

# The CSV files carry six decimals.
ROUNDING = 1e-6
INPUT_FACTS = ("width", "height", "pix_fmt", "start", "frame_limit", "crop", "channel", "z_slice")


class Limits(NamedTuple):
    psnr_drop: float
    points_rise: float
    time_rise: float | None = None
    exact: bool = False


class Verdict(NamedTuple):
    """On one search and sequence. Notes explain; only failures fail."""

    sequence: str
    algorithm: str
    frames: int
    failures: list[str]
    notes: list[str]


def check_folders(baseline_folder: Path, current_folder: Path, limits: Limits) -> list[Verdict]:
    baseline, current = StoredResults(baseline_folder), StoredResults(current_folder)
    if not baseline.runs:
        raise InputError(f"{baseline_folder} holds no rows, so nothing could fail. Make the baseline again.")
    # Two single runs are each other's counterpart, whatever they are called.
    are_single = not (baseline.is_batch or current.is_batch) and len(current.runs) == 1
    partners = {key: next(iter(current.runs)) if are_single else key for key in baseline.runs}
    old_sums, new_sums = (baseline.checksums(), current.checksums()) if limits.exact else ({}, {})

    verdicts = []
    for key, partner in partners.items():
        old, new = baseline.runs[key], current.runs.get(partner)
        if new is None:
            verdicts.append(Verdict(*key, 0, ["missing from the current results"], []))
            continue
        failures = list(_frame_failures(old, new, limits)) or list(_total_failures(old, new, limits, current.is_batch))
        if limits.exact:
            failures += _vector_failures(old, old_sums.get(key, {}), new_sums.get(partner, {}))
        if limits.time_rise is not None:
            failures += _time_failures(old, new, limits.time_rise)
        verdicts.append(Verdict(*partner, len(old.frames), failures, list(_differences(old, new))))
    for key, new in current.runs.items():
        if key not in partners.values():
            failures = [
                text for frame, row in new.frames.items() for text in _nans(f"frame {frame}", row, "current results")
            ]
            verdicts.append(Verdict(*key, 0, failures, ["not in the baseline, so not judged"]))
    return verdicts


def _frame_failures(old: Run, new: Run, limits: Limits) -> Iterator[str]:
    if not old.frames:
        yield "the baseline's frames.csv has no rows for it"
    for frame in sorted(old.frames.keys() | new.frames.keys()):
        if frame not in new.frames:
            yield f"frame {frame}: missing from the current results"
        elif frame not in old.frames:
            yield f"frame {frame}: missing from the baseline"
        else:
            yield from _regressions(f"frame {frame}", old.frames[frame], new.frames[frame], "psnr_y", limits)


def _total_failures(old: Run, new: Run, limits: Limits, is_expected: bool) -> Iterator[str]:
    if old.totals and new.totals:
        yield from _regressions("mean", old.totals, new.totals, "psnr_y_mean", limits)
    elif old.totals and is_expected:
        yield "missing from the current results.csv"


def _nans(place: str, figures: Figures, side: str) -> list[str]:
    return [f"{place}: {name} is NaN in the {side}" for name, value in figures.items() if math.isnan(value)]


def _regressions(place: str, old: Figures, new: Figures, psnr: str, limits: Limits) -> Iterator[str]:
    yield from _nans(place, old, "baseline") + _nans(place, new, "current results")
    if new[psnr] < old[psnr] - limits.psnr_drop - ROUNDING:
        yield f"{place}: PSNR fell by {old[psnr] - new[psnr]:.4f} dB, from {old[psnr]:.4f} to {new[psnr]:.4f}"
    before, after = old["points_per_block"], new["points_per_block"]
    if after > before * (1 + limits.points_rise / 100) + ROUNDING:
        yield f"{place}: points a block rose by {_rise(before, after):.2f}%, from {before:.2f} to {after:.2f}"


def _rise(before: float, after: float) -> float:
    return 100 * (after / before - 1) if before else math.inf


def _vector_failures(run: Run, old: dict[int, int], new: dict[int, int]) -> Iterator[str]:
    for frame in sorted(run.frames.keys() | old.keys()):
        if frame not in old or frame not in new:
            yield f"frame {frame}: no vectors in the {'current results' if frame in old else 'baseline'}"
        elif old[frame] != new[frame]:
            yield f"frame {frame}: the vectors differ"


def _time_failures(old: Run, new: Run, limit: float) -> Iterator[str]:
    if old.seconds is None or new.seconds is None or math.isnan(old.seconds + new.seconds):
        yield "no search time is recorded"
    elif new.seconds > old.seconds * (1 + limit / 100):
        yield f"time rose by {_rise(old.seconds, new.seconds):.0f}%, from {old.seconds:.4f} s to {new.seconds:.4f} s"


def _differences(old: Run, new: Run) -> Iterator[str]:
    if not (old.settings and new.settings):
        yield "settings and input were not compared, since a summary.json is missing"
    before, after = _flat_settings(old), _flat_settings(new)
    for name in before:
        if before[name] != after.get(name, before[name]):
            subject = "the search differs" if name in ("revision", "name") else "settings differ"
            yield f"{subject}: {name} was {before[name]}, is {after[name]}"
    changed = [name for name in INPUT_FACTS if old.input and new.input and old.input.get(name) != new.input.get(name)]
    for name in changed:
        yield f"the input differs: {name} was {old.input.get(name)}, is {new.input.get(name)}"
    # The PSNR without compensation depends on the pictures and on no search.
    if not changed and before.get("distance") == after.get("distance"):
        for frame in sorted(old.frames.keys() & new.frames.keys()):
            if (
                abs(old.frames[frame].get("psnr_y_zero", math.nan) - new.frames[frame].get("psnr_y_zero", math.nan))
                > 0.006
            ):
                yield f"the input differs: its pictures are others, first at frame {frame}"
                break


def _flat_settings(run: Run) -> dict[str, Any]:
    parameters = run.settings.get("parameters")
    shared = {name: value for name, value in run.settings.items() if name not in ("parameters", "algorithm")}
    return shared | (parameters if isinstance(parameters, dict) else {})
