"""Writes the pages that come from the code: `make docs`."""

from pathlib import Path

import click

from motiontool.cli.main import COMMANDS, cli
from motiontool.search.catalogue import BUILT_IN

NOTICE = "<!-- Written by `make docs`. Edit the code, not this page. -->"


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [header, ["---"] * len(header), *rows])


def searches() -> str:
    overview = [[f"[`{entry.name}`](#{entry.name})", entry.title, entry.fidelity] for entry in BUILT_IN]
    parts = [
        NOTICE,
        "# Searches",
        "`-a` takes a SPEC: a search's name, followed by any of its parameters or of the search options, each after a "
        "colon, as in `-a arps:zmp=1:range=15`. Thresholds are given "
        "for the SAD of 16×16 samples of 8 bits, and scale with the block's area, the depth and the cost.",
        table(
            ["Fidelity", "Meaning"],
            [
                ["verified", "A test finds exactly the vectors of an outside implementation."],
                [
                    "as-published",
                    "It follows a full description, and tests hold it against worked cases or a separate model.",
                ],
                [
                    "reconstructed",
                    "The description was incomplete or not at hand. Its entry says what we chose.",
                ],
                ["original", "It is this project's own."],
            ],
        ),
        "The reference names where a search comes from. Most older ones were built from descriptions of them "
        "in later work, and not from that paper.",
        table(["Name", "Search", "Fidelity"], overview),
    ]
    for entry in BUILT_IN:
        parts += [f"## {entry.name}", f"**{entry.title}.** {entry.description}"]
        parts.append(f"Reference: {entry.reference}. Fidelity: {entry.fidelity}, revision {entry.revision}.")
        if entry.parameters:
            rows = [[f"`{item.name}`", item.default_text, item.allowed, item.help] for item in entry.parameters]
            parts.append(table(["Parameter", "Default", "Values", "Meaning"], rows))
    return "\n\n".join(parts) + "\n"


def commands() -> str:
    root = click.Context(cli, info_name="motiontool", terminal_width=100, **cli.context_settings)
    parts = [NOTICE, "# Commands", f"```text\n{cli.get_help(root)}\n```"]
    for name in COMMANDS:
        command = cli.get_command(root, name)
        parts += [f"## {name}", f"```text\n{command.get_help(click.Context(command, root, name))}\n```"]
    return "\n\n".join(parts) + "\n"


PAGES = {"searches.md": searches, "commands.md": commands}

if __name__ == "__main__":
    for name, page in PAGES.items():
        Path(__file__).with_name(name).write_text(page(), encoding="utf-8")
