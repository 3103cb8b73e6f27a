"""The API that notebooks use."""

import math
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import motiontool
from helpers import DEMO, ROOT, ffmpeg, lumas, noise, pan, read_frames, rows_of, run
from motiontool import InputError


def test_the_example_notebook_gives_a_table_and_a_picture():
    notebook = nbformat.read(ROOT / "examples/idea.ipynb", 4)
    nbclient.execute(notebook, cwd=ROOT / "examples", extra_arguments=["--log-level=ERROR"])
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert "<svg" in shown[0]["text/html"]
    assert "busy:share=0.25</td>" in shown[1]["text/html"]
    assert "image/png" in shown[-1]


def test_compare_gives_the_commands_rows_and_folder():
    study = motiontool.compare([DEMO], ["fs", "ds"], frames=4, search_range=5)
    run("compare", DEMO, "-a", "fs,ds", "--frames", 4, "-r", 5, "-o", "theirs", "--write", "none")
    for rows, name in ((study.results, "results.csv"), (study.frames, "frames.csv")):
        ours, theirs = (
            table.filter(regex="^(?!search_sec)") for table in (pd.DataFrame(rows), pd.read_csv(f"theirs/{name}"))
        )
        assert list(ours) == list(theirs)
        pd.testing.assert_frame_equal(ours.dropna(axis=1), theirs.dropna(axis=1), atol=1e-6)
    study.save("ours")
    run("check", "theirs", "ours", "--exact")
    assert "plots/quality-time.pdf" in Path("ours/summary.json").read_text()
    assert "184.56" not in repr(study) and "ds" in repr(study)


def test_compare_takes_frames_in_memory_and_sweeps():
    clip = np.array(lumas(DEMO, frames=3))
    expected = motiontool.compare(str(DEMO), "ds", frames=3).results[0]["psnr_y_mean"]
    for inputs in (clip, list(clip), read_frames(DEMO, frames=3), {"<b>": clip}):
        study = motiontool.compare(inputs, "ds", block=[16, 8])
        assert [(row["algorithm"], row["psnr_y_mean"] == expected) for row in study.results] == [
            ("ds:block=16", True),
            ("ds:block=8", False),
        ]
    assert "&lt;b&gt;" in study._repr_html_()


def test_repeats_give_a_median_and_a_spread(monkeypatch):
    seconds = iter([0, 5, 10, 11, 20, 23])
    monkeypatch.setattr(
        "motiontool.analysis.estimator.time", type("Clock", (), {"perf_counter": lambda: next(seconds)})
    )
    (row,) = motiontool.compare(DEMO, "ds", frames=2, repeat=3).results
    assert (row["search_seconds"], row["search_seconds_spread"]) == (3, 4)
    assert "Spread" in run("compare", DEMO, "-a", "ds", "--repeat", 2, "-o", "out", "--write", "none").stdout
    assert float(rows_of(Path("out/results.csv"))[0]["search_seconds_spread"]) > 0


def test_psnr():
    black = np.zeros((4, 4), np.uint8)
    assert (round(motiontool.psnr(black, black + 1), 4), motiontool.psnr(black, black)) == (48.1308, math.inf)
    assert (
        round(motiontool.psnr(*(black + np.uint16(value) * np.ones(4, np.uint16) for value in (512, 513)), depth=10), 4)
        == 60.1975
    )


def test_rgb_arrays_are_taken_as_pictures_are():
    pictures = [np.dstack([y, 255 - y, y // 2]) for y in pan(2)]
    for number, picture in enumerate(pictures):
        Image.fromarray(picture).save(f"{number}.png")
    reference, current = read_frames("%d.png")
    field = motiontool.estimate(pictures[1], pictures[0])
    assert np.array_equal(field.table(), motiontool.estimate(current, reference).table())
    assert motiontool.psnr(*pictures) == motiontool.psnr(reference, current)
    assert np.array_equal(motiontool.compensate(pictures[0], field)[16:, 16:], pictures[1][16:, 16:])


def test_draw_gives_the_picture_of_render():
    reference, current = read_frames(DEMO, frames=2)
    field = motiontool.estimate(current, reference, "ds")
    for view in ("arrows", "residual"):
        run("render", DEMO, "-a", "ds", "--view", view, "-o", "a.png")
        with Image.open("a.png") as rendered:
            assert np.array_equal(
                motiontool.draw(current, field, view, reference=reference)[26:], np.array(rendered)[26:]
            )
    assert motiontool.draw(current.y, field, zoom=4).shape == (26 + 576 + 44, 704, 3)
    for arguments, words in (
        ((current, field, "panel"), "reference"),
        ((noise(8, 8), field), "176x144"),
        ((current, field, "arrow"), "arrows"),
    ):
        with pytest.raises(InputError, match=words):
            motiontool.draw(*arguments)


@pytest.mark.parametrize("name", ["a.y4m", "a.mkv", "f%d.png"])
def test_a_files_sequence_can_be_indexed(name):
    ffmpeg("-i", DEMO, *["-c:v", "ffv1"] * name.endswith("mkv"), name)
    with motiontool.open_sequence(name, start=2, frames=7) as sequence:
        frames = list(sequence)
        for place in (0, 6, -1, np.int64(3)):
            assert np.array_equal(sequence[place].y, frames[place].y)
        for part in (
            slice(1, 4),
            slice(None, None, 3),
            slice(-2, None),
            slice(None, None, -2),
            slice(5, 99),
            slice(3, 3),
        ):
            assert [frame.index for frame in sequence[part]] == [frame.index for frame in frames[part]]
        for place in (7, -8):
            with pytest.raises(IndexError):
                sequence[place]
