from __future__ import annotations

import math
import re
from functools import partial
from pathlib import Path
from typing import Any

import click

from motiontool.cli import options as shared
from motiontool.cli.batch import add_report, batch_options, exit_on_failures, may_replace, run_jobs, show
from motiontool.cli.console import note_files, print_json
from motiontool.errors import InputError, warn
from motiontool.experiments.batch import Job, Where, summary_of
from motiontool.experiments.plan import Plan, make_plan
from motiontool.experiments.rd import Delta, deltas_of, encode_job, jobs_of, mean_deltas, points_of, write_curves
from motiontool.io.results.folder import ResultFolder
from motiontool.reports.markup import MARKUP, MARKUP_NAMES, markup_files
from motiontool.reports.rate_distortion import deltas_table, paper_deltas, paper_points, points_table, rd_sections

EXTRAS = ("report", *MARKUP, "streams")
DEFAULT_SEARCHES = "fs"
DEFAULT_OPTIONS: dict[str, object] = {"border": "extend"}


@click.command(
    "rd", epilog=shared.example("motiontool rd foreman_qcif.yuv -a umh,epzs,catme -r 16 --bitrate 300 -o curves")
)
@batch_options(DEFAULT_SEARCHES)
@click.option("--qp", "qps", metavar="LIST", default="22,27,32,37", show_default=True, help="The QPs to encode at.")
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

    Encodes each sequence with each search at each QP, and gives the BD-rate against the first search. The
    encoder has 16x16 blocks and one reference, and takes 8-bit 4:2:0 or grey.
    """
    if bitrate is not None and not 0 < bitrate < math.inf:
        raise InputError(f"--bitrate cannot be {bitrate}. Give a positive number of kbit/s.")
    extras = EXTRAS if write is None else shared.names_from(write, (*EXTRAS, "none"), "--write")
    work = partial(encode_job, keeps_streams="streams" in extras)
    qp_list = _parse_qps(qps)
    options, vectors = options | {"qp": qp_list[0]}, shared.vector_requests(outside)
    plan = make_plan(inputs, algorithms, [DEFAULT_SEARCHES], reading, options, plugins, DEFAULT_OPTIONS, vectors)
    jobs = jobs_of(plan, qp_list)
    anchor, report_failure = plan.specs[0].label, None
    with ResultFolder(output, "rd", plan.inputs) as folder:
        folder.check_names("rd.csv", "bd.csv", "report.html", *MARKUP_NAMES)
        run_jobs(jobs, work, plan, output, Where(workers, scheduler), resume, quiet)
        points = points_of(plan, jobs)
        deltas = deltas_of(list(points), anchor, bitrate)
        summary = _summary(plan, jobs, [point._asdict() for point in points], deltas)
        has_deltas = len(plan.specs) > 1 or bool(bitrate)
        table = deltas_table(deltas, bitrate) if has_deltas else points_table(list(points))
        paper = paper_deltas(deltas, anchor, bitrate) if has_deltas else paper_points(list(points))
        if may_replace(folder, jobs):
            write_curves(folder, points, deltas)
            folder.add(markup_files(table, paper, extras))
            if "report" in extras:
                sections = partial(rd_sections, list(points), deltas, anchor, bitrate)
                report_failure = add_report(folder, "Rate and distortion in H.264", sections, summary, workers)
            summary["files"] = folder.files
            folder.commit(summary)
    if printing == "json":
        print_json(summary)
    else:
        if has_deltas and printing != "latex":
            show(points_table(list(points)), None, printing)
            click.echo()
        show(table, paper, printing)
    _warn_of_gaps(deltas, anchor)
    names = [name for name in summary["files"] if not name.endswith((".264", ".y4m"))]
    note_files(
        names + [f"{len(points)} streams with their decoded frames"] * bool(names and "streams" in extras),
        output,
        quiet,
    )
    exit_on_failures(jobs, report_failure)


def _parse_qps(text: str) -> list[int]:
    items = [item.strip() for item in text.split(",")]
    if not all(re.fullmatch("[0-9]{1,2}", item) and int(item) <= 51 for item in items):
        raise InputError(f"'{text}' is not a list of QPs. Give whole numbers from 0 to 51, as in 22,27,32,37.")
    return list(dict.fromkeys(map(int, items)))


def _summary(plan: Plan, jobs: list[Job], results: list[dict[str, Any]], deltas: list[Delta]) -> dict[str, Any]:
    summary = summary_of("rd", plan, jobs, results)
    for settings in summary["algorithms"].values():
        settings["qp"] = list(dict.fromkeys(job.spec.settings.qp for job in jobs))
    return summary | {
        "deltas": [delta._asdict() for delta in deltas],
        "mean_deltas": [mean._asdict() for mean in mean_deltas(deltas)],
    }


def _warn_of_gaps(deltas: list[Delta], anchor: str) -> None:
    for delta in deltas:
        subject = f"{delta.algorithm} on {delta.sequence}"
        if delta.bitrate and delta.psnr_y_at_bitrate is None:
            warn(
                f"{subject} spans {delta.lowest_kbps:.1f} to {delta.highest_kbps:.1f} kbit/s, so it has no PSNR at "
                f"{delta.bitrate:g}. Add a {'higher' if delta.bitrate < delta.lowest_kbps else 'lower'} QP."
            )
        if delta.algorithm != anchor and delta.bd_rate_percent is None:
            warn(f"{subject} has no BD-rate: that needs two rising curves that overlap. Give more QPs, further apart.")
