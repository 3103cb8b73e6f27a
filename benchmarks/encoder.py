"""The measuring encoder beside x264 held to the same tools, on 100 frames of Carphone."""

import io
import tempfile
from pathlib import Path

import numpy as np

import motiontool
from benchmarks.common import CARPHONE, FFMPEG, execute, print_table, race, read_frames
from motiontool.analysis.metrics import mean_squared_error, psnr
from motiontool.experiments.bjontegaard import bd_rate
from motiontool.h264.encoder import Encoder
from motiontool.search.spec import parse_spec

FRAMES, QPS = 100, (24, 28, 32, 36)
X264 = "ipratio=1:ref=1:partitions=none:subme=5:me=umh:merange=16:keyint=infinite:scenecut=0:threads=1"


def ours(spec: str, qp: int, stream: Path | None = None) -> None:
    with motiontool.open_sequence(CARPHONE, frames=FRAMES, fps=30) as sequence:
        encoder = Encoder(file := io.BytesIO(), sequence, parse_spec(spec, {"qp": qp, "range": 16, "border": "extend"}))
        for frame in sequence:
            encoder.encode(frame)
        encoder.finish()
    if stream:
        stream.write_bytes(file.getvalue())


def ffmpeg(*output: object) -> None:
    execute(*FFMPEG, "-r", 30, "-i", CARPHONE, "-frames:v", FRAMES, *output)


def x264(qp: int, stream: Path) -> None:
    ffmpeg("-c:v", "libx264", "-profile:v", "baseline", "-tune", "psnr", "-qp", qp, "-x264-params", X264, stream)


def measured(stream: Path) -> tuple[float, float]:
    pairs = zip(read_frames(CARPHONE, frames=FRAMES), read_frames(stream), strict=True)
    return stream.stat().st_size * 8 * 30 / FRAMES / 1000, np.mean(
        [psnr(mean_squared_error(a.y, b.y, 8), 8) for a, b in pairs]
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        stream = Path(scratch, "clip.264")
        encoders = {"x264": lambda qp: x264(qp, stream)}
        for spec in ("umh:precision=4", "umh:precision=4:cost=satd", "epzs:precision=4", "epzs"):
            encoders[f"`{spec}`"] = lambda qp, spec=spec: ours(spec, qp, stream)
        curves = {name: [encode(qp) or measured(stream) for qp in QPS] for name, encode in encoders.items()}
        jobs = {name: lambda encode=encode: encode(28) for name, encode in encoders.items()}
        seconds = race({**jobs, "start-up": lambda: ffmpeg("-f", "null", "-")})
    seconds["x264"] -= seconds["start-up"]
    rows = [
        [name, f"{bd_rate(curves['x264'], curve):+.1f}%", f"{FRAMES / seconds[name]:.0f}"]
        for name, curve in curves.items()
    ]
    print_table("QCIF, range 16, one core", ["Encoder", "BD-rate", "Frames a second at QP 28"], rows)
