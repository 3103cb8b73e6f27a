"""A full disk, a closed pipe, Ctrl-C or a kill leaves earlier results whole."""

import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import motiontool
from helpers import DEMO, TOOL, noise, read_frames, run, save, y4m_bytes

OUT = Path("out")


def visible():
    return {path.name: path.read_bytes() for path in OUT.iterdir() if not path.name.startswith(".")}


@pytest.fixture
def earlier():
    run("estimate", DEMO, "-a", "tss", "-o", OUT)
    return visible()


@pytest.mark.parametrize(
    "arguments",
    [["estimate", DEMO, "-o", OUT], ["compensate", DEMO, OUT / "vectors.csv", "-o", OUT / "compensated.y4m"]],
)
def test_a_full_disk(earlier, arguments):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    failed = subprocess.run([*TOOL, *arguments, "-q"], preexec_fn=limit, capture_output=True, text=True)
    assert (failed.returncode, failed.stderr.count("\n")) == (3, 1)
    assert visible() == earlier
    assert len(list(OUT.iterdir())) == len(earlier)


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)])
def test_a_signal(earlier, sent, code):
    with subprocess.Popen([*TOOL, "estimate", "-", "-o", OUT], stdin=subprocess.PIPE, stderr=subprocess.PIPE) as tool:
        tool.stdin.write(DEMO.read_bytes())
        tool.stdin.flush()
        while not list(OUT.glob(".*/compensated.y4m")) and tool.poll() is None:
            time.sleep(0.01)
        tool.send_signal(sent)
        assert b"Traceback" not in tool.stderr.read()
    assert tool.returncode == code
    assert visible() == earlier
    run("estimate", DEMO, "-o", OUT)
    assert len(list(OUT.iterdir())) == len(earlier)


@pytest.mark.parametrize("options", [[], ["-o", OUT]])
def test_a_closed_pipe_is_no_failure_and_costs_no_file(options):
    command = [*TOOL, "estimate", DEMO, "-b", "4", "-q", "--print", "vectors", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as tool:
        assert tool.stdout.readline().startswith(b"frame,")
        tool.stdout.close()
        assert tool.stderr.read() == b""
    assert tool.returncode == 0
    if options:
        assert (OUT / "vectors.csv").read_bytes().count(b"\n") == 1 + 9 * 1584


@pytest.mark.parametrize("name", ["a.y4m", "a_200x200.gray"])
def test_a_file_that_shrinks(name):
    clip = [noise(200, 200, seed) for seed in range(4)]
    with motiontool.open_sequence(
        save(name, y4m_bytes(clip) if "y4m" in name else np.array(clip).tobytes())
    ) as sequence:
        frames = iter(sequence)
        first = next(frames)
        os.truncate(name, 100)
        with pytest.raises(motiontool.InputError, match="became shorter"):
            list(frames)
    assert np.array_equal(first.y, clip[0])


def test_standard_input_that_is_the_output_is_refused(earlier):
    with (OUT / "compensated.y4m").open("rb") as clip:
        assert subprocess.run([*TOOL, "estimate", "-", "-o", OUT], stdin=clip, capture_output=True).returncode == 2
    assert visible() == earlier


@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason="counts bytes through /proc")
def test_the_end_of_a_five_gigabyte_file_is_reached_without_reading_it():
    def bytes_read():
        return int(Path("/proc/self/io").read_text().split()[1])

    picture, count = noise(1080, 1920), 2500
    with Path("big_1080p.gray").open("wb") as file:
        file.seek((count - 1) * picture.size)
        file.write(picture.tobytes())
    before = bytes_read()
    frames = read_frames("big_1080p.gray", start=count - 2)
    assert bytes_read() - before < 10 * picture.size
    assert [frame.index for frame in frames] == [2498, 2499]
    assert np.array_equal(frames[1].y, picture)
    Path("big_1080p.gray").unlink()
