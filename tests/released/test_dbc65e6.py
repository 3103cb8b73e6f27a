"""What users wrote and stored with release dbc65e6 keeps working. Its files are in format 1."""

import shutil
from pathlib import Path

import pytest
from promises import HERE, assert_only_appends, assert_options_remain, assert_prints_the_same

from helpers import run

STORED = HERE / "dbc65e6"
COMMANDS = {
    "modes": "estimate clip.y4m -a umh --precision 4 --refs 2 --bipred --partitions --centre predictor --border extend "
    "--write frames,vectors,compensated,npz,checksums",
    "full": "estimate clip.y4m -a fs --refs 3 --bipred --partitions --qp 20 --cost mad --write frames,vectors",
    "scored": "estimate clip.y4m --vectors modes/vectors.csv --write frames,vectors",
    "describe": "describe clip.y4m",
}


@pytest.fixture(autouse=True)
def stored_copy(in_scratch_folder):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


@pytest.mark.parametrize("folder", COMMANDS)
def test_a_new_run_replaces_a_stored_one_and_only_appends(folder):
    run(*COMMANDS[folder].split(), "-o", folder)
    assert_only_appends(folder, STORED / folder)


@pytest.mark.parametrize("folder", ["modes", "full", "scored"])
def test_a_stored_run_is_a_baseline(folder):
    run(*COMMANDS[folder].split(), "-o", "now")
    assert run("check", folder, "now", "--exact", "--max-psnr-drop", 0).stdout.startswith("Passed")
    run("estimate", "clip.y4m", "-r", 1, "-o", "worse")
    run("check", folder, "worse", code=1)


@pytest.mark.parametrize("vectors", ["modes/vectors.csv", "modes/vectors.npz", "scored/vectors.csv"])
def test_stored_vectors_rebuild_their_frames(vectors):
    rebuilt = run("compensate", "clip.y4m", vectors, "-o", "-").stdout_bytes
    assert rebuilt == Path("modes/compensated.y4m").read_bytes()


def test_interpolated_frames_are_the_same():
    made = run("interpolate", "clip.y4m", "--frames", 3, "-o", "-").stdout_bytes
    assert made == Path("interpolated.y4m").read_bytes()


def test_every_command_and_option_is_still_there():
    assert_options_remain()


def test_a_program_on_the_whole_api_prints_the_same():
    # It saves a report, and the oldest matplotlib calls the newest pyparsing by its old names.
    assert_prints_the_same("program_dbc65e6.py", "-W", "ignore::DeprecationWarning")
