import os
import subprocess

import pytest

from helpers import DEMO, DOCUMENTED_PLUGIN, TOOL, refusal, run, save
from motiontool.cli import console
from motiontool.cli.main import COMMANDS


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ("estimate -a diamond", "'ds' (Diamond search)"),
        ("estimate -a full", "'fs' (Full search)"),
        ("compare -a fs,exhaustive", "'fs' (Full search)"),
        ("estimate -a Three-Step", "'tss' (Three-step search)"),
        ("estimate -a hexagon", "'hexbs'"),
        ("estimate -a fs,tss", "`motiontool compare` takes a list"),
        ("compare -a fs, tss", "-a fs,tss"),
        ("compare -a fs ,tss:range=9", "-a fs,tss:range=9"),
        ("compare -a fs tss", "-a fs,tss"),
        ("compare -b 8, 16", "-b 8,16"),
        ("estimate -o out --write frames, vectors", "--write frames,vectors"),
    ],
)
def test_a_slip_gets_its_hint(arguments, hint):
    command, *options = arguments.split()
    assert hint in refusal(command, DEMO, *options)


def test_a_clip_that_is_named_like_a_search_is_still_a_clip():
    save("tss", DEMO.read_bytes())
    assert "Diamond" in run("estimate", "-a", "ds", "tss", "--frames", 2).stdout


def test_a_plugin_that_is_not_chosen_is_pointed_out():
    arguments = [DEMO, "--frames", 2, "--plugin", save("rood.py", DOCUMENTED_PLUGIN), "-q"]
    assert "Add -a rood" in run("estimate", *arguments).stderr
    assert "Add -a rood" in run("compare", *arguments, "-a", "ds", "--jobs", 1).stderr
    assert not run("estimate", *arguments, "-a", "rood:range=3").stderr


def test_the_help_groups_every_command():
    text = run("--help").stdout
    assert "Judge searches:\n  compare" in text
    assert all(f"\n  {name} " in text for name in COMMANDS)


@pytest.mark.parametrize(
    ("typed", "offer"), [("des", "plain,describe"), ("compare -a fs,ep", "plain,fs,epzs"), ("estimate cl", "file,cl")]
)
def test_completion(typed, offer):
    words = {
        "_MOTIONTOOL_COMPLETE": "bash_complete",
        "COMP_WORDS": f"motiontool {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    assert subprocess.run(TOOL, env=os.environ | words, capture_output=True, text=True, check=True).stdout.split() == [
        offer
    ]


@pytest.mark.parametrize("figures", [2, 6, 12])
def test_a_terminal_of_80_columns_gets_whole_words(monkeypatch, capsys, figures):
    monkeypatch.setenv("COLUMNS", "80")
    header = ["Sequence", "Search", *(f"Sub-pixel{n} points" for n in range(figures))]
    rows = [["coastguard_cif_fromrgb", "epzs:precision=4", *(f"{1000 + n}.25" for n in range(figures))]]
    console._print_rich_table(rows, header, "", range(2, 2 + figures), True)
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= 80
    assert all(word in printed for word in " ".join([*header, *rows[0]]).split())
