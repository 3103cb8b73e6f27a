from __future__ import annotations

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import click

from motiontool.cli import options as shared
from motiontool.cli.batch import add_report, batch_options, exit_on_failures, may_replace, run_jobs, show
from motiontool.cli.console import note_files, print_json
from motiontool.experiments.batch import Where, jobs_in, summary_of
from motiontool.experiments.compare import CLASSICS, estimate_job, results_of, write_tables, write_vectors
from motiontool.experiments.plan import make_plan
from motiontool.io.results.folder import ResultFolder
from motiontool.reports.comparison import TITLE, comparison_sections
from motiontool.reports.markup import MARKUP, MARKUP_NAMES, markup_files
from motiontool.reports.tables import full_comparison_table, paper_comparison

EXTRAS = ("report", *MARKUP)


@click.command("compare", epilog=shared.example("motiontool compare foreman_qcif.yuv -a fs,ds,epzs -r 16 -o study"))
@batch_options(CLASSICS)
@click.option(
    "--repeat",
    type=click.IntRange(1, 1000),
    default=1,
    metavar="N",
    help="Time each job N times, and give the median and the spread.",
)
@click.option("--interpolate", is_flag=True, help="Also give each search's PSNR in `interpolate --measure`.")
@click.option("-o", "--output", type=Path, metavar="DIR", help="Folder for the results. Without it, only print.")
@click.option(
    "--write",
    metavar="LIST",
    help=f"Files to write beside the CSV tables: {', '.join(EXTRAS)}, vectors or none.  [default: {','.join(EXTRAS)}]",
)
@shared.print_option("table", "json", *MARKUP)
@shared.search_options(sweeps=True)
@shared.vector_options("Also score these vectors. May be repeated. {sequence} in the name stands for each clip's.")
@shared.input_options
@shared.plugin_option
@shared.quiet_option
def command(
    inputs: tuple[str, ...],
    algorithms: tuple[str, ...],
    workers: int,
    scheduler: str | None,
    resume: bool,
    repeat: int,
    interpolate: bool,
    output: Path | None,
    write: str | None,
    printing: str,
    options: dict[str, Any],
    outside: dict[str, Any],
    reading: dict[str, Any],
    plugins: shared.Plugins,
    quiet: bool,
) -> None:
    """Run every search on every sequence, and tabulate quality against cost.

    An INPUT is a clip, a folder of clips, or a TOML experiment file. A search option that is given several
    values, as in -b 8,16, runs every search with each.
    """
    if output is None and (resume or write is not None):
        raise click.UsageError("--resume and --write need a folder. Add -o DIR.")
    extras = EXTRAS if write is None else shared.names_from(write, (*EXTRAS, "vectors", "none"), "--write")
    plan = make_plan(inputs, algorithms, [CLASSICS], reading, options, plugins, None, shared.vector_requests(outside))
    jobs, work = (
        jobs_in(plan),
        partial(estimate_job, repeat=repeat, keeps_vectors="vectors" in extras, interpolates=interpolate),
    )
    report_failure = None
    with ResultFolder(output, "compare", plan.inputs) if output else nullcontext() as folder:
        if folder:
            folder.check_names("results.csv", "frames.csv", "checksums.csv", "report.html", *MARKUP_NAMES)
        run_jobs(jobs, work, plan, output, Where(workers, scheduler), resume, quiet)
        results = results_of(jobs, plan)
        table, paper = full_comparison_table(results), paper_comparison(results)
        summary = summary_of("compare", plan, jobs, (result._asdict() for result in results))
        if folder and may_replace(folder, jobs):
            write_tables(folder, jobs, results)
            if "vectors" in extras:
                summary["vectors"] = write_vectors(folder, plan, jobs)
            folder.add(markup_files(table, paper, extras))
            if "report" in extras:
                sections = partial(comparison_sections, jobs, results)
                report_failure = add_report(folder, TITLE, sections, summary, workers)
            summary["files"] = folder.files
            folder.commit(summary)
    if printing == "json":
        print_json(summary)
    else:
        show(table, paper, printing)
    note_files(summary["files"], output, quiet)
    exit_on_failures(jobs, report_failure)
