from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import Any

import click

from motiontool.cli import options as shared
from motiontool.cli.batch import add_report, batch_options, exit_on_failures, may_replace, run_jobs, show
from motiontool.cli.console import note_files, print_json
from motiontool.core.settings import MAX_QP
from motiontool.errors import InputError, warn
from motiontool.experiments.batch import Where
from motiontool.experiments.curves import RateCurves
from motiontool.experiments.plan import make_plan
from motiontool.experiments.rd import DEFAULT_OPTIONS, DEFAULT_QPS, DEFAULT_SEARCHES, check_bitrate, encoding, jobs_of
from motiontool.io.results.folder import ResultFolder
from motiontool.reports.markup import MARKUP, MARKUP_NAMES, markup_files
from motiontool.reports.rate_distortion import TITLE, rd_sections
from motiontool.reports.rd_tables import cautions, gaps, lead_table, paper_table, with_cautions

EXTRAS = ("report", *MARKUP, "streams")


@click.command("rd", epilog=shared.example("motiontool rd foreman_qcif.yuv -a fs,epzs,x264,auto --preset jm -o curves"))
@batch_options(DEFAULT_SEARCHES)
@click.option(
    "--qp",
    "qps",
    metavar="LIST",
    default=",".join(map(str, DEFAULT_QPS)),
    show_default=True,
    help="The QPs to encode at.",
)
@click.option(
    "--bitrate", type=float, metavar="KBPS", help="Also give the PSNR at this rate, between QPs that bracket it."
)
@click.option("-o", "--output", type=Path, required=True, metavar="DIR", help="Folder for the results.")
@click.option(
    "--write",
    metavar="LIST",
    help=f"Files to write beside the CSV tables, or none. The streams come with their decoded frames, and are large.  "
    f"[default: {','.join(EXTRAS)}]",
)
@shared.print_option("table", "json", *MARKUP)
@shared.search_options(without=["qp"], defaults=DEFAULT_OPTIONS, sweeps=True)
@shared.vector_options("Also code these vectors. May be repeated. {sequence} in the name stands for each clip's.")
@shared.input_options
@shared.plugin_option
@shared.quiet_option
def command(
    inputs: tuple[str, ...],
    algorithms: tuple[str, ...],
    workers: int,
    scheduler: str | None,
    resume: bool,
    qps: str,
    bitrate: float | None,
    output: Path,
    write: str | None,
    printing: str,
    options: dict[str, Any],
    outside: dict[str, Any],
    reading: dict[str, Any],
    plugins: shared.Plugins,
    quiet: bool,
) -> None:
    """Judge searches by real H.264 bits.

    Encodes each sequence with each search at each QP. Gives each search's BD-rate against the first, beside the
    points and the time that it saves. The encoder has all the P tools of Baseline, and takes 8-bit 4:2:0 or grey.
    """
    check_bitrate(bitrate)
    extras = EXTRAS if write is None else shared.names_from(write, (*EXTRAS, "none"), "--write")
    qp_list = _parse_qps(qps)
    options, vectors = options | {"qp": qp_list[0]}, shared.vector_requests(outside)
    plan = make_plan(inputs, algorithms, [DEFAULT_SEARCHES], reading, options, plugins, DEFAULT_OPTIONS, vectors)
    jobs = jobs_of(plan, qp_list)
    report_failure = None
    with ResultFolder(output, "rd", plan.inputs) as folder:
        folder.check_names("rd.csv", "bd.csv", "report.html", *MARKUP_NAMES)
        work = encoding(keeps_streams="streams" in extras)
        run_jobs(jobs, work, plan, output, Where(workers, scheduler), resume, quiet)
        curves = RateCurves(plan, jobs, bitrate)
        summary = curves.summary()
        table, paper = lead_table(curves), paper_table(curves)
        if may_replace(folder, jobs):
            curves.write(folder)
            folder.add(markup_files(with_cautions(table, curves), paper, extras))
            if "report" in extras:
                report_failure = add_report(folder, TITLE, partial(rd_sections, curves), summary, workers)
            summary["files"] = folder.files
            folder.commit(summary)

    if printing == "json":
        print_json(summary)
    elif printing == "table":
        show(table, paper, printing)  # Its cautions follow as warnings.
    else:
        show(with_cautions(table, curves), paper, printing)
    for text in [*cautions(curves), *gaps(curves)]:
        warn(text)
    names = [name for name in summary["files"] if not name.endswith((".264", ".y4m"))]
    if names and "streams" in extras:
        names.append(f"{len(curves.points)} streams with their decoded frames")
    note_files(names, output, quiet)
    exit_on_failures(jobs, report_failure)


def _parse_qps(text: str) -> list[int]:
    items = [item.strip() for item in text.split(",")]
    if not all(re.fullmatch("[0-9]{1,2}", item) and int(item) <= MAX_QP for item in items):
        raise InputError(f"'{text}' is not a list of QPs. Give whole numbers from 0 to {MAX_QP}, as in 22,27,32,37.")
    return list(dict.fromkeys(map(int, items)))
