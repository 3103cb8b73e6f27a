"""What a later release owes to the files and the options of an earlier one."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from interface import interface

from helpers import rows_of

HERE = Path(__file__).parent
MAY_CHANGE = ("version", "timing", "search_seconds")
# How the names start of what a new revision of the encoder changes.
ENCODERS_FIGURES = ("kbps", "lowest_kbps", "highest_kbps", "psnr_", "bd_", "points_per_block", "level")


def assert_extends(new, old, place, are_figures_revised):
    """Later releases only append keys and columns."""
    if isinstance(old, dict):
        assert [key for key in new if key in old] == list(old), place
        for key in old.keys() - MAY_CHANGE:
            if not (are_figures_revised and key.startswith(ENCODERS_FIGURES)):
                assert_extends(new[key], old[key], f"{place}, {key}", are_figures_revised)
    elif isinstance(old, list) and not place.endswith("files"):
        for pair in zip(new, old, strict=True):
            assert_extends(*pair, place, are_figures_revised)
    else:
        assert set(old) <= set(new) if isinstance(old, list) else new == pytest.approx(old), place


def assert_only_appends(folder, stored, are_figures_revised=False):
    for old in stored.iterdir():
        new = Path(folder, old.name)
        if old.suffix == ".json":
            assert_extends(json.loads(new.read_text()), json.loads(old.read_text()), old.name, are_figures_revised)
        elif old.suffix == ".csv":
            assert new.read_text().startswith(old.read_text().splitlines()[0])
            assert_extends(rows_of(new), rows_of(old), old.name, are_figures_revised)
        elif old.suffix in (".y4m", ".264"):
            assert new.is_file() if are_figures_revised else new.read_bytes() == old.read_bytes()
        elif old.suffix == ".npz":
            with np.load(new) as ours, np.load(old) as theirs:
                assert all(np.array_equal(ours[name], theirs[name]) for name in theirs)


def assert_options_remain():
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


def assert_prints_the_same(program, *python_options):
    command = [sys.executable, "-W", "error", *python_options, HERE / program, "clip.y4m"]
    assert subprocess.check_output(command, text=True) == Path("program.txt").read_text()
