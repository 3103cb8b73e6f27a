"""Clips, and ways to run the tool, for the tests."""

import csv
import functools
import io
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
from click.testing import CliRunner

import motiontool
from motiontool.cli.main import cli

ROOT = Path(__file__).parent.parent
DEMO = ROOT / "sequences" / "synthetic_qcif.y4m"
DATA = Path(os.environ.get("MOTIONTOOL_TEST_DATA", ROOT.parent / "shared" / "data"))
TOOL = [sys.executable, "-m", "motiontool"]
DOCUMENTED_PLUGIN = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "plugins.md").read_text(), re.DOTALL)[1]


def real(name):
    path = next((ROOT / "sequences" / "real").glob(f"{name}*"), None)
    return path or pytest.skip("run `make sequences` for real footage")


def third_party(name):
    return DATA / name if (DATA / name).exists() else pytest.skip(f"{name} is not under MOTIONTOOL_TEST_DATA")


def run(*arguments, code=0, stdin=None):
    result = CliRunner().invoke(cli, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def run_json(*arguments, **keywords):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(run(*arguments, "--print", "json", **keywords).stdout, parse_constant=refuse)


def refusal(*arguments, **keywords):
    """The message of a command that must fail as bad input, and leave no file behind."""
    before = set(Path().rglob("*"))
    result = run(*arguments, code=2, **keywords)
    assert sum(line.startswith("Error:") for line in result.stderr.splitlines()) == 1
    assert set(Path().rglob("*")) == before
    return result.stderr[result.stderr.index("Error:") :]


def ffmpeg(*arguments, level="error"):
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-y", "-nostdin", "-v", level, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True)


def rows_of(source):
    text = source.read_text() if isinstance(source, Path) else source
    return list(csv.DictReader(io.StringIO(text)))


def read_frames(path, **options):
    with motiontool.open_sequence(path, **options) as sequence:
        return list(sequence)


def lumas(path, **options):
    return [frame.y for frame in read_frames(path, **options)]


def noise(height, width, seed=0, depth=8):
    return np.random.default_rng(seed).integers(0, 1 << depth, (height, width), np.uint8 if depth == 8 else np.uint16)


def smooth(height, width, seed=0):
    """Blurred noise: it has slopes that a fast search can follow."""
    picture = np.random.default_rng(seed).normal(size=(height, width))
    radius = np.hypot(np.fft.fftfreq(height)[:, None], np.fft.fftfreq(width))
    picture = np.fft.ifft2(np.fft.fft2(picture) * np.exp(-((radius * 9) ** 2))).real
    return np.clip(128 + 45 * picture / picture.std(), 0, 255).astype(np.uint8)


def pan(count=3, picture=None, size=64):
    """Content moving 3 right and 2 down a frame, so the true vector is (-3, -2)."""
    picture = noise(size + 2 * count, size + 3 * count) if picture is None else picture
    return [picture[2 * (count - i) :, 3 * (count - i) :][:size, :size].copy() for i in range(count)]


def y4m_bytes(frames, tags="F30:1 Ip Cmono", marker=b"FRAME\n"):
    """Each frame is a luma array, or a sequence of planes."""
    frames = [[frame] if isinstance(frame, np.ndarray) else frame for frame in frames]
    height, width = frames[0][0].shape
    body = b"".join(marker + b"".join(plane.tobytes() for plane in planes) for planes in frames)
    return f"YUV4MPEG2 W{width} H{height} {tags}\n".encode() + body


def save(name, data):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


@functools.cache
def _pan_bytes():
    return run("synth", "pan", "-s", "96x64", "--frames", 6, "-o", "-").stdout_bytes


def pan_clip():
    """Saves s.y4m, whose six frames give 27.9067 dB, and returns its luma planes."""
    return np.array(lumas(save("s.y4m", _pan_bytes())))


def mean_psnr(*arguments):
    return round(run_json("estimate", *arguments)["psnr_y_mean"], 4)


def vectors_of(*arguments):
    return [(row["dx"], row["dy"]) for row in rows_of(run("estimate", *arguments, "--print", "vectors").stdout)]


def planes_of(path, **options):
    return b"".join(plane.tobytes() for frame in read_frames(path, **options) for plane in frame.planes)


def decoded_by_ffmpeg(*arguments):
    return ffmpeg(*arguments, "-fps_mode", "passthrough", "-f", "rawvideo", "-").stdout


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def vector_rows(*arguments):
    return rows_of(run("estimate", *arguments, "--print", "vectors").stdout)
