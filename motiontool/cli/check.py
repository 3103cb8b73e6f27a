from __future__ import annotations

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from motiontool.cli import options as shared
from motiontool.cli.ending import CHECK_FAILED
from motiontool.core.settings import OPTIONS
from motiontool.errors import InputError
from motiontool.experiments.check import Limits, Verdict, check_files, check_folders
from motiontool.experiments.stored import StoredResults
from motiontool.io.atomic import output_file
from motiontool.reports.junit import junit_report

RESULT_FILES = ("summary.json", "results.csv", "frames.csv", "vectors.csv", "checksums.csv", "rd.csv")


def _limit(flag: str, unit: str, default: float | None, text: str) -> shared.Decorator:
    def refuse_nan(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
        if value is not None and math.isnan(value):
            raise click.BadParameter("nothing could fail against nan. Give a number.")
        return value

    return click.option(
        flag, type=click.FloatRange(0), metavar=unit, default=default, show_default=True, callback=refuse_nan, help=text
    )


@click.command("check", epilog=shared.example("motiontool check baseline study --exact --junit report.xml"))
@click.argument("baseline", metavar="BASELINE", type=Path)
@click.argument("current", metavar="CURRENT", type=Path)
@_limit("--max-psnr-drop", "DB", 0.01, "How far any frame's luma PSNR may fall.")
@_limit("--max-points-rise", "PERCENT", 1, "How far any frame's search points of any kind may rise.")
@_limit("--max-time-rise", "PERCENT", None, "How far a search's time may rise. Without it, time is not judged.")
@_limit("--max-bd-rate-rise", "PERCENT", 0.1, "For folders of rd: the highest BD-rate against the baseline.")
@click.option("--exact", is_flag=True, help="Also demand identical vectors, or from rd identical streams.")
@click.option("--junit", type=Path, metavar="FILE", help="Write a JUnit XML report.")
@shared.search_options(without=OPTIONS.keys() - {"block", "distance"})
@shared.vector_options(None)
@click.option("-q", "--quiet", is_flag=True, help="Print only failures and warnings.")
def command(
    baseline: Path,
    current: Path,
    max_psnr_drop: float,
    max_points_rise: float,
    max_time_rise: float | None,
    max_bd_rate_rise: float,
    exact: bool,
    junit: Path | None,
    options: dict[str, Any],
    outside: dict[str, Any],
    quiet: bool,
) -> None:
    """Hold the results of estimate, compare or rd against a baseline.

    Exits with 1 on a regression, a missing row or a NaN. Two files of vectors are compared block by block, and must
    be identical.
    """
    limits = Limits(max_psnr_drop, max_points_rise, max_time_rise, exact, max_bd_rate_rise)
    if all(map(_holds_vectors, (baseline, current))):
        first, second = shared.vector_requests(outside, baseline, current)
        verdicts, unit, inputs = [check_files(first, second, options)], "frame", [baseline, current]
    else:
        if any(map(_holds_vectors, (baseline, current))) or outside or options:
            missing = [f"{path} does not exist. " for path in (baseline, current) if not path.exists()]
            raise InputError(
                f"{''.join(missing)}Name two folders of results, or two files of vectors and their options."
            )
        old, new = StoredResults(baseline), StoredResults(current)
        verdicts, unit = check_folders(old, new, limits), old.unit
        inputs = [folder / name for folder in (baseline, current) for name in RESULT_FILES]
    if junit:
        with output_file(junit, inputs) as file:
            file.write(junit_report(verdicts))
    with suppress(BrokenPipeError):  # The verdict stands, whoever reads it.
        _print(verdicts, unit, quiet)
    if any(verdict.failures for verdict in verdicts):
        raise click.exceptions.Exit(CHECK_FAILED)


def _holds_vectors(path: Path) -> bool:
    return any(path.glob("*.flo")) and not (path / "frames.csv").exists() if path.is_dir() else path.exists()


def _print(verdicts: list[Verdict], unit: str, quiet: bool) -> None:
    for verdict in verdicts:
        for text in [] if quiet else verdict.notes:
            click.echo(f"{click.style('NOTE', 'yellow')} {verdict.sequence}, {verdict.algorithm}: {text}")
        for text in verdict.warnings:
            click.echo(f"{click.style('WARNING', 'yellow')} {verdict.sequence}, {verdict.algorithm}: {text}")
        for text in verdict.failures:
            click.echo(f"{click.style('FAIL', 'red')} {verdict.sequence}, {verdict.algorithm}: {text}")
    failed = sum(bool(verdict.failures) for verdict in verdicts)
    judged = sum(bool(verdict.rows or verdict.failures) for verdict in verdicts)
    runs = f"{judged} run{'s' * (judged != 1)}"
    if failed:
        click.secho(f"Failed: {failed} of {runs}.", fg="red", bold=True)
    elif not quiet:
        click.secho(f"Passed: {runs}, {sum(verdict.rows for verdict in verdicts)} {unit}s.", fg="green", bold=True)
