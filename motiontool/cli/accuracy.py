from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from motiontool.analysis.accuracy import OUTLIER_PIXELS, measure_accuracy
from motiontool.analysis.sources import open_fields
from motiontool.cli import options as shared
from motiontool.cli.console import announce, print_json, print_table
from motiontool.io.atomic import Inputs
from motiontool.io.clips.sequence import open_sequence


@click.command(
    "accuracy",
    epilog=shared.example("motiontool accuracy objects.y4m objects.y4m --truth truth -a truemotion -b 8 --precision 4"),
)
@click.argument("current")
@click.argument("reference")
@click.option(
    "--truth",
    type=Path,
    required=True,
    metavar="FILE.flo",
    help="The true flow from CURRENT into REFERENCE, or a folder from synth --flow.",
)
@shared.algorithm_option()
@shared.dense_option
@shared.print_option("table", "json")
@shared.search_options()
@shared.vector_options("Judge these vectors, and search nothing.")
@shared.input_options
@shared.threads_option
@shared.plugin_option
@shared.quiet_option
def command(
    current: str,
    reference: str,
    truth: Path,
    algorithm: str,
    dense: bool,
    printing: str,
    options: dict[str, Any],
    outside: dict[str, Any],
    reading: dict[str, Any],
    threads: int,
    plugins: shared.Plugins,
    quiet: bool,
) -> None:
    """Hold a search against the true motion.

    CURRENT and REFERENCE are two pictures. Name one clip twice to search it frame by frame: a .flo file then
    belongs to its first predicted frame, and a folder has a file for each.
    """
    spec = shared.single_spec(algorithm, options, outside)
    if truth.is_dir() and spec.settings.distance != 1:
        raise click.UsageError("A folder of truths holds the motion into the previous frame. Drop --distance.")
    is_one_clip = current == reference or Path(current) in Inputs([Path(reference)])
    with ExitStack() as stack:
        clips = [
            stack.enter_context(open_sequence(name, **reading)) for name in (current, reference)[: 2 - is_one_clip]
        ]
        for clip in clips:
            announce(clip, quiet)
        source = stack.enter_context(open_fields(spec, clips[0], threads))
        accuracy = measure_accuracy(
            clips[0], None if is_one_clip else clips[1], truth, source, shared.flow_maker(dense)
        )
        figures = accuracy.as_dict() | source.figures | {"dense": dense}
    if printing == "json":
        print_json({**figures, "settings": source.spec.as_dict()})
        return
    rows = [
        ("Endpoint error", f"{figures['endpoint_error']:.4f} pixels"),
        ("Angular error", f"{figures['angular_error']:.3f} degrees"),
        (f"Off by over {OUTLIER_PIXELS} pixel", f"{figures['outliers_percent']:.2f}%"),
        ("Frames", str(figures["frames"])),
    ]
    if spec.outside:
        rows.append(("Vectors given for", f"{figures['given_percent']:.2f}% of the picture"))
    else:
        rows.append(("Points per block", f"{figures['points_per_block']:.2f}"))
        rows.append(("Search time per frame", f"{1000 * figures['search_seconds'] / figures['frames']:.2f} ms"))
    print_table(rows, title=f"{spec.entry.title} ({spec.label})")
