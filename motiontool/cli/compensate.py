from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from motiontool.analysis.compensation import predict_frame
from motiontool.analysis.sources import open_fields
from motiontool.cli import options as shared
from motiontool.cli.console import Progress, announce, note
from motiontool.core.settings import FILTERS, OPTIONS
from motiontool.errors import warn
from motiontool.experiments.vector_files import specs_of
from motiontool.io.clips.clip_writer import OUTPUT_HELP, clip_writer
from motiontool.io.clips.sequence import open_sequence

SETTINGS = ("block", "distance", "refs", "obmc")


@click.command(
    "compensate",
    epilog=shared.example("motiontool compensate foreman_qcif.yuv out/vectors.csv -o rebuilt.y4m"),
)
@click.argument("source", metavar="INPUT")
@click.argument("file", metavar="[VECTORS]", type=Path, required=False)
@click.option(
    "-o",
    "--output",
    type=Path,
    required=True,
    metavar="FILE",
    help=OUTPUT_HELP,
)
@click.option(
    "--filter",
    "luma_filter",
    type=click.Choice(FILTERS),
    help="For sub-pixel vectors.  [default: that in the summary.json beside them]",
)
@shared.search_options(without=OPTIONS.keys() - SETTINGS)
@shared.vector_options("The same as VECTORS.")
@shared.input_options
@shared.quiet_option
def command(
    source: str,
    file: Path | None,
    output: Path,
    luma_filter: str | None,
    options: dict[str, Any],
    outside: dict[str, Any],
    reading: dict[str, Any],
    quiet: bool,
) -> None:
    """Rebuild the compensated frames from a vector file.

    Give the input options that the vectors were estimated with. The file itself, or the summary.json beside it, beats
    the defaults shown here. Frames without vectors are copied.
    """
    files = shared.vector_requests(outside, *filter(None, [file]))
    options |= {"filter": luma_filter} if luma_filter else {}
    if len(files) != 1:
        raise click.UsageError("Name one file of vectors, after INPUT or with --vectors.")
    with (
        open_sequence(source, **reading) as sequence,
        open_fields(specs_of(files, options)[0], sequence, as_stored=True) as fields,
    ):
        announce(sequence, quiet)
        with (
            clip_writer(output, sequence.info, [*sequence.paths, *fields.paths]) as write,
            Progress(sequence.count, quiet) as progress,
        ):
            for frame, references, estimate in fields.steps(sequence):
                if estimate:
                    frame = predict_frame(
                        references, estimate.table, frame.index, estimate.field.filter, estimate.field.obmc
                    )
                write(frame)
                progress.advance()
    if missing := 100 - fields.figures["given_percent"]:
        warn(f"{files[0].path} has no vector for {missing:.3g}% of the picture, which is predicted at rest.")
    note(f"Wrote {output}", quiet or str(output) == "-")
