from __future__ import annotations

import heapq
import math
import re
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain, groupby, islice
from pathlib import Path
from typing import Any

import click
import numpy as np

from motiontool.analysis.sources import open_fields
from motiontool.cli import options as shared
from motiontool.cli.console import Progress, announce, note
from motiontool.errors import InputError
from motiontool.experiments.vector_files import specs_of
from motiontool.io.clips.picture_writer import PICTURES_HELP, holds_one_picture, picture_writer
from motiontool.io.clips.sequence import Sequence, open_sequence
from motiontool.motion.description import checked_moments
from motiontool.search.spec import Spec, parse_spec
from motiontool.views.frame_view import FrameView, views_of
from motiontool.views.overlays import VIEWS, Painter
from motiontool.views.scene_views import SCENE_VIEWS, ScenePainter
from motiontool.views.trace import trace_view

MAX_PICTURE_SIDE = 16384
# A frame's number, and what draws it.
Page = tuple[int, Callable[[], Any]]


@click.command(
    "render", epilog=shared.example("motiontool render foreman_qcif.yuv -a ds --view panel --frame 3 -o panel.png")
)
@shared.pictures_argument
@shared.algorithm_option()
@click.option(
    "--view",
    type=click.Choice([*VIEWS, "trace", "difference", *SCENE_VIEWS]),
    default="arrows",
    show_default=True,
    help="What to draw.",
)
@click.option(
    "--frame",
    type=int,
    metavar="N",
    help="Draw only this frame.  [default: all; for one PNG the first, or in camera the last]",
)
@click.option("--at", metavar="X,Y", help="A pixel of the block that the trace follows.  [default: the centre]")
@click.option("--diagnostic", metavar="NAME", help="The array that the view classes shows.  [default: the first]")
@click.option("--zoom", type=click.IntRange(1, 32), metavar="N", help="Enlarge N times.  [default: to suit the size]")
@click.option(
    "--scale",
    type=click.FloatRange(0, 1000, min_open=True),
    metavar="TIMES",
    help="Draw arrows this many times as long.  [default: 1, or more where the motion is tiny]",
)
@click.option("--bare", is_flag=True, help="Only the picture: no frame, caption or key.")
@shared.dense_option
@click.option("-o", "--output", type=Path, required=True, metavar="FILE", help=PICTURES_HELP)
@shared.search_options()
@shared.vector_options("Show these vectors, and search nothing.")
@shared.input_options
@shared.threads_option
@shared.plugin_option
@shared.quiet_option
def command(
    source: tuple[str, ...],
    algorithm: str,
    view: str,
    frame: int | None,
    at: str | None,
    diagnostic: str | None,
    zoom: int | None,
    scale: float | None,
    bare: bool,
    dense: bool,
    output: Path,
    options: dict[str, Any],
    outside: dict[str, Any],
    reading: dict[str, Any],
    threads: int,
    plugins: shared.Plugins,
    quiet: bool,
) -> None:
    """Draw the motion as pictures.

    panel sets the main views side by side. classes shows CATME's classes, CAST's regions or a plug-in's diagnostics.
    trace numbers the points that one block's search visited, with their costs. difference shows where two fields
    differ: two searches in -a, two files, or a search and a file. moving and camera show what `describe` finds.
    """
    if view in SCENE_VIEWS and (shared.names_search() or options or outside):
        raise click.UsageError(f"The view {view} shows what `describe` finds, and takes no search and no vectors.")
    specs = (
        _compared(algorithm, options, outside) if view == "difference" else [_shown(algorithm, options, outside, view)]
    )
    if at and view != "trace":
        raise click.UsageError("--at picks the block of a trace. Add --view trace.")
    if dense and view not in ("flow", "panel"):
        raise click.UsageError("--dense shows in the views flow and panel. Add --view flow.")
    if scale is not None and math.isnan(scale):
        raise click.UsageError("--scale cannot be nan. Give a positive number.")
    with ExitStack() as stack:
        sequence = stack.enter_context(open_sequence(source, **reading))
        announce(sequence, quiet)
        if zoom and zoom > 1 and zoom * max(sequence.size) > MAX_PICTURE_SIDE // 2:
            raise InputError(f"--zoom {zoom} makes the picture too large. Give a smaller one, or use --crop.")
        if len(specs) > 1 and not sequence.is_file:
            raise InputError(f"{sequence.name} is a pipe, but each field reads the clip anew. Save it to a file first.")
        is_full_range, inputs = sequence.info.colour_range == "FULL", list(sequence.paths)
        if view in SCENE_VIEWS:
            pages = _scene_pages(sequence, ScenePainter(zoom, is_full_range, scale, bare), view, threads)
        else:
            watched = _parse_pixel(at, sequence) if view == "trace" else None
            sources = [
                stack.enter_context(open_fields(spec, sequence, threads, watched, len(specs) == 1)) for spec in specs
            ]
            inputs += [path for source in sources for path in source.paths]
            frames = _in_step([views_of(sequence, source, dense) for source in sources])
            pages = _field_pages(frames, Painter(zoom, is_full_range, diagnostic, scale, bare), view, bare)
        chosen: Iterable[Page] = stack.enter_context(closing(pages))
        if frame is not None:
            chosen = _only(chosen, frame, sequence)
        elif holds_one_picture(output):
            chosen = deque(chosen, 1) if view == "camera" else islice(chosen, 1)

        write = stack.enter_context(picture_writer(output, sequence.info, inputs))
        progress = stack.enter_context(Progress(sequence.count, quiet))
        count = 0
        for index, draw in chosen:
            write(index, np.asarray(draw()))
            progress.advance()
            count += 1
    note(f"Wrote {f'frame {index}' if count == 1 else f'{count} frames'} to {output}", quiet)


def _field_pages(
    frames: Iterator[list[FrameView]], painter: Painter, view: str, bare: bool
) -> Generator[Page, None, None]:
    for shown, *others in frames:
        draw = (
            partial(trace_view, shown, shown.trace, bare)
            if shown.trace
            else partial(getattr(painter, view), shown, *others)
        )
        yield shown.current.index, draw


def _scene_pages(sequence: Sequence, painter: ScenePainter, view: str, threads: int) -> Generator[Page, None, None]:
    with closing(checked_moments(sequence, threads)) as moments:
        for moment in islice(map(painter.follow, moments), 1, None):
            yield moment.frame.index, partial(getattr(painter, view), moment)


def _shown(algorithm: str, options: dict[str, Any], outside: dict[str, Any], view: str) -> Spec:
    if "vectors" in outside and (shared.names_search() or options.keys() - set(shared.OUTSIDE_OPTIONS)):
        raise click.UsageError("A search and its options cannot go with --vectors, except in --view difference.")
    spec = shared.single_spec(algorithm, options, outside)
    if spec.outside and view in ("classes", "trace"):
        raise click.UsageError(f"The view {view} shows a search at work, and cannot go with --vectors or -a stream.")
    return spec


def _compared(algorithm: str, options: dict[str, Any], outside: dict[str, Any]) -> list[Spec]:
    files = shared.vector_requests(outside)
    searches = [parse_spec(text, options) for text in algorithm.split(",") if shared.names_search() or len(files) < 2]
    specs = searches + specs_of(files, options, [spec.label for spec in searches])
    if len(specs) != 2:
        raise click.UsageError(
            "--view difference needs two fields. Give -a fs,ds, or -a fs with --vectors FILE, or --vectors twice."
        )
    return specs


def _in_step(fields: list[Iterator[FrameView]]) -> Iterator[list[FrameView]]:
    """The frames that every field has."""
    merged = heapq.merge(*fields, key=lambda shown: shown.current.index)
    groups = (list(group) for _, group in groupby(merged, lambda shown: shown.current.index))
    complete = ([shown] for shown in fields[0]) if len(fields) == 1 else (group for group in groups if len(group) > 1)
    if not (first := next(complete, None)):
        raise InputError("No frame that is read has vectors to draw. Check --start, --frames and --distance.")
    return chain([first], complete)


def _only(pages: Iterable[Page], wanted: int, sequence: Sequence) -> Iterator[Page]:
    """Earlier frames are still searched, since many searches learn from them."""
    for index, draw in pages:
        if index == wanted:
            yield index, draw
            return
        if index > wanted:
            raise InputError(f"Frame {wanted} has no vectors. The next that has is --frame {index}.")
    raise InputError(f"Frame {wanted} of {sequence.name} has no vectors. The last that has is --frame {index}.")


def _parse_pixel(text: str | None, sequence: Sequence) -> tuple[int, int]:
    width, height = sequence.size
    if text is None:
        return width // 2, height // 2
    match = re.fullmatch(r" *([0-9]{1,6}) *, *([0-9]{1,6}) *", text)
    if not match or int(match[1]) >= width or int(match[2]) >= height:
        raise InputError(f"'{text}' is not a pixel of the {width}x{height} picture. Write --at X,Y, counted from 0.")
    return int(match[1]), int(match[2])
