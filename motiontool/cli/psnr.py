from __future__ import annotations

import sys
from typing import Any

import click

from motiontool.analysis.difference import COLUMNS, Difference
from motiontool.cli import options as shared
from motiontool.cli.console import Progress, announce, decibels, print_json, print_table
from motiontool.io.clips.sequence import open_sequence
from motiontool.io.results.tables import csv_line

PLANES = {"y": "Y", "u": "U", "v": "V", "all": "All samples"}


@click.command("psnr", epilog=shared.example("motiontool psnr foreman_qcif.yuv out/compensated.y4m"))
@click.argument("first", metavar="INPUT")
@click.argument("second", metavar="INPUT")
@shared.print_option("table", "json", "frames")
@shared.input_options
@shared.quiet_option
def command(first: str, second: str, printing: str, reading: dict[str, Any], quiet: bool) -> None:
    """Measure the PSNR between two clips.

    Frames are paired by position. "Mean" averages the frames that differ; "pooled" comes from the mean
    squared error, as in FFmpeg. The input options apply to both clips.
    """
    if first == second == "-":
        raise click.UsageError("Only one of the two clips can come from standard input. Save the other to a file.")
    with open_sequence(first, **reading) as a, open_sequence(second, **reading) as b:
        announce(a, quiet)
        announce(b, quiet)
        difference = Difference(a, b)
        if printing == "frames":
            sys.stdout.buffer.write(csv_line(COLUMNS))
        with Progress(a.count, quiet) as progress:
            for row in difference.rows(shared.available_cores()):
                if printing == "frames":
                    sys.stdout.buffer.write(csv_line(row))
                progress.advance()
    summary = difference.summary()
    if printing == "json":
        print_json(summary)
    elif printing == "table":
        frames, identical = summary["frames"], summary["identical_frames"]
        columns = {"mean": "Mean, dB", "pooled": "Pooled, dB"}
        if identical and identical != frames:
            columns["pooled_differing"] = "Pooled without identical frames, dB"
        rows = [
            (label, *(decibels(summary[f"psnr_{plane}_{column}"]) for column in columns))
            for plane, label in PLANES.items()
            if difference.totals[plane].frames
        ]
        title = f"PSNR of {frames} frames" + f", {identical} of them identical" * bool(identical)
        print_table(rows, ("Plane", *columns.values()), title, numeric=(1, 2, 3))
