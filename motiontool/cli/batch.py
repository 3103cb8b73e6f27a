"""What the commands that run many jobs share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from motiontool.cli import options as shared
from motiontool.cli.console import Progress, announce, note, print_table
from motiontool.cli.ending import BAD_INPUT, MACHINE_FAILED, was_signalled
from motiontool.errors import warn
from motiontool.experiments.batch import Job, Where, Work, run_batch, warnings_of
from motiontool.experiments.plan import Plan
from motiontool.experiments.runner import Failure, failure_of, run_locally
from motiontool.io.results.folder import ResultFolder
from motiontool.reports.content import Section
from motiontool.reports.latex import latex
from motiontool.reports.markup import markdown
from motiontool.reports.report import draw, plots_of, report_files
from motiontool.reports.text_table import PaperTable, TextTable


def batch_options(default_searches: str) -> shared.Decorator:
    options = [
        click.argument("inputs", metavar="INPUT...", nargs=-1, required=True),
        click.option(
            "-a",
            "--algorithm",
            "algorithms",
            multiple=True,
            metavar="SPEC,...",
            help=f"The searches, or all. The others are measured against the first. {shared.SPEC_HELP}  "
            f"[default: {default_searches}]",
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
    for text in warnings_of(jobs):
        warn(text)
    note(f"Resumed {sum(job.was_resumed for job in jobs)} of {len(jobs)} jobs.", quiet or not resume)


def may_replace(folder: ResultFolder, jobs: Sequence[Job]) -> bool:
    """A run that the machine has cut short must not cost the results before it."""
    if folder.earlier and any(job.failure and job.failure.is_machine_fault for job in jobs):
        note(f"The earlier results in {folder.path} are unchanged, since not every job could finish.")
        return False
    return any(job.summary for job in jobs)


def add_report(
    folder: ResultFolder, title: str, sections: Callable[[], list[Section]], summary: dict[str, Any], workers: int
) -> Failure | None:
    """A report that fails must not cost the tables, so its failure is returned."""
    try:
        content = sections()
        tasks = [partial(draw, plot) for plot in plots_of(content)]
        is_many = workers > 1 and len(tasks) > 6
        drawn = dict(run_locally(tasks, workers) if is_many else enumerate(task() for task in tasks))
        if failure := next((outcome for outcome in drawn.values() if isinstance(outcome, Failure)), None):
            return failure
        folder.add(report_files(title, content, (drawn[number] for number in range(len(tasks))), summary))
    except Exception as error:
        if was_signalled.is_set() or (isinstance(error, OSError) and folder.earlier):
            raise
        return failure_of(error)
    return None


def show(table: TextTable, paper: PaperTable | None, printing: str) -> None:
    if printing == "markdown":
        click.echo(markdown(table), nl=False)
    elif printing == "latex":
        click.echo(latex(paper) if paper and table.rows else "", nl=False)
    elif table.rows:
        print_table(table.rows, table.header, numeric=table.numeric, grouped=True)
        if table.note:
            click.echo(table.note)


def exit_on_failures(jobs: Sequence[Job], of_report: Failure | None) -> None:
    """A cause that many jobs share is told once."""
    failed: defaultdict[Failure, list[Job]] = defaultdict(list)
    for job in jobs:
        if job.failure:
            failed[job.failure].append(job)
    for failure, (first, *others) in failed.items():
        more = f" and {len(others)} more job{'s' * (len(others) > 1)}" if others else ""
        cause = failure.message.removeprefix(f"{first.spec.label}: ")
        note(f"Error: {first.spec.label} on {first.clip.label}{more}: {cause}")
    if failed:
        note(f"{sum(map(len, failed.values()))} of {len(jobs)} jobs failed. With --resume, only those run again.")
    if of_report:
        note(f"Error: the tables are saved, but the report failed: {of_report.message}")
    if failures := [*failed, *filter(None, [of_report])]:
        is_machine_fault = any(failure.is_machine_fault for failure in failures)
        raise click.exceptions.Exit(MACHINE_FAILED if is_machine_fault else BAD_INPUT)
