from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from motiontool.analysis.compensation import predictions
from motiontool.cli import options as shared
from motiontool.cli.console import Progress, announce, note
from motiontool.core.settings import FILTERS
from motiontool.io.clips.clip_writer import clip_writer
from motiontool.io.clips.sequence import open_sequence
from motiontool.io.results.vector_reader import VectorFile


@click.command(
    "compensate",
    epilog=shared.example("motiontool compensate foreman_qcif.yuv out/vectors.csv -o rebuilt.y4m"),
)
@click.argument("source", metavar="INPUT")
@click.argument("vectors", type=Path)
@click.option(
    "-o",
    "--output",
    type=Path,
    required=True,
    metavar="FILE",
    help="A .y4m or .yuv file, or - for standard output.",
)
@click.option(
    "--filter",
    "luma_filter",
    type=click.Choice(FILTERS),
    help="For sub-pixel vectors.  [default: that in the summary.json beside them]",
)
@shared.input_options
@shared.quiet_option
def command(
    source: str, vectors: Path, output: Path, luma_filter: str | None, reading: dict[str, Any], quiet: bool
) -> None:
    """Rebuild the compensated frames from a vector file.

    Give the input options that the vectors were estimated with. Frames without vectors are copied.
    """
    with open_sequence(source, **reading) as sequence, VectorFile(vectors, luma_filter=luma_filter) as rows:
        announce(sequence, quiet)
        with (
            clip_writer(output, sequence.info, [*sequence.paths, vectors]) as write,
            Progress(sequence.count, quiet) as progress,
        ):
            for _, prediction, _ in predictions(sequence, rows):
                write(prediction)
                progress.advance()
    note(f"Wrote {output}", quiet or str(output) == "-")
