from __future__ import annotations

from typing import Any

import click

from motiontool.cli import options as shared
from motiontool.cli.console import print_json, print_table
from motiontool.io.clips.sequence import open_sequence


@click.command("info", epilog=shared.example("motiontool info foreman_qcif.yuv"))
@shared.pictures_argument
@shared.print_option("table", "json")
@shared.input_options
def command(source: tuple[str, ...], printing: str, reading: dict[str, Any]) -> None:
    """Show how a clip will be read, and where each fact came from."""
    with open_sequence(source, **reading) as sequence:
        facts = sequence.as_dict()
        if facts["frames"] is None and not facts["frame_limit"]:
            facts["frames"] = facts["start"] + sum(1 for _ in sequence)
            facts["sources"] = {**facts["sources"], "frames": "counted"}
        else:
            next(iter(sequence))  # Reading a frame shows up a wrong depth.
    if printing == "json":
        print_json(facts)
        return
    sources = facts["sources"]
    rows = [
        ("Size", f"{facts['width']}x{facts['height']}", sources["size"]),
        ("Pixel format", facts["pix_fmt"], sources["pix_fmt"]),
        ("Frames", str(facts["frames"] or "unknown"), sources["frames"]),
        ("Frame rate", f"{facts['fps']:g}", sources["fps"]),
    ]
    extras = {
        "Pixel aspect": facts["aspect"],
        "Colour range": facts["colour_range"],
        "Interlaced": "yes" if facts["interlaced"] else None,
    }
    rows += [(label, value, "header") for label, value in extras.items() if value]
    rows += [("Note", text, "") for text in facts["notes"]]
    print_table(rows, ("Fact", "Value", "From"), f"{facts['path']} ({facts['container']})")
