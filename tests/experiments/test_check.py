import csv
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from helpers import DEMO, refusal, rows_of, run, save

OLD, NEW = Path("old"), Path("new")
NAME = "=<b>é&"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    clip = save(folder / f"{NAME}.y4m", DEMO.read_bytes())
    run("compare", clip, "-a", "fs,ds", "-o", folder / "compare", "--write", "none")
    run("estimate", clip, "-a", "ds", "-o", folder / "estimate")
    return folder


@pytest.fixture(params=["compare", "estimate"])
def kind(request, stored):
    for copy in (OLD, NEW):
        shutil.copytree(stored / request.param, copy)
    return request.param


def rewrite(path, change):
    rows = rows_of(path)
    change(rows)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def alter_last(path, column, change):
    rewrite(path, lambda rows: rows[-1].update({column: change(float(rows[-1][column]))}))


def test_equal_results_pass(kind):
    assert run("check", OLD, NEW, "--exact", "--max-psnr-drop", 0, "--max-points-rise", 0).stdout.startswith("Passed")


def test_regressions_are_named_with_their_amount(kind):
    alter_last(NEW / "frames.csv", "psnr_y", lambda value: value - 0.25)
    alter_last(NEW / "frames.csv", "points_per_block", lambda value: value * 1.1)
    printed = run("check", OLD, NEW, "--junit", "report.xml", code=1).stdout
    assert f"FAIL {NAME}, ds: frame 9: PSNR fell by 0.2500 dB" in printed
    assert f"FAIL {NAME}, ds: frame 9: points per block rose by 10.00%" in printed
    case = ElementTree.parse("report.xml").find(".//testcase[failure]")
    assert (case.get("classname"), case.get("name")) == (NAME, "ds")
    run("check", OLD, NEW, "--max-psnr-drop", 0.25, "--max-points-rise", 10)
    run("check", NEW, OLD)


@pytest.mark.parametrize("side", [OLD, NEW])
@pytest.mark.parametrize("cell", ["nan", "", None])
def test_a_nan_or_a_missing_row_fails(kind, side, cell):
    rewrite(side / "frames.csv", lambda rows: rows.pop() if cell is None else rows[-1].update(psnr_y=cell))
    assert f"frame 9: {'missing' if cell is None else 'psnr_y is NaN'}" in run("check", OLD, NEW, code=1).stdout


def test_losing_a_perfect_frame_fails(kind):
    alter_last(OLD / "frames.csv", "psnr_y", lambda value: "inf")
    assert "fell by inf" in run("check", OLD, NEW, code=1).stdout
    run("check", OLD, OLD)


def test_exact_sees_one_vector(kind):
    name, column = ("vectors.csv", "dx") if kind == "estimate" else ("checksums.csv", "checksum")
    alter_last(NEW / name, column, lambda value: int(value) - 1)
    run("check", OLD, NEW)
    assert "ds: frame 9: the vectors differ" in run("check", OLD, NEW, "--exact", code=1).stdout
    (NEW / name).unlink()
    assert "--exact needs" in refusal("check", OLD, NEW, "--exact")


def test_estimate_and_compare_check_each_other(stored):
    assert "fs: not in the baseline" in run("check", stored / "estimate", stored / "compare", "--exact").stdout
    assert "fs: missing" in run("check", stored / "compare", stored / "estimate", code=1).stdout


@pytest.mark.parametrize("kind", ["compare"], indirect=True)
def test_time_is_judged_only_when_asked(kind):
    alter_last(NEW / "results.csv", "search_seconds", lambda value: 3 * value)
    run("check", OLD, NEW)
    run("check", OLD, NEW, "--max-time-rise", 201)
    assert "time rose by 200%" in run("check", OLD, NEW, "--max-time-rise", 50, code=1).stdout
    alter_last(NEW / "results.csv", "psnr_y_mean", lambda value: value - 1)
    assert "mean: PSNR fell by 1.0000" in run("check", OLD, NEW, code=1).stdout


def test_it_says_when_settings_input_or_revision_differ():
    run("estimate", DEMO, "-o", OLD, "-r", 2)
    run("estimate", save("b.y4m", DEMO.read_bytes()[:-30000] + bytes(30000)), "-o", NEW)
    summary = json.loads((OLD / "summary.json").read_text())
    summary["settings"]["revision"] = 0
    save(OLD / "summary.json", json.dumps(summary))
    printed = run("check", OLD, NEW, code=1).stdout
    for words in (
        "range was 2, is 7",
        "revision was 0, is 1",
        "input differs: its pictures are others, first at frame 9",
    ):
        assert words in printed


def test_an_empty_or_absent_baseline_is_refused(kind):
    assert "is not a folder" in refusal("check", "nowhere", NEW)
    (OLD / "results.csv").unlink(missing_ok=True)
    save(OLD / "frames.csv", (OLD / "frames.csv").read_text().splitlines()[0])
    assert "nothing could fail" in refusal("check", OLD, NEW)


def european(text):
    return "\n".join(";".join(cell.replace(".", ",") for cell in row) for row in csv.reader(text.splitlines()))


SPREADSHEETS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 without bom": lambda text: text.encode("utf-16-le"),
    "semicolons and decimal commas": european,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: text.replace("\n", "\n,,,\n\n"),
    "title": lambda text: "sep=,\nMy baseline, May\n\n" + text,
    "reordered": lambda text: "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines()),
    "upper case": lambda text: text.split("\n", 1)[0].upper() + "\n" + text.split("\n", 1)[1],
    "quoted": lambda text: "\n".join(f'"{line}"'.replace(",", '","') for line in text.splitlines()),
    "no apostrophe": lambda text: text.replace("'", ""),
}


@pytest.mark.parametrize("saved", SPREADSHEETS)
def test_files_that_went_through_a_spreadsheet_read_the_same(kind, saved):
    for path in OLD.glob("*.csv"):
        save(path, SPREADSHEETS[saved](path.read_text()))
    for first, second in ((OLD, NEW), (NEW, OLD)):
        assert "NOTE" not in run("check", first, second, "--exact", "--max-psnr-drop", 0, "--max-points-rise", 0).stdout
    if kind == "estimate":
        rebuilt = run("compensate", DEMO, OLD / "vectors.csv", "-o", "-").stdout_bytes
        assert rebuilt == (NEW / "compensated.y4m").read_bytes()


@pytest.mark.parametrize("kind", ["compare"], indirect=True)
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text.encode("cp1252"), "unknown encoding"),
        (lambda text: text.replace(".", ","), "separate the cells by semicolons"),
        (lambda text: text + text.splitlines()[-1], "there twice"),
        (lambda text: text.replace("psnr_y,", "quality,"), "no column named psnr_y"),
        (lambda text: text.replace("184.555556", "184.555.556"), "not a number"),
        (lambda text: text.replace("184.555556", '"1,015"'), "thousands separator"),
    ],
)
def test_ambiguous_files_are_refused_with_the_cause(kind, change, words):
    save(OLD / "frames.csv", change((OLD / "frames.csv").read_text()))
    assert words in refusal("check", OLD, NEW)
