"""What users wrote and stored with release 7bc8026 keeps working."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from promises import HERE, assert_only_appends, assert_options_remain, assert_prints_the_same

import motiontool
from helpers import read_frames, run

STORED = HERE / "format1"
MODES = ["--precision", 4, "--filter", "avs", "--refs", 2, "--bipred", "--partitions"]
COMMANDS = {
    "estimate": ["-a", "epzs", *MODES, "--write", "frames,vectors,compensated,npz,checksums"],
    "compare": ["-a", "fs,ds,hexbs:precision=2", "--write", "markdown,latex"],
}


@pytest.fixture(autouse=True)
def stored_copy(in_scratch_folder):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_new_run_replaces_a_stored_one_and_only_appends(command):
    run(command, "clip.y4m", *COMMANDS[command], "-o", command)
    assert_only_appends(command, STORED / command)


def test_the_curves_of_the_first_encoder_are_a_baseline_and_keep_their_columns():
    arguments = ["rd", "clip.y4m", "-a", "fs,ds", "--qp", "24,30,36"]
    run("check", "rd", "rd", "--exact")
    run(*arguments, "-o", "now")
    printed = run("check", "rd", "now", "--max-points-rise", 5).stdout
    assert "the encoder differs: revision was 1, is 2" in printed
    assert "BD-rate against the baseline is +" in run("check", "now", "rd", code=1).stdout
    run(*arguments, "-o", "rd")
    assert_only_appends("rd", STORED / "rd", are_figures_revised=True)


@pytest.mark.parametrize("command", COMMANDS)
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
    assert_options_remain()


def test_a_program_on_the_whole_api_prints_the_same():
    assert_prints_the_same("program.py")
