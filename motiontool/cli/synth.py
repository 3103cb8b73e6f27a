from __future__ import annotations

import math
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

import click

from motiontool.cli import options as shared
from motiontool.cli.console import Progress, note
from motiontool.errors import InputError
from motiontool.io.atomic import output_file
from motiontool.io.clips.clip_writer import OUTPUT_HELP, clip_writer
from motiontool.io.clips.format_names import parse_format
from motiontool.io.clips.formats import planar
from motiontool.io.clips.geometry import parse_rate, parse_size
from motiontool.io.results.flo import write_flo
from motiontool.io.results.folder import ResultFolder, summary_header
from motiontool.io.results.tables import csv_line
from motiontool.synth.clip import CAMERA_COLUMNS, Effects, SyntheticClip
from motiontool.synth.scenes import SCENES

MAX_SPEED = 4096
HELP = "Render a synthetic clip whose motion is known.\n\n\b\nSCENE is one of:\n" + "\n".join(
    f"  {name:<11} {scene.__doc__}" for name, scene in SCENES.items()
)


@click.command("synth", help=HELP, epilog=shared.example("motiontool synth objects -o objects.y4m --flow truth"))
@click.argument("scene", type=click.Choice(list(SCENES)), metavar="SCENE")
@click.option(
    "-o",
    "--output",
    type=Path,
    required=True,
    metavar="FILE",
    help=OUTPUT_HELP,
)
@click.option("-s", "--size", default="qcif", metavar="SIZE", show_default=True, help="WxH, qcif, cif, 720p...")
@click.option("--frames", type=click.IntRange(1, 10**9), default=30, metavar="N", show_default=True, help="Length.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", show_default=True, help="Picks the textures.")
@click.option(
    "--velocity",
    default="3,2",
    metavar="X,Y",
    show_default=True,
    help="The background's motion in pixels per frame, right and down. Its vectors are the negative.",
)
@click.option(
    "--noise",
    type=click.FloatRange(0, 255),
    default=0,
    metavar="SIGMA",
    help="Gaussian noise, on the 8-bit scale.",
)
@click.option(
    "--shake", type=click.FloatRange(0, MAX_SPEED), default=0, metavar="PIXELS", help="Displace each frame at random."
)
@click.option(
    "--blur",
    type=click.FloatRange(0, 1),
    default=0,
    metavar="SHARE",
    help="Motion blur: the share of a frame's time that the shutter is open.",
)
@click.option(
    "--flash",
    "flashes",
    type=click.IntRange(0),
    multiple=True,
    metavar="N",
    help="Overexpose frame N. May be repeated.",
)
@click.option("--fade", type=click.IntRange(0), default=0, metavar="N", help="Fade in and out, over N frames each.")
@click.option("--pix-fmt", default="yuv420p", metavar="NAME", show_default=True, help="A planar format, or gray.")
@click.option("--fps", default="30", metavar="RATE", show_default=True, help="Frame rate.")
@click.option("--flow", type=Path, metavar="DIR", help="Also write each frame's true vectors there, as .flo files.")
@click.option(
    "--camera", type=Path, metavar="FILE.csv", help="Also write the camera's true motion, in the terms of describe."
)
@shared.quiet_option
def command(
    scene: str,
    output: Path,
    size: str,
    frames: int,
    seed: int,
    velocity: str,
    noise: float,
    shake: float,
    blur: float,
    flashes: tuple[int, ...],
    fade: int,
    pix_fmt: str,
    fps: str,
    flow: Path | None,
    camera: Path | None,
    quiet: bool,
) -> None:
    pixel_format = parse_format(pix_fmt)
    if pixel_format != planar(pixel_format.sampling, pixel_format.depth):
        raise InputError(f"synth cannot write {pixel_format.name}. Give a planar little-endian format, or gray.")
    if any(map(math.isnan, (noise, shake, blur))) or max(flashes, default=0) >= frames:
        raise InputError(f"Give numbers for --noise, --shake and --blur, and for --flash a frame below {frames}.")
    effects = Effects(shake, blur, flashes, fade)
    clip = SyntheticClip(
        scene, parse_size(size), frames, seed, _parse_velocity(velocity), noise, pixel_format, parse_rate(fps), effects
    )
    with ExitStack() as stack:
        truth = stack.enter_context(ResultFolder(flow, "synth", ())) if flow else None
        if camera:
            rows = chain([CAMERA_COLUMNS], map(clip.camera, range(1, frames)))
            stack.enter_context(output_file(camera)).writelines(map(csv_line, rows))
        write = stack.enter_context(clip_writer(output, clip.info))
        progress = stack.enter_context(Progress(frames, quiet))
        for frame in clip:
            write(frame)
            if truth and frame.index:
                with truth.create(f"{frame.index:06d}.flo") as file:
                    write_flo(file, clip.flow(frame.index))
            progress.advance()
        if truth:
            truth.commit({**summary_header("synth"), "scene": scene, "seed": seed, "files": truth.files})
    note(f"Wrote {frames} synthetic frames to {output}", quiet or str(output) == "-")


def _parse_velocity(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
        if abs(x) <= MAX_SPEED and abs(y) <= MAX_SPEED:
            return x, y
    except ValueError:
        pass
    raise InputError(f"'{text}' is not a velocity. Write X,Y in pixels up to {MAX_SPEED}, as in 1.25,-0.5.")
