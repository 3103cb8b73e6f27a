"""report.html: one file that works offline."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from typing import Any

import jinja2

from motiontool.reports.content import Plot, Section
from motiontool.reports.tables import TextTable


def plots_of(sections: Sequence[Section]) -> list[Plot]:
    return [plot for section in sections for plot in section.plots]


def draw(plot: Plot) -> dict[str, bytes]:
    """The plot's files, by extension."""
    from motiontool.reports.plots import files_of

    return files_of(plot.data)


def report_files(
    title: str, sections: Sequence[Section], drawn: Iterable[dict[str, bytes]], summary: dict[str, Any]
) -> dict[str, bytes]:
    """By their names. `drawn` holds the files of each plot, in order."""
    files: dict[str, bytes] = {}
    pictures = {}
    for plot, formats in zip(plots_of(sections), drawn, strict=True):
        files |= {f"plots/{plot.name}.{extension}": data for extension, data in formats.items()}
        pictures[plot.name] = base64.b64encode(formats["svg"]).decode()
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("motiontool.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(
        title=title, sections=sections, pictures=pictures, summary=summary, settings=_settings_tables(summary)
    )
    return files | {"report.html": page.encode(errors="backslashreplace")}


def _settings_tables(summary: dict[str, Any]) -> tuple[str, list[TextTable]]:
    """What all searches share, and tables of the rest and of the sequences."""

    def listing(values: dict[str, Any]) -> str:
        return ", ".join(
            f"{name}={int(v) if isinstance(v, bool) else v}" for name, v in values.items() if v is not None
        )

    specs = list(summary["algorithms"].values())
    options = [name for name in specs[0] if name not in ("algorithm", "name", "revision", "parameters", "outside")]
    shared = {name: specs[0][name] for name in options if all(spec[name] == specs[0][name] for spec in specs)}
    searches = [
        [
            spec["algorithm"],
            listing({name: spec[name] for name in options if name not in shared} | spec["parameters"] | _reading(spec)),
            str(spec["revision"]),
        ]
        for spec in specs
    ]
    sequences = [
        [
            label,
            clip["path"],
            f"{clip['width']}x{clip['height']} {clip['pix_fmt']}",
            listing({"start": clip["start"] or None, "frames": clip["frame_limit"], "crop": clip["crop"]}),
            f"{clip['fps']:g}",
        ]
        for label, clip in summary["sequences"].items()
    ]
    return listing(shared), [
        TextTable(["Search", "Own settings", "Revision"], searches, 2),
        TextTable(["Sequence", "File", "Format", "Part read", "Frame rate"], sequences, 4),
    ]


def _reading(spec: dict[str, Any]) -> dict[str, Any]:
    """How outside vectors were read."""
    return {name: value for name, value in spec.get("outside", {}).items() if value}
