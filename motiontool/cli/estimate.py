from __future__ import annotations

import math
import sys
from pathlib import Path
from typing import Any

import click

from motiontool.analysis.outputs import DEFAULT_OUTPUTS, OUTPUTS
from motiontool.analysis.run import run_estimate
from motiontool.cli import options as shared
from motiontool.cli.console import Progress, announce, decibels, note_files, print_json, print_table
from motiontool.io.clips.sequence import open_sequence
from motiontool.search.spec import Spec


@click.command("estimate", epilog=shared.example("motiontool estimate foreman_qcif.yuv -a ds -o out"))
@shared.pictures_argument
@shared.algorithm_option()
@click.option("-o", "--output", type=Path, metavar="DIR", help="Folder for the results. Without it, only print.")
@click.option(
    "--write",
    metavar="LIST",
    help=f"Files to write beside summary.json, from: {', '.join(OUTPUTS)}.  [default: {','.join(DEFAULT_OUTPUTS)}]",
)
@shared.dense_option
@shared.print_option("table", "json", "frames", "vectors")
@shared.search_options()
@shared.vector_options("Score these vectors, and search nothing: a table, an export, a folder of .flo or a coded clip.")
@shared.input_options
@shared.threads_option
@shared.plugin_option
@shared.quiet_option
def command(
    source: tuple[str, ...],
    algorithm: str,
    output: Path | None,
    write: str | None,
    dense: bool,
    printing: str,
    options: dict[str, Any],
    outside: dict[str, Any],
    reading: dict[str, Any],
    threads: int,
    plugins: shared.Plugins,
    quiet: bool,
) -> None:
    """Estimate the motion of a clip, frame by frame.

    Writes the vectors, the compensated frames, and each frame's PSNR and search points. INPUT is a
    clip, - for standard input, or several pictures in order.
    """
    if write is not None and output is None:
        raise click.UsageError("--write needs a folder to write to. Add -o DIR.")
    outputs = DEFAULT_OUTPUTS if write is None else shared.names_from(write, OUTPUTS, "--write")
    if dense and "flo" not in outputs:
        raise click.UsageError("--dense changes only the .flo files. Add -o DIR --write flo.")
    spec = shared.single_spec(algorithm, options, outside)
    echo = (printing, sys.stdout.buffer) if printing in OUTPUTS else None
    with open_sequence(source, **reading) as sequence:
        announce(sequence, quiet)
        with Progress(sequence.count, quiet or bool(echo and sys.stdout.isatty())) as progress:
            summary = run_estimate(
                sequence,
                spec,
                folder=output,
                write=outputs,
                echo=echo,
                threads=threads,
                on_frame=progress.advance,
                flow_of=shared.flow_maker(dense),
            )
    if printing == "json":
        print_json(summary)
    elif printing == "table":
        print_table(_closing_rows(summary), title=_title(spec))
    note_files(summary["files"], output, quiet)


def _title(spec: Spec) -> str:
    if spec.outside:
        return f"{spec.entry.title} ({spec.label})"
    settings = spec.settings
    return f"{spec.entry.title} ({spec.label}), block {settings.block}, range {settings.range}"


def _closing_rows(summary: dict[str, Any]) -> list[tuple[str, str]]:
    frames, timing, cuts = summary["frames"], summary["timing"], summary["cuts"]
    points, fine, extra = (summary[f"{kind}points_per_block"] for kind in ("", "subpel_", "extra_"))
    milliseconds, uncompiled = 1000 * timing["search_seconds"] / frames, "" if timing["compiled"] else ", not compiled"
    given, inferred = summary.get("given_percent", math.nan), summary.get("inferred_percent", 0)
    rows = [
        (True, "Frames predicted", str(frames)),
        (True, "Luma PSNR, mean", f"{decibels(summary['psnr_y_mean'])} dB"),
        (True, "Luma PSNR, pooled", f"{decibels(summary['psnr_y_pooled'])} dB"),
        (summary["perfect_frames"], "Perfect frames, not in the mean", str(summary["perfect_frames"])),
        (True, "Without compensation", f"{decibels(summary['psnr_y_zero_mean'])} dB"),
        (given >= 0, "Vectors given for", f"{given:.2f}% of the picture"),
        (inferred, "Reference inferred for", f"{inferred:.2f}% of the vectors"),
        (points >= 0, "Points per block", f"{points:.2f}"),
        (fine >= 0 and summary["settings"]["precision"] > 1, "Sub-pixel points per block", f"{fine:.2f}"),
        (extra > 0, "Extra points per block", f"{extra:.2f}"),
        (True, "Vector bits per frame", f"{summary['mv_bits']:.0f}"),
        (cuts, "Cuts at frames", ", ".join(map(str, cuts))),
        (milliseconds >= 0, "Search time per frame", f"{milliseconds:.2f} ms{uncompiled}"),
        (True, "Total time", f"{timing['total_seconds']:.2f} s"),
    ]
    return [(name, text) for applies, name, text in rows if applies]
