"""Holds results against a baseline."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from motiontool.analysis.metrics import capped_mean
from motiontool.core.outside import Outside
from motiontool.errors import InputError
from motiontool.experiments.bjontegaard import bd_rate
from motiontool.experiments.labels import as_label
from motiontool.experiments.stored import POINTS, Figures, Run, StoredResults
from motiontool.experiments.vector_check import open_vectors, vector_failures

# The CSV files carry six decimals.
ROUNDING = 1e-6
INPUT_FACTS = ("width", "height", "pix_fmt", "start", "frame_limit", "crop", "channel", "z_slice")


class Limits(NamedTuple):
    psnr_drop: float
    points_rise: float
    time_rise: float | None = None
    exact: bool = False
    bd_rate_rise: float = 0


class Verdict(NamedTuple):
    """On one search and sequence. Notes explain, and warnings cast doubt; only failures fail."""

    sequence: str
    algorithm: str
    rows: int
    failures: list[str]
    notes: list[str]
    warnings: list[str]


def check_folders(baseline: StoredResults, current: StoredResults, limits: Limits) -> list[Verdict]:
    if not baseline.runs:
        raise InputError(f"{baseline.folder} holds no rows, so nothing could fail. Make the baseline again.")
    if baseline.is_rd != current.is_rd:
        raise InputError(f"Only one of {baseline.folder} and {current.folder} is from `rd`. Name two of a kind.")
    # Two single runs are each other's counterpart, whatever they are called.
    are_single = not (baseline.is_batch or current.is_batch) and len(current.runs) == 1
    partners = {key: next(iter(current.runs)) if are_single else key for key in baseline.runs}
    old_sums, new_sums = (baseline.checksums(), current.checksums()) if limits.exact else ({}, {})
    unit = baseline.unit

    verdicts = []
    for key, partner in partners.items():
        old, new = baseline.runs[key], current.runs.get(partner)
        if new is None:
            verdicts.append(Verdict(*key, 0, ["missing from the current results"], [], []))
            continue
        failures = list(_row_failures(old, new, limits, unit))
        if baseline.is_rd:
            failures += _curve_failures(old, new, limits)
        else:
            failures += _frame_failures(old, new, limits)
            failures = failures or list(_total_failures(old, new, limits, current.is_batch))
        sums = old_sums.get(key, {}), new_sums.get(partner, {})
        inexact = list(_exact_failures(old, *sums, unit)) if limits.exact else []
        files = baseline.vector_file(key), current.vector_file(partner)
        failures += inexact
        if inexact and all(files):
            failures += check_files(Outside(files[0]), Outside(files[1]), {}).failures
        if limits.time_rise is not None:
            failures += _time_failures(old, new, limits.time_rise)
        notes, warnings = list(_setting_differences(old, new)), list(_input_differences(old, new))
        warnings += _share_differences(old, new)
        warnings += _encoder_differences(baseline, current)
        if inexact and not baseline.is_rd and not all(files):
            notes.append("to see which blocks differ, make both runs with vectors in --write")
        verdicts.append(Verdict(*partner, len(old.rows), failures, notes, warnings))
    for key, new in current.runs.items():
        if key not in partners.values():
            nans = [text for at, row in new.rows.items() for text in _nans(f"{unit} {at}", row, "current results")]
            verdicts.append(Verdict(*key, 0, nans, ["not in the baseline, so not judged"], []))
    return verdicts


def check_files(baseline: Outside, current: Outside, options: Mapping[str, object]) -> Verdict:
    with open_vectors(baseline, options) as old, open_vectors(current, options) as new:
        doubts = [*old.warnings, *new.warnings]
        return Verdict(
            as_label(str(old.path)), as_label(str(new.path)), len(old.frames), vector_failures(old, new), [], doubts
        )


def _row_failures(old: Run, new: Run, limits: Limits, unit: str) -> Iterator[str]:
    if not old.rows:
        yield "the baseline's frames.csv has no rows for it"
    for number in sorted(old.rows.keys() | new.rows.keys()):
        if number not in new.rows:
            yield f"{unit} {number}: missing from the current results"
        elif number not in old.rows:
            yield f"{unit} {number}: missing from the baseline"
        else:
            yield from _point_failures(f"{unit} {number}", old.rows[number], new.rows[number], limits)


def _frame_failures(old: Run, new: Run, limits: Limits) -> Iterator[str]:
    for frame in sorted(old.rows.keys() & new.rows.keys()):
        yield from _psnr_failures(f"frame {frame}", old.rows[frame]["psnr_y"], new.rows[frame]["psnr_y"], limits)


def _total_failures(old: Run, new: Run, limits: Limits, is_expected: bool) -> Iterator[str]:
    if old.totals and new.totals:
        yield from _point_failures("mean", old.totals, new.totals, limits)
        before, after = (
            capped_mean(totals["psnr_y_mean"], len(run.rows), run.perfect_frames, old.ceiling)
            for run, totals in ((old, old.totals), (new, new.totals))
        )
        yield from _psnr_failures("mean", before, after, limits, 2 * ROUNDING)
    elif old.totals and is_expected:
        yield "missing from the current results.csv"


def _curve_failures(old: Run, new: Run, limits: Limits) -> Iterator[str]:
    """Where the two curves give no BD-rate, each QP is judged by itself."""
    qps = sorted(old.rows.keys() & new.rows.keys())
    before, after = ([(run.rows[qp]["kbps"], run.rows[qp]["psnr_y"]) for qp in qps] for run in (old, new))
    if all(b[0] <= a[0] and b[1] >= a[1] for a, b in zip(before, after, strict=True)):
        return  # A fitted curve could still dip between two points that are no worse.
    if (rise := bd_rate(before, after)) is not None:
        if rise > limits.bd_rate_rise + ROUNDING:
            yield f"the BD-rate against the baseline is {rise:+.3f}%"
        return
    for qp, (old_rate, old_psnr), (new_rate, new_psnr) in zip(qps, before, after, strict=True):
        yield from _psnr_failures(f"QP {qp}", old_psnr, new_psnr, limits)
        if _rise(old_rate, new_rate) > limits.bd_rate_rise + ROUNDING:
            yield f"QP {qp}: the bit rate rose by {_rise(old_rate, new_rate):.2f}%"


def _nans(place: str, figures: Figures, side: str) -> list[str]:
    return [f"{place}: {name} is NaN in the {side}" for name, value in figures.items() if math.isnan(value)]


def _psnr_failures(place: str, before: float, after: float, limits: Limits, slack: float = ROUNDING) -> Iterator[str]:
    if after < before - limits.psnr_drop - slack:
        yield f"{place}: PSNR fell by {before - after:.4f} dB, from {before:.4f} to {after:.4f}"


def _point_failures(place: str, old: Figures, new: Figures, limits: Limits) -> Iterator[str]:
    yield from _nans(place, old, "baseline") + _nans(place, new, "current results")
    for column in (column for column in POINTS if column in old and column in new):
        before, after = old[column], new[column]
        if after > before * (1 + limits.points_rise / 100) + ROUNDING:
            rise = f"rose by {_rise(before, after):.2f}%, from {before:.2f} to {after:.2f}"
            yield f"{place}: {POINTS[column]} per block {rise}"


def _rise(before: float, after: float) -> float:
    return 100 * (after / before - 1) if before else math.inf


def _exact_failures(run: Run, old: dict[int, int], new: dict[int, int], unit: str) -> Iterator[str]:
    subject = "vectors" if unit == "frame" else "streams"
    for number in sorted(run.rows.keys() | old.keys()):
        if number not in old or number not in new:
            yield f"{unit} {number}: no {subject} in the {'current results' if number in old else 'baseline'}"
        elif old[number] != new[number]:
            yield f"{unit} {number}: the {subject} differ"


def _time_failures(old: Run, new: Run, limit: float) -> Iterator[str]:
    if old.seconds is None or new.seconds is None or math.isnan(old.seconds + new.seconds):
        yield "no search time is recorded"
    elif new.seconds > old.seconds * (1 + limit / 100):
        yield f"time rose by {_rise(old.seconds, new.seconds):.0f}%, from {old.seconds:.4f} s to {new.seconds:.4f} s"


def _setting_differences(old: Run, new: Run) -> Iterator[str]:
    if not (old.settings and new.settings):
        yield "settings and input were not compared, since a summary.json is missing"
    before, after = _flat_settings(old), _flat_settings(new)
    for name in before:
        if before[name] != after.get(name, before[name]):
            subject = "the search differs" if name in ("revision", "name") else "settings differ"
            yield f"{subject}: {name} was {before[name]}, is {after[name]}"


def _share_differences(old: Run, new: Run) -> Iterator[str]:
    """Blocks without a vector are predicted at rest, which the PSNR may never show."""
    for name, worse, meaning in (
        ("given_percent", -1, "more blocks have no vector"),
        ("inferred_percent", 1, "more references are guessed"),
    ):
        before, after = old.shares.get(name, math.nan), new.shares.get(name, math.nan)
        if worse * (after - before) > ROUNDING:
            yield f"{name} {'rose' if after > before else 'fell'} from {before:.6g} to {after:.6g}, so {meaning}"


def _encoder_differences(baseline: StoredResults, current: StoredResults) -> Iterator[str]:
    before, after = baseline.encoder_revision, current.encoder_revision
    if before and after and before != after:
        yield f"the encoder differs: revision was {before}, is {after}, so make the baseline again"


def _input_differences(old: Run, new: Run) -> Iterator[str]:
    changed = [name for name in INPUT_FACTS if old.input and new.input and old.input.get(name) != new.input.get(name)]
    for name in changed:
        yield f"the input differs: {name} was {old.input.get(name)}, is {new.input.get(name)}"
    if changed:
        return
    # The PSNR without compensation depends on the pictures and on no search.
    if old.settings.get("distance") == new.settings.get("distance"):
        for frame in sorted(old.rows.keys() & new.rows.keys()):
            before, after = (run.rows[frame].get("psnr_y_zero", math.nan) for run in (old, new))
            if abs(before - after) > 0.006:
                yield f"the input differs: its pictures are others, first at frame {frame}"
                return
    if len({run.input.get("checksum") for run in (old, new)} - {None}) > 1:
        yield "the input differs: its first pictures are others"


def _flat_settings(run: Run) -> dict[str, Any]:
    parameters = run.settings.get("parameters")
    shared = {name: value for name, value in run.settings.items() if name not in ("parameters", "algorithm", "outside")}
    return shared | (parameters if isinstance(parameters, dict) else {})
