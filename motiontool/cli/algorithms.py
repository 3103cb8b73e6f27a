from __future__ import annotations

import click

from motiontool.cli import options as shared
from motiontool.cli.console import print_json, print_table
from motiontool.search import registry
from motiontool.search.entry import Entry


@click.command("algorithms", epilog=shared.example("motiontool algorithms arps"))
@click.argument("name", required=False)
@shared.print_option("table", "json")
@shared.plugin_option
def command(name: str | None, printing: str, plugins: shared.Plugins) -> None:
    """List the searches, or describe one.

    A search is "verified" against an outside implementation, "as-published" where it follows a full
    description, or "reconstructed" where that description was incomplete or not at hand. An "original" one
    is motiontool's own.
    """
    entries = [registry.find(name.lower())] if name else registry.entries()
    if printing == "json":
        print_json([entry.as_dict() for entry in entries])
    elif name:
        _describe(entries[0])
    else:
        rows = [(entry.name, entry.title, entry.fidelity) for entry in entries]
        print_table(rows, ("Name", "Search", "Fidelity"))


def _describe(entry: Entry) -> None:
    click.secho(f"{entry.name}: {entry.title}", bold=True)
    click.echo(f"\n{entry.description}\n")
    click.echo(f"Reference: {entry.reference}\nFidelity: {entry.fidelity}, revision {entry.revision}")
    if entry.parameters:
        click.echo()
        rows = [(item.name, item.default_text, item.allowed, item.help) for item in entry.parameters]
        print_table(rows, ("Parameter", "Default", "Values", "Meaning"))
