"""What users wrote and stored with release 7bc8026 keeps working."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from interface import interface

import motiontool
from helpers import read_frames, rows_of, run

HERE = Path(__file__).parent
STORED = HERE / "format1"
MODES = ["--precision", 4, "--filter", "avs", "--refs", 2, "--bipred", "--partitions"]
COMMANDS = {
    "estimate": ["-a", "epzs", *MODES, "--write", "frames,vectors,compensated,npz,checksums"],
    "compare": ["-a", "fs,ds,hexbs:precision=2", "--write", "markdown,latex"],
    "rd": ["-a", "fs,ds", "--qp", "24,30,36"],
}
MAY_CHANGE = ("version", "timing", "search_seconds")


@pytest.fixture(autouse=True)
def stored_copy(in_scratch_folder):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


def assert_extends(new, old, place):
    """Later releases only append keys and columns."""
    if isinstance(old, dict):
        assert [key for key in new if key in old] == list(old), place
        for key in old.keys() - MAY_CHANGE:
            assert_extends(new[key], old[key], f"{place}, {key}")
    elif isinstance(old, list) and not place.endswith("files"):
        for pair in zip(new, old, strict=True):
            assert_extends(*pair, place)
    else:
        assert set(old) <= set(new) if isinstance(old, list) else new == pytest.approx(old), place


@pytest.mark.parametrize("command", COMMANDS)
def test_a_new_run_replaces_a_stored_one_and_only_appends(command):
    run(command, "clip.y4m", *COMMANDS[command], "-o", command)
    for old in (STORED / command).iterdir():
        new = Path(command, old.name)
        if old.suffix == ".json":
            assert_extends(json.loads(new.read_text()), json.loads(old.read_text()), old.name)
        elif old.suffix == ".csv":
            assert new.read_text().startswith(old.read_text().splitlines()[0])
            assert_extends(rows_of(new), rows_of(old), old.name)
        elif old.suffix in (".y4m", ".264"):
            assert new.read_bytes() == old.read_bytes()
        elif old.suffix == ".npz":
            with np.load(new) as ours, np.load(old) as theirs:
                assert all(np.array_equal(ours[name], theirs[name]) for name in theirs)


@pytest.mark.parametrize("command", ["estimate", "compare"])
def test_a_stored_run_is_a_baseline(command):
    run(command, "clip.y4m", *COMMANDS[command], "-o", "now")
    for folders in ((command, "now"), ("now", command)):
        printed = run("check", *folders, "--exact", "--max-psnr-drop", 0, "--max-points-rise", 0).stdout
        assert printed.startswith("Passed")
    run(command, "clip.y4m", *COMMANDS[command], "-o", "worse", "-r", 1)
    run("check", command, "worse", code=1)


def test_stored_vectors_rebuild_and_draw_their_frames():
    rebuilt = run("compensate", "clip.y4m", "estimate/vectors.csv", "-o", "-").stdout_bytes
    assert rebuilt == Path("estimate/compensated.y4m").read_bytes()
    run("render", "clip.y4m", "--vectors", "estimate/vectors.csv", "--view", "cost", "-o", "f%d.png")
    assert len(list(Path().glob("f*.png"))) == 4


def test_pickled_fields_open():
    result, parts = pickle.loads(Path("fields.pickle").read_bytes())
    frames = read_frames("clip.y4m")
    assert np.array_equal(motiontool.compensate(frames[1], result.field).u, result.prediction.u)
    again = motiontool.estimate(frames[2], frames[1], partitions=True)
    assert (parts.table().tolist(), parts.bits, repr(parts)) == (again.table().tolist(), again.bits, repr(again))
    assert "frame=2" in repr(result)


def test_every_command_and_option_is_still_there():
    now = interface()
    for command, items in json.loads(Path("interface.json").read_text()).items():
        remaining = list(now[command])
        for old in items:
            new = next((item for item in remaining if set(old["names"]) <= set(item["names"])), None)
            assert new, f"{command} has lost {old['names']}"
            assert (new["takes_value"], new["default"]) == (old["takes_value"], old["default"]), (command, old)
            assert new["required"] <= old["required"] and new["repeats"] >= old["repeats"], (command, old)
            assert set(old["choices"]) <= set(new["choices"]), (command, old)
            remaining.remove(new)
        assert not any(item["required"] for item in remaining)


def test_a_program_on_the_whole_api_prints_the_same():
    command = [sys.executable, "-W", "error", HERE / "program.py", "clip.y4m"]
    assert subprocess.check_output(command, text=True) == Path("program.txt").read_text()
