"""report.html: one file that works offline."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import jinja2

from motiontool.errors import MachineError
from motiontool.experiments.runner import Failure, Task, run_locally
from motiontool.io.results.folder import ResultFolder
from motiontool.reports.tables import TextTable


class Plot(NamedTuple):
    """`draw` names a function of plots.py, and `name` the files."""

    name: str
    caption: str
    draw: str
    arguments: tuple[Any, ...]


class Section(NamedTuple):
    title: str
    text: str
    tables: Sequence[TextTable]
    plots: Sequence[Plot]


def write_report(
    folder: ResultFolder, title: str, sections: Sequence[Section], summary: dict[str, Any], workers: int
) -> None:
    plots = [plot for section in sections for plot in section.plots]
    tasks: list[Task] = [partial(_draw, plot) for plot in plots]
    drawn = (
        dict(run_locally(tasks, workers))
        if workers > 1 and len(tasks) > 4
        else dict(enumerate(task() for task in tasks))
    )
    pictures = {}
    for number, plot in enumerate(plots):
        if isinstance(drawn[number], Failure):
            raise MachineError(f"The plot {plot.name} failed: {drawn[number].message} Add --resume to try again.")
        for extension, data in drawn[number].items():
            folder.reserve(f"plots/{plot.name}.{extension}").write_bytes(data)
        pictures[plot.name] = base64.b64encode(drawn[number]["svg"]).decode()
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
    folder.create("report.html").write(page.encode(errors="backslashreplace"))


def _draw(plot: Plot) -> dict[str, bytes]:
    from motiontool.reports import plots

    return plots.files_of(getattr(plots, plot.draw), *plot.arguments)


def _settings_tables(summary: dict[str, Any]) -> tuple[str, list[TextTable]]:
    """What all searches share, and tables of the rest and of the sequences."""

    def listing(values: dict[str, Any]) -> str:
        return ", ".join(
            f"{name}={int(v) if isinstance(v, bool) else v}" for name, v in values.items() if v is not None
        )

    specs = list(summary["algorithms"].values())
    options = [name for name in specs[0] if name not in ("algorithm", "name", "revision", "parameters")]
    shared = {name: specs[0][name] for name in options if all(spec[name] == specs[0][name] for spec in specs)}
    searches = [
        [
            spec["algorithm"],
            listing({name: spec[name] for name in options if name not in shared} | spec["parameters"]),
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
