"""report.html: one file that works offline."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2

from motiontool.core.settings import Settings
from motiontool.reports.content import Plot, Section
from motiontool.reports.text_table import TextTable

ALWAYS_SHOWN = ("block", "range", "cost")


def plots_of(sections: Sequence[Section]) -> list[Plot]:
    return [plot for section in sections for plot in section.plots]


def draw(plot: Plot) -> dict[str, bytes]:
    """The plot's files, by extension."""
    from motiontool.reports.plots import files_of

    return files_of(plot)


def report_files(
    title: str, sections: Sequence[Section], drawn: Iterable[dict[str, bytes]], summary: dict[str, Any]
) -> dict[str, bytes]:
    """By their names. `drawn` holds the files of each plot, in order."""
    files: dict[str, bytes] = {}
    pictures = {}
    for plot, formats in zip(plots_of(sections), drawn, strict=True):
        files |= {f"plots/{plot.name}.{extension}": data for extension, data in formats.items()}
        pictures[plot.name] = formats["svg"]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("motiontool.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    page = environment.get_template("report.html").render(
        title=title, sections=sections, pictures=pictures, summary=summary, settings=_settings_tables(summary)
    )
    return files | {"report.html": page.encode(errors="backslashreplace")}


def _settings_tables(summary: dict[str, Any]) -> tuple[str, list[TextTable]]:
    """What all searches share, and tables of the searches and the sequences. Most defaults go without saying."""
    clips = summary.get("sequences") or {Path(summary["input"]["path"]).stem: summary["input"]}
    sequences = [
        [
            label,
            clip["path"],
            f"{clip['width']}x{clip['height']} {clip['pix_fmt']}",
            _listing({"start": clip["start"] or None, "frames": clip["frame_limit"], "crop": clip["crop"]}) or "all",
            f"{clip['fps']:g}",
        ]
        for label, clip in clips.items()
    ]
    tables = [TextTable(["Sequence", "File", "Format", "Part read", "Frame rate"], sequences, 4)]
    if not (specs := list(summary.get("algorithms", {}).values())):
        return "", tables
    telling = [
        name
        for name, default in Settings().as_dict().items()
        if name in ALWAYS_SHOWN or any(spec[name] != default for spec in specs)
    ]
    shared = {name: specs[0][name] for name in telling if all(spec[name] == specs[0][name] for spec in specs)}
    searches = [
        [
            spec["algorithm"],
            *(summary["searches"][spec["algorithm"]][fact] for fact in ("title", "reference", "fidelity")),
            _listing({name: spec[name] for name in telling if name not in shared} | _reading(spec)),
            str(spec["revision"]),
        ]
        for spec in specs
    ]
    header = ["Search", "Full name", "Reference", "Fidelity", "Own settings", "Revision"]
    shown = [number for number in range(len(header)) if any(row[number] for row in searches)]
    table = TextTable([header[n] for n in shown], [[row[n] for n in shown] for row in searches], len(shown) - 1)
    return f"All searches ran with {_listing(shared)}." if shared else "", [table, *tables]


def _listing(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={int(v) if isinstance(v, bool) else v}" for name, v in values.items() if v is not None)


def _reading(spec: dict[str, Any]) -> dict[str, Any]:
    """How outside vectors were read."""
    return {name: value for name, value in spec.get("outside", {}).items() if value}
