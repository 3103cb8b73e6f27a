"""What the commands that run many jobs share."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from motiontool.cli import options as shared
from motiontool.cli.console import Progress, announce, note, print_table
from motiontool.cli.exits import BAD_INPUT, MACHINE_FAILED
from motiontool.errors import MachineError
from motiontool.experiments.batch import Job, Where, Work, run_batch
from motiontool.experiments.plan import Plan
from motiontool.experiments.runner import Failure, run_locally
from motiontool.io.results.folder import ResultFolder
from motiontool.reports import tables
from motiontool.reports.content import Section
from motiontool.reports.report import draw, plots_of, write_report

MARKUP = {"markdown": ("md", tables.markdown), "latex": ("tex", tables.latex)}


def batch_options(default_searches: str) -> shared.Decorator:
    options = [
        click.argument("inputs", metavar="INPUT...", nargs=-1, required=True),
        click.option(
            "-a",
            "--algorithm",
            "algorithms",
            multiple=True,
            metavar="SPEC,...",
            help=f"The searches, or all. The first is the yardstick.  [default: {default_searches}]",
        ),
        click.option(
            "--jobs",
            "workers",
            type=click.IntRange(1, 256),
            metavar="N",
            default=shared.available_cores,
            help="Jobs to run at once.  [default: all cores]",
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Run the jobs on this Dask cluster."),
        click.option("--resume", is_flag=True, help="Skip the jobs that an earlier run into DIR finished."),
    ]

    def decorate(command: shared.Command) -> shared.Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def run_jobs(
    jobs: list[Job], work: Work, plan: Plan, output: Path | None, where: Where, resume: bool, quiet: bool
) -> None:
    for clip in plan.clips:
        announce(clip.sequence, quiet)
    try:
        with Progress(len(jobs), quiet, "job") as progress:
            run_batch(jobs, work, plan, output, where, resume, progress.advance)
    except KeyboardInterrupt:
        note("Add --resume to go on from the finished jobs.", quiet or not output)
        raise
    note(f"Resumed {sum(job.was_resumed for job in jobs)} of {len(jobs)} jobs.", quiet or not resume)


def add_report(
    folder: ResultFolder, title: str, sections: list[Section], summary: dict[str, Any], workers: int
) -> None:
    tasks = [partial(draw, plot) for plot in plots_of(sections)]
    drawn = dict(run_locally(tasks, workers) if workers > 1 and len(tasks) > 4 else enumerate(task() for task in tasks))
    if failure := next((outcome for outcome in drawn.values() if isinstance(outcome, Failure)), None):
        raise MachineError(f"A plot failed: {failure.message} Add --resume to try again.")
    write_report(folder, title, sections, (drawn[number] for number in range(len(tasks))), summary)


def show(table: tables.TextTable, printing: str) -> None:
    if printing in MARKUP:
        click.echo(MARKUP[printing][1](table), nl=False)
    elif table.rows:
        print_table(table.rows, table.header, numeric=table.numeric, grouped=True)


def exit_on_failures(jobs: Sequence[Job]) -> None:
    failures = [(job, job.failure) for job in jobs if job.failure]
    for job, failure in failures:
        note(f"Error: {job.spec.label} on {job.clip.label}: {failure.message}")
    if failures:
        note(f"{len(failures)} of {len(jobs)} jobs failed. With --resume, only those run again.")
        is_machine_fault = any(failure.is_machine_fault for _, failure in failures)
        raise click.exceptions.Exit(MACHINE_FAILED if is_machine_fault else BAD_INPUT)
