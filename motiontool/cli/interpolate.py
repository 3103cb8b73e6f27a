from __future__ import annotations

import dataclasses
import sys
from contextlib import closing
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from motiontool.cli import options as shared
from motiontool.cli.console import Progress, announce, decibels, note, print_json, print_table
from motiontool.errors import InputError
from motiontool.io.clips.clip_writer import OUTPUT_HELP, clip_writer
from motiontool.io.clips.geometry import parse_rate
from motiontool.io.clips.sequence import Sequence, open_sequence
from motiontool.io.results.tables import csv_line
from motiontool.motion.dense import true_motion_options
from motiontool.motion.interpolation import DEFAULT_SEARCH, retimed, spec_for
from motiontool.motion.rebuilding import Rebuilt, measure_rebuilding
from motiontool.search.spec import Spec

SHOWN_DEFAULTS = true_motion_options("", 0, 0, {}) | {
    "block": "8, or more for large pictures",
    "range": "32 to 256, by the size",
}


@click.command(
    "interpolate", epilog=shared.example("motiontool interpolate foreman_qcif.yuv -o smooth.y4m --to-fps 60")
)
@shared.pictures_argument
@click.option("-o", "--output", type=Path, metavar="FILE", help=OUTPUT_HELP)
@click.option("--factor", type=click.IntRange(1, 1000), metavar="N", help="Multiply the frame rate by N.  [default: 2]")
@click.option("--to-fps", metavar="RATE", help="The new frame rate, such as 60 or 60000/1001.")
@click.option("--measure", is_flag=True, help="Write nothing: drop every second frame, rebuild it, and give the PSNR.")
@shared.algorithm_option(DEFAULT_SEARCH)
@shared.print_option("table", "json", "frames")
@shared.search_options(without=("distance", "refs", "bipred", "obmc", "preset"), defaults=SHOWN_DEFAULTS)
@shared.input_options
@shared.threads_option
@shared.plugin_option
@shared.quiet_option
def command(
    source: tuple[str, ...],
    output: Path | None,
    factor: int | None,
    to_fps: str | None,
    measure: bool,
    algorithm: str,
    printing: str,
    options: dict[str, Any],
    reading: dict[str, Any],
    threads: int,
    plugins: shared.Plugins,
    quiet: bool,
) -> None:
    """Make new frames between the given ones.

    By default n frames become 2n - 1, with the originals untouched at the even places. Across a cut, the earlier
    frame is repeated.
    """
    if measure == bool(output) or (measure and (factor or to_fps)):
        raise click.UsageError("Give either -o FILE for the new clip, or --measure without a new rate.")
    if factor and to_fps:
        raise click.UsageError("--factor and --to-fps both set the new rate. Drop one.")
    if output and printing != "table":
        raise click.UsageError("--print gives the figures of --measure. Drop it, or give --measure in place of -o.")
    with open_sequence(source, **reading) as sequence:
        spec = spec_for(algorithm, sequence.size, options)
        announce(sequence, quiet)
        if output:
            rate = parse_rate(to_fps) if to_fps else (factor or 2) * sequence.info.fps
            _write(sequence, spec, rate, output, threads, quiet)
        else:
            _measure(sequence, spec, printing, threads, quiet)


def _write(sequence: Sequence, spec: Spec, rate: Fraction, output: Path, threads: int, quiet: bool) -> None:
    step, count = sequence.info.fps / rate, 0
    with (
        clip_writer(output, dataclasses.replace(sequence.info, fps=rate), sequence.paths) as write,
        closing(retimed(sequence, spec, step, threads)) as frames,
        Progress(sequence.count and (sequence.count - 1) // step + 1, quiet) as progress,
    ):
        for frame in frames:
            write(frame)
            progress.advance()
            count += 1
        if count == 1 and step <= 1:
            raise InputError(
                f"{sequence.name} gives 1 frame, but a new one needs two to lie between. Give a longer clip."
            )
    note(f"Wrote {count} frames at {float(rate):g} frames per second to {output}", quiet or str(output) == "-")


def _measure(sequence: Sequence, spec: Spec, printing: str, threads: int, quiet: bool) -> None:
    header = [csv_line(Rebuilt._fields)]
    with Progress(sequence.count and (sequence.count - 1) // 2, quiet) as progress:

        def on_row(row: Rebuilt) -> None:
            if printing == "frames":
                sys.stdout.buffer.writelines([*header, csv_line(row)])
                header.clear()
            progress.advance()

        figures = measure_rebuilding(sequence, spec, threads, on_row)
    if printing == "json":
        print_json(figures | {"settings": spec.as_dict()})
    elif printing == "table":
        rows = [
            ("Frames rebuilt", str(figures["frames"])),
            ("Luma PSNR, mean", f"{decibels(figures['psnr_y_mean'])} dB"),
            ("Luma PSNR, pooled", f"{decibels(figures['psnr_y_pooled'])} dB"),
            ("By plain blending, mean", f"{decibels(figures['psnr_y_blended_mean'])} dB"),
        ]
        rows += [("Perfect frames, not in the mean", str(figures["perfect_frames"]))] * bool(figures["perfect_frames"])
        print_table(rows, title=f"{spec.entry.title} ({spec.label})")
