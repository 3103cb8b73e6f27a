"""Finds the command, and turns failures into messages and exit codes."""

from __future__ import annotations

import importlib
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from motiontool.cli import ending, hints
from motiontool.cli.streams import flush_or_discard_output, set_up_output
from motiontool.errors import InputError, InputWarning, MachineError, machine_fault, suggest
from motiontool.io import interrupts
from motiontool.version import __version__

GROUPS = {
    "Find and show motion": ("estimate", "describe", "render"),
    "Judge searches": ("compare", "rd", "accuracy", "check"),
    "Make clips": ("compensate", "interpolate", "synth"),
    "Look things up": ("info", "psnr", "algorithms"),
}
COMMANDS = tuple(name for names in GROUPS.values() for name in names)


class Commands(click.Group):
    """Imports a command only when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            ctx.fail(f"No such command '{cmd_name}'. {suggest(cmd_name, COMMANDS)}")
        command: click.Command = importlib.import_module(f"motiontool.cli.{cmd_name}").command
        if ctx.resilient_parsing:
            hints.add_completions(command)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, names in GROUPS.items():
            commands = filter(None, (self.get_command(ctx, name) for name in names))
            with formatter.section(title):
                formatter.write_dl([(f"{item.name:{width}}", item.get_short_help_str(80)) for item in commands])

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            hints.refuse_split_lists(context := click.Context(command, ctx, name), rest)
            hints.warn_of_repeats(context, rest)
        return name, command, rest

    def make_context(self, *args: Any, **keywords: Any) -> click.Context:
        with _failures_as_messages():
            return super().make_context(*args, **keywords)

    def invoke(self, ctx: click.Context) -> Any:
        with _failures_as_messages(), warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: click.echo(f"Warning: {message}", err=True)
            return super().invoke(ctx)


@contextmanager
def _failures_as_messages() -> Iterator[None]:
    """Left to itself, click would exit with 1 for several of these, which must mean a failed check."""
    changes = interrupts.changes()
    try:
        yield
        sys.stdout.flush()
    except (click.exceptions.Exit, click.UsageError):
        flush_or_discard_output()
        raise
    except (KeyboardInterrupt, Exception) as error:
        # A library may turn the interruption of its import into an error of its own.
        if isinstance(error, KeyboardInterrupt) or ending.was_signalled.is_set():
            message, code = ending.interruption(changes), ending.INTERRUPTED
        else:
            flush_or_discard_output()
            message, code = _explained(error)
        with suppress(OSError):
            click.echo(message, err=True, nl=False)
        raise click.exceptions.Exit(code) from None


def _explained(error: Exception) -> tuple[str, int]:
    if isinstance(error, InputError):
        return f"Error: {error}\n", ending.BAD_INPUT
    if isinstance(error, BrokenPipeError):
        return "", 0  # The reader has had enough, as `head` does. That is no failure.
    if isinstance(error, MachineError | MemoryError | OSError):
        return f"Error: {machine_fault(error)}\n", ending.MACHINE_FAILED
    return ending.unforeseen(error), ending.MACHINE_FAILED


@click.group(
    "motiontool",
    cls=Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="\b\nExample:\n  motiontool estimate foreman_qcif.yuv -a ds -o out",
)
@click.version_option(__version__, prog_name="motiontool")
def cli() -> None:
    """Block motion estimation and analysis for raw YUV video.

    Exit codes: 0 done, 1 a check failed, 2 bad usage or input, 3 any other failure, 130 interrupted.
    """


def main() -> None:
    set_up_output(sys.platform == "win32")
    # On Windows click would expand even a quoted *. The readers expand patterns themselves.
    cli(prog_name="motiontool", windows_expand_args=False)
