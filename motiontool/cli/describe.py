from __future__ import annotations

import sys
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

import click

from motiontool.cli import options as shared
from motiontool.cli.console import Progress, announce, note_files, print_json, print_table
from motiontool.io.clips.sequence import open_sequence
from motiontool.io.results.folder import ResultFolder, summary_header
from motiontool.io.results.tables import csv_line
from motiontool.motion.description import Row, checked_moments
from motiontool.motion.shots import Shot, ShotList
from motiontool.reports.description import TITLE, Digest, description_sections, shots_table


@click.command("describe", epilog=shared.example("motiontool describe foreman_qcif.yuv -o story"))
@shared.pictures_argument
@click.option(
    "-o", "--output", type=Path, metavar="DIR", help="Folder for the tables and a report. Without it, only print."
)
@shared.print_option("table", "json", "frames")
@shared.input_options
@shared.threads_option
@shared.quiet_option
def command(
    source: tuple[str, ...], output: Path | None, printing: str, reading: dict[str, Any], threads: int, quiet: bool
) -> None:
    """Tell the cuts, the camera's moves and what else moves.

    Lists each shot with its timecodes, the camera's move in words, and its activity. --print frames gives the
    pan, zoom and rotation of every frame.
    """
    with ExitStack() as stack:
        sequence = stack.enter_context(open_sequence(source, **reading))
        announce(sequence, quiet)
        folder = stack.enter_context(ResultFolder(output, "describe", sequence.paths)) if output else None
        if folder:
            folder.check_names("shots.csv", "report.html")
        files = [folder.create("motion.csv")] if folder else []
        write = partial(_write, files + [sys.stdout.buffer] * (printing == "frames"))
        shots, digest, count = ShotList(sequence.size[0], float(sequence.info.fps)), Digest(sequence.info), 0
        with (
            closing(checked_moments(sequence, threads)) as moments,
            Progress(sequence.count, quiet or (printing == "frames" and sys.stdout.isatty())) as progress,
        ):
            for count, moment in enumerate(moments):
                write(csv_line(Row._fields) * (count == 1) + csv_line(moment.row) * (count > 0))
                shots.add(moment.row)
                if folder:
                    digest.add(moment)
                progress.advance()
        found = shots.shots
        summary: dict[str, Any] = summary_header("describe") | {
            "input": sequence.as_dict(),
            "files": [],
            "frames": count,
        }
        summary |= {"cuts": [shot.first_frame for shot in found[1:]], "shots": [shot._asdict() for shot in found]}
        failure = None
        if folder:
            from motiontool.cli.batch import add_report

            folder.create("shots.csv").writelines([csv_line(Shot._fields), *map(csv_line, found)])
            failure = add_report(
                folder, TITLE, partial(description_sections, Path(sequence.name).name, found, digest), summary, 1
            )
            folder.commit(summary := summary | {"files": folder.files})
    if printing == "json":
        print_json(summary)
    elif printing == "table":
        table = shots_table(found)
        print_table(table.rows, table.header, numeric=table.numeric)
    note_files(summary["files"], output, quiet)
    if failure:
        from motiontool.cli.batch import exit_on_failures

        exit_on_failures([], failure)


def _write(files: list[IO[bytes]], line: bytes) -> None:
    """A reader that has had enough, as `head` does, must not cost the run its files."""
    for file in files[:1]:
        file.write(line)
    for file in files[1:]:
        with suppress(BrokenPipeError):
            file.write(line)
