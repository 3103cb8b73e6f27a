from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

import click
import numpy as np

from motiontool.cli import options as shared
from motiontool.cli.console import Progress, announce, note
from motiontool.core.settings import OPTIONS
from motiontool.errors import InputError
from motiontool.io.clips.picture_writer import holds_one_picture, picture_writer
from motiontool.io.clips.sequence import Sequence, open_sequence
from motiontool.io.results.vector_reader import VectorFile
from motiontool.search.spec import parse_spec
from motiontool.views.frame_view import FrameView, searched_views, stored_views
from motiontool.views.overlays import VIEWS, Painter
from motiontool.views.trace import trace_view

MAX_PICTURE_SIDE = 16384


@click.command(
    "render", epilog=shared.example("motiontool render foreman_qcif.yuv -a ds --view panel --frame 3 -o panel.png")
)
@shared.pictures_argument
@shared.algorithm_option
@click.option("--vectors", type=Path, metavar="FILE", help="Show this vectors.csv, and search nothing.")
@click.option("--view", type=click.Choice([*VIEWS, "trace"]), default="arrows", show_default=True, help="What to draw.")
@click.option("--frame", type=int, metavar="N", help="Draw only this frame.  [default: all; for one PNG the first]")
@click.option("--at", metavar="X,Y", help="A pixel of the block that the trace follows.  [default: the centre]")
@click.option("--diagnostic", metavar="NAME", help="The array that the view classes shows.  [default: the first]")
@click.option("--zoom", type=click.IntRange(1, 32), metavar="N", help="Enlarge N times.  [default: to suit the size]")
@click.option(
    "-o", "--output", type=Path, required=True, metavar="FILE", help="name.png, name%03d.png, name.gif or name.y4m."
)
@shared.search_options()
@shared.input_options
@shared.threads_option
@shared.plugin_option
@shared.quiet_option
def command(
    source: tuple[str, ...],
    algorithm: str,
    vectors: Path | None,
    view: str,
    frame: int | None,
    at: str | None,
    diagnostic: str | None,
    zoom: int | None,
    output: Path,
    options: dict[str, Any],
    reading: dict[str, Any],
    threads: int,
    plugins: shared.Plugins,
    quiet: bool,
) -> None:
    """Draw the motion as pictures.

    classes shows CATME's classes, CAST's regions or a plug-in's diagnostics. panel sets arrows, prediction, flow and
    residual side by side. trace numbers the points that one block's search visited, over its cost surface.
    """
    names_search = click.get_current_context().get_parameter_source("algorithm") != click.core.ParameterSource.DEFAULT
    if vectors and (names_search or options.keys() - {"filter"} or view in ("classes", "trace")):
        raise click.UsageError(
            "A search, its options and the views classes and trace cannot go with --vectors. Drop either."
        )
    if at and view != "trace":
        raise click.UsageError("--at picks the block of a trace. Add --view trace.")
    with ExitStack() as stack:
        sequence = stack.enter_context(open_sequence(source, **reading))
        announce(sequence, quiet)
        if zoom and zoom > 1 and zoom * max(sequence.size) > MAX_PICTURE_SIDE // 2:
            raise InputError(f"--zoom {zoom} makes the picture too large. Give a smaller one, or use --crop.")
        if vectors:
            extra = [view] if view in ("cost", "points") else []
            luma_filter = OPTIONS["filter"].parse(options["filter"]) if options else ""
            frames = stored_views(sequence, stack.enter_context(VectorFile(vectors, extra, str(luma_filter))))
        else:
            watched = _parse_pixel(at, sequence) if view == "trace" else None
            frames = searched_views(sequence, parse_spec(algorithm, options), threads, watched)
        if frame is not None:
            frames = _only(frames, frame, sequence)
        elif holds_one_picture(output):
            frames = islice(frames, 1)

        write = stack.enter_context(picture_writer(output, sequence.info, [*sequence.paths, *filter(None, [vectors])]))
        progress = stack.enter_context(Progress(sequence.count, quiet))
        painter = Painter(zoom, sequence.info.colour_range == "FULL", diagnostic)
        count = 0
        for shown in frames:
            write(
                shown.current.index,
                np.asarray(trace_view(shown, shown.trace) if shown.trace else getattr(painter, view)(shown)),
            )
            progress.advance()
            count += 1
    note(f"Wrote {f'frame {shown.current.index}' if count == 1 else f'{count} frames'} to {output}", quiet)


def _only(frames: Iterator[FrameView], index: int, sequence: Sequence) -> Iterator[FrameView]:
    """Earlier frames are still searched, since many searches learn from them."""
    for shown in frames:
        if shown.current.index == index:
            yield shown
            return
        if shown.current.index > index:
            raise InputError(f"Frame {index} has no vectors. The next that has is --frame {shown.current.index}.")
    raise InputError(
        f"Frame {index} of {sequence.name} has no vectors. The last that has is --frame {shown.current.index}."
    )


def _parse_pixel(text: str | None, sequence: Sequence) -> tuple[int, int]:
    width, height = sequence.size
    if text is None:
        return width // 2, height // 2
    match = re.fullmatch(r" *([0-9]{1,6}) *, *([0-9]{1,6}) *", text)
    if not match or int(match[1]) >= width or int(match[2]) >= height:
        raise InputError(f"'{text}' is not a pixel of the {width}x{height} picture. Write --at X,Y, counted from 0.")
    return int(match[1]), int(match[2])
