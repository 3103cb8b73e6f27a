"""Catches slips on the command line that would otherwise get a puzzling message, or none."""

from __future__ import annotations

import os
import re
from collections import Counter
from contextlib import suppress
from typing import Any

import click

from motiontool.errors import warn
from motiontool.search import registry
from motiontool.search.catalogue import BUILT_IN

LIST_OPTIONS = (
    "-a",
    "--algorithm",
    "--write",
    "--qp",
    "-b",
    "--block",
    "-r",
    "--range",
    "--precision",
    "--cost",
    "--at",
    "--velocity",
)


def warn_of_repeats(context: click.Context, arguments: list[str]) -> None:
    with suppress(click.UsageError):
        _, _, given = context.command.make_parser(context).parse_args(list(arguments))
        for option, count in Counter(given).items():
            if count > 1 and isinstance(option, click.Option) and not (option.multiple or option.is_flag):
                warn(f"{option.opts[-1]} is given {count} times, and only the last counts.")


def refuse_split_lists(context: click.Context, arguments: list[str]) -> None:
    """The shell splits `-a fs, ds` into two words, and the second would be taken for a clip."""
    names = {entry.name for entry in BUILT_IN}
    for flag, value, following in zip(arguments, arguments[1:], arguments[2:], strict=False):
        is_word = re.fullmatch(r"[\w,:=]+(=[\w.,:=-]*)?", following) and not os.path.lexists(following)
        is_search = flag in LIST_OPTIONS[:2] and re.split("[,:]", following)[0] in names
        if flag in LIST_OPTIONS and is_word and (value.endswith(",") or following.startswith(",") or is_search):
            joined = f"{value.rstrip(',')},{following.lstrip(',')}"
            raise click.UsageError(
                f"'{value} {following}' has a space in it. Join a list with commas alone: {flag} {joined}", context
            )


def warn_of_unchosen(values: dict[str, Any]) -> None:
    """For a command that has loaded plug-ins. An experiment file may choose them itself."""
    chosen = [values["algorithm"]] if "algorithm" in values else values.get("algorithms")
    if chosen is None or any(name.lower().endswith(".toml") for name in values.get("inputs", ())):
        return
    names = {item.partition(":")[0].strip().lower() for text in chosen for item in text.split(",")}
    if (own := registry.loaded_names()) and not names & {"all", *own}:
        warn(f"--plugin has loaded {', '.join(own)}, which -a does not choose. Add -a {own[0]}.")


def add_completions(command: click.Command) -> None:
    """Click completes only choices by itself, and its script then turns the shell's own file names off."""
    from click.shell_completion import CompletionItem

    def searches(_context: click.Context, typed: str) -> list[CompletionItem]:
        head, comma, last = typed.rpartition(",")
        return [
            CompletionItem(head + comma + entry.name, help=entry.title)
            for entry in BUILT_IN
            if entry.name.startswith(last)
        ]

    for parameter in command.params:
        if "--algorithm" in parameter.opts:
            vars(parameter)["shell_complete"] = searches
        elif parameter.type.name == "Path" or (
            isinstance(parameter, click.Argument) and parameter.type is click.STRING
        ):
            vars(parameter)["shell_complete"] = lambda _context, typed: [CompletionItem(typed, type="file")]
