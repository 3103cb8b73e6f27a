"""What Windows does differently, simulated."""

import os
import subprocess
import sys

import pytest

from helpers import DEMO, ffmpeg, run, save

# click asks os.name, and pathlib must not be told.
AS_ON_WINDOWS = """
import errno, io, os, sys, types
import click.core
from motiontool.cli import main, streams
click.core.os = types.SimpleNamespace(**{**vars(os), "name": "nt"})
main.set_up_output = lambda _: streams.set_up_output(is_windows=True)
def write(self, data):
    try:
        return io.FileIO.write(self, data)
    except BrokenPipeError:
        raise OSError(errno.EINVAL, "Invalid argument") from None
streams.WindowsPipe._write = write
main.main()
"""
TOOL = [sys.executable, "-c", AS_ON_WINDOWS]


def test_a_quoted_pattern_stays_one_clip():
    ffmpeg("-i", DEMO, "%d.png")
    result = subprocess.run([*TOOL, "psnr", "*.png", "%d.png"], capture_output=True, text=True, check=True)
    assert "PSNR of 10 frames" in result.stdout


def test_a_pattern_of_clips_needs_no_shell():
    for name in ("left.y4m", "right.y4m"):
        save(name, DEMO.read_bytes())
    assert {"left", "right", "Mean"} <= set(run("compare", "*.y4m", "-a", "ds").stdout.split())


@pytest.mark.parametrize("options", [[], ["-o", "out"]])
def test_a_closed_pipe_is_no_failure(options, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run(
        [*TOOL, "estimate", DEMO, "--print", "vectors", "-q", *options], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (result.returncode, result.stderr, (tmp_path / "out/vectors.csv").exists()) == (0, b"", bool(options))
