"""What the first release read or drew."""

from pathlib import Path

import pytest
from PIL import Image

from helpers import pan, pan_clip, refusal, run, save, y4m_bytes


def with_column(name, cells):
    header, *rows = Path("run/vectors.csv").read_text().splitlines()
    lines = [f"{row},{cells[number % len(cells)]}" for number, row in enumerate(rows)]
    return save("noted.csv", "\n".join([f"{header},{name}", *lines]))


@pytest.mark.parametrize("name", ["unit", "given", "Motion scale", "source", "size", "offset", "ref_idx", "width"])
@pytest.mark.parametrize("cells", [["pixels"], [""], ["0", "by hand"]])
def test_a_column_of_notes_may_have_any_name(name, cells):
    pan_clip()
    run("estimate", "s.y4m", "-o", "run")
    told = run("compensate", "s.y4m", with_column(name, cells), "-o", "again.y4m").stderr
    assert Path("again.y4m").read_bytes() == Path("run/compensated.y4m").read_bytes()
    assert ("so it is ignored" in told) == (name in ("unit", "given", "Motion scale"))


def test_a_column_that_the_user_names_must_hold_numbers():
    pan_clip()
    run("estimate", "s.y4m", "-o", "run")
    arguments = "compensate", "s.y4m", with_column("unit", ["qpel"]), "--vector-columns", "unit=unit"
    assert "not a number" in refusal(*arguments, "-o", "again.y4m")


@pytest.mark.parametrize(("width", "zoom"), [(2731, 2), (1024, 8)])
def test_a_panel_of_large_views_is_drawn(width, zoom):
    clip = save("wide.y4m", y4m_bytes([frame[:16] for frame in pan(2, size=width)]))
    run("render", clip, "--view", "panel", "--zoom", zoom, "-o", "panel.png")
    with Image.open("panel.png") as picture:
        assert picture.width >= 2 * zoom * width
    assert "or write PNG" in refusal("render", clip, "--view", "panel", "--zoom", zoom, "-o", "panel.mp4")
