"""The entry point: finds the command, and turns failures into messages and exit codes."""

from __future__ import annotations

import gc
import importlib
import os
import signal
import sys
import warnings
from typing import Any

import click

from motiontool.cli.exits import BAD_INPUT, INTERRUPTED, MACHINE_FAILED
from motiontool.cli.streams import flush_or_discard_output, set_up_output
from motiontool.errors import InputError, InputWarning, MachineError, suggest
from motiontool.version import __version__

COMMANDS = (
    "estimate",
    "compare",
    "check",
    "rd",
    "accuracy",
    "compensate",
    "psnr",
    "render",
    "info",
    "algorithms",
    "synth",
)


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
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("default", InputWarning)
                warnings.showwarning = lambda message, *_, **__: click.echo(f"Warning: {message}", err=True)
                result = super().invoke(ctx)
            sys.stdout.flush()
            return result
        except InputError as error:
            message, code = f"Error: {error}", BAD_INPUT
        except MachineError as error:
            message, code = f"Error: {error}", MACHINE_FAILED
        except KeyboardInterrupt:
            message, code = "Interrupted. Earlier results are unchanged.", INTERRUPTED
        except click.exceptions.Exit:
            flush_or_discard_output()
            raise
        except BrokenPipeError:
            # The reader has had enough, as `head` does. That is no failure.
            flush_or_discard_output()
            ctx.exit(0)
        except MemoryError:
            message, code = (
                "Error: out of memory. Try --crop, or a smaller --range or --distance.",
                MACHINE_FAILED,
            )
        except OSError as error:
            flush_or_discard_output()
            place = f" ({error.filename})" if error.filename else ""
            message = f"Error: {error.strerror or error}{place}. Check the disk and its free space, then run again."
            code = MACHINE_FAILED
        click.echo(message, err=True)
        raise click.exceptions.Exit(code)


@click.group(
    "motiontool",
    cls=Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="\b\nExample:\n  motiontool estimate foreman_qcif.yuv -a ds -o out",
)
@click.version_option(__version__, prog_name="motiontool")
def cli() -> None:
    """Block motion estimation and analysis for raw YUV video.

    Exit codes: 0 done, 1 a check failed, 2 bad usage or input, 3 the machine failed, 130 interrupted.
    """


def main() -> None:
    # Nothing here needs BLAS threads, and starting them takes longer than searching a short clip.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A polite kill cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    set_up_output(sys.platform == "win32")
    # Imports make many objects and no garbage. Collecting among them would take a fifth of a short run.
    gc.set_threshold(50_000)
    try:
        # On Windows click would expand even a quoted *. The readers expand patterns themselves.
        cli(prog_name="motiontool", windows_expand_args=False)
    finally:
        gc.freeze()
