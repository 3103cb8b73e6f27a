"""Options that several commands share."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from motiontool.cli.hints import warn_of_unchosen
from motiontool.core.outside import Outside
from motiontool.core.settings import OPTIONS
from motiontool.errors import suggest, warn
from motiontool.search.catalogue import BUILT_IN
from motiontool.search.registry import plugins_loaded
from motiontool.search.spec import Spec, parse_spec

if TYPE_CHECKING:
    from motiontool.analysis.estimator import FlowMaker
    from motiontool.search.plugins.source import PluginSource

Plugins = tuple["PluginSource", ...]
Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

OUTSIDE_OPTIONS = ("block", "distance", "filter", "refs", "cost", "mpc_threshold", "obmc")
SHORT_FLAGS = {"block": ["-b"], "range": ["-r"]}


def example(*lines: str) -> str:
    """A command's epilog. Click leaves a paragraph that starts with \\b unwrapped."""
    return "\b\nExample:\n" + "\n".join(f"  {line}" for line in lines)


def _bundle(argument: str, options: dict[str, Decorator]) -> Decorator:
    """Adds the options, and hands those that the user gave to the command as one dictionary."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gather(**values: Any) -> Any:
            given = {name: value for name in options if (value := values.pop(name)) not in (None, ())}
            return command(**values, **{argument: given})

        decorated: Command = gather
        for option in reversed(options.values()):
            decorated = option(decorated)
        return decorated

    return decorate


input_options = _bundle(
    "reading",
    {
        "size": click.option("-s", "--size", metavar="SIZE", help="Frame size of raw input: WxH, qcif, cif, 720p..."),
        "pix_fmt": click.option(
            "--pix-fmt",
            metavar="NAME",
            help="Pixel format of raw input, by FFmpeg's name.  [default: yuv420p]",
        ),
        "fps": click.option("--fps", metavar="RATE", help="Frame rate, such as 25 or 30000/1001."),
        "start": click.option("--start", type=int, metavar="N", help="First frame to read, counted from 0."),
        "frames": click.option("--frames", type=int, metavar="N", help="How many frames to read."),
        "crop": click.option("--crop", metavar="WxH[+X+Y]", help="Use only this part, from the top left."),
        "depth": click.option(
            "--depth", type=int, metavar="N", help="How many bits of a 16-bit picture or array are in use."
        ),
        "channel": click.option("--channel", type=int, metavar="N", help="Channel of a TIFF stack, counted from 0."),
        "z_slice": click.option("--z-slice", type=int, metavar="N", help="Slice of a TIFF stack, counted from 0."),
        "allow_truncated": click.option(
            "--allow-truncated", is_flag=True, default=None, help="Drop an incomplete last frame."
        ),
    },
)


def _search_option(name: str, default: object, sweeps: bool) -> Decorator:
    option = OPTIONS[name]
    flags = [*SHORT_FLAGS.get(name, []), f"--{name.replace('_', '-')}"]
    if option.kind is bool:
        return click.option(*flags, is_flag=True, default=None, help=option.help)
    shown = "" if default is None else f"  [default: {default}]"
    return click.option(
        *flags, metavar="|".join(map(str, option.choices)) or "N", help=option.help + shown, multiple=sweeps
    )


def search_options(
    without: Collection[str] = (), defaults: dict[str, object] | None = None, sweeps: bool = False
) -> Decorator:
    """`defaults` only changes the help: it names those that the command itself sets otherwise.

    With `sweeps`, an option may be repeated, and its value is a tuple.
    """
    shown = {name: option.default for name, option in OPTIONS.items()} | (defaults or {})
    return _bundle(
        "options", {name: _search_option(name, shown[name], sweeps) for name in OPTIONS if name not in without}
    )


def vector_options(naming: str | None) -> Decorator:
    """The options for reading outside vectors. `naming` is the help of --vectors, for a command that has it."""
    files = click.option("--vectors", type=Path, multiple=True, metavar="FILE", help=naming)
    options: dict[str, Decorator] = {
        "vector_unit": click.option(
            "--vector-unit",
            type=float,
            multiple=True,
            metavar="N",
            help="The vectors' steps per pixel: 4 means quarter pixels.  [default: 1, or as the file says]",
        ),
        "vector_columns": click.option(
            "--vector-columns",
            multiple=True,
            metavar="MAP",
            help="The table's name for each of ours, as in frame=Pic,col=MbX,row=MbY,dx=MvH,dy=MvV.",
        ),
        "vector_negate": click.option(
            "--vector-negate", is_flag=True, default=None, help="The vectors point from the reference to the block."
        ),
        "vector_swap": click.option("--vector-swap", is_flag=True, default=None, help="Exchange dx and dy."),
    }
    return _bundle("outside", {"vectors": files, **options} if naming else options)


def vector_requests(outside: dict[str, Any], *paths: Path) -> list[Outside]:
    """From what `vector_options` gathers, and any files that the command takes as arguments."""
    if not (outside or paths):
        return []
    from motiontool.experiments.vector_files import vector_files

    return vector_files(
        [*paths, *outside.get("vectors", ())],
        outside.get("vector_unit", ()),
        outside.get("vector_columns", ()),
        bool(outside.get("vector_negate")),
        bool(outside.get("vector_swap")),
    )


def names_search() -> bool:
    return click.get_current_context().get_parameter_source("algorithm") != click.core.ParameterSource.DEFAULT


def single_spec(algorithm: str, options: dict[str, Any], outside: dict[str, Any]) -> Spec:
    """The search of -a, or the file of --vectors."""
    if not (files := vector_requests(outside)):
        return parse_spec(algorithm, options)
    from motiontool.experiments.vector_files import specs_of

    if names_search():
        raise click.UsageError("A search cannot go with --vectors here. Drop either, or use `motiontool compare`.")
    if unused := sorted(options.keys() - set(OUTSIDE_OPTIONS)):
        warn(f"--vectors searches nothing, so --{unused[0].replace('_', '-')} is not used.")
    if len(files) > 1:
        warn(f"--vectors is given {len(files)} times, and only the last counts. `motiontool compare` takes several.")
    return specs_of(files[-1:], options)[0]


def _load_plugins(context: click.Context, _option: click.Parameter, paths: tuple[Path, ...]) -> Plugins:
    if not paths or context.resilient_parsing:
        return ()
    from motiontool.search.plugins.source import read_plugin

    plugins = tuple(map(read_plugin, {path.resolve(): path for path in paths}.values()))
    context.find_root().with_resource(plugins_loaded(plugins))
    return plugins


SEARCH_NAMES = ", ".join(entry.name for entry in BUILT_IN)

SPEC_HELP = "A SPEC is a search's name, followed by any settings of its own after colons, as in arps:zmp=1:range=15."


def algorithm_option(default: str = "fs") -> Decorator:
    return click.option(
        "-a",
        "--algorithm",
        metavar="SPEC",
        default=default,
        show_default=True,
        help=f"The search. {SPEC_HELP} The names are {SEARCH_NAMES}."
        + " stream takes the vectors that are coded in the clip." * (default == "fs"),
    )


def plugin_option(command: Command) -> Command:
    @functools.wraps(command)
    def checked(**values: Any) -> Any:
        if values["plugins"]:
            warn_of_unchosen(values)
        return command(**values)

    return click.option(
        "--plugin",
        "plugins",
        type=Path,
        multiple=True,
        metavar="FILE.py",
        callback=_load_plugins,
        help="A file with searches of your own. May be repeated.",
    )(checked)


dense_option = click.option("--dense", is_flag=True, help="Refine the blocks' vectors into one for each pixel.")
pictures_argument = click.argument("source", metavar="INPUT...", nargs=-1, required=True)
quiet_option = click.option("-q", "--quiet", is_flag=True, help="No progress bar and no notes.")


def flow_maker(dense: bool) -> FlowMaker:
    if not dense:
        from motiontool.analysis.estimator import Step

        return Step.block_flow
    from motiontool.motion.dense import dense_flow_of

    return dense_flow_of


def available_cores() -> int:
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 256)


threads_option = click.option(
    "--threads",
    type=click.IntRange(1, 256),
    metavar="N",
    default=available_cores,
    help="Threads to work with. Results do not depend on it.  [default: all cores]",
)


def print_option(*choices: str) -> Decorator:
    return click.option(
        "--print",
        "printing",
        type=click.Choice(choices),
        default=choices[0],
        show_default=True,
        help="What goes to standard output.",
    )


def names_from(text: str, known: Collection[str], flag: str) -> list[str]:
    """A comma-separated list of known names."""
    names = [name.strip().lower() for name in text.split(",") if name.strip()]
    for name in names:
        if name not in known:
            raise click.BadParameter(f"unknown name '{name}'. {suggest(name, known)}", param_hint=flag)
    return names
