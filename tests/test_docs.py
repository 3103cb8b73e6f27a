import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from PIL import Image

from check_imports import faults
from helpers import DEMO, ROOT, ffmpeg, read_frames, run, save, y4m_bytes
from motiontool.cli.main import COMMANDS

GENERATED = runpy.run_path(str(ROOT / "docs" / "generate.py"))["PAGES"]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(autouse=True)
def example_clip(in_scratch_folder):
    """The examples' Foreman is played by the demo clip."""
    save("foreman_qcif.yuv", b"".join(plane.tobytes() for frame in read_frames(DEMO) for plane in frame.planes))


def provide_what_examples_name(text):
    frames = read_frames(DEMO, frames=3)
    if " clips " in text:
        save("clips/small.y4m", y4m_bytes([frame.y[:48, :64] for frame in frames]))
    if "examples/" in text:
        shutil.copytree(ROOT / "examples", "examples", dirs_exist_ok=True)
    if "one.png" in text:
        Image.fromarray(frames[0].y).save("one.png")
        Image.fromarray(frames[1].y).save("two.png")
    if "original.y4m" in text:
        ffmpeg("-i", shutil.copy(DEMO, "original.y4m"), "clip.mp4")


@pytest.mark.parametrize("name", GENERATED)
def test_generated_pages_are_current(name):
    assert (ROOT / "docs" / name).read_text() == GENERATED[name](), "run `make docs`"


def blocks(page):
    return re.findall(r"```(python|toml|csv|console)\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
@pytest.mark.slow
def test_the_examples_run(page):
    """A block that starts with a file's name is saved under it, for the commands that follow."""
    for language, text in blocks(page):
        if named := re.match(r"# (\S+\.\w+)\n", text):
            save(named[1], text)
        elif language == "python":
            exec(text, {})
        elif language == "console":
            provide_what_examples_name(text)
            for command in re.findall(r"^\$ motiontool (.*)", text, re.MULTILINE):
                run(*shlex.split(command))


@pytest.mark.slow
def test_the_example_in_each_commands_help_runs():
    for command in sorted(COMMANDS, key=lambda name: name not in ("estimate", "compare", "synth")):
        if command == "check":
            Path("baseline").symlink_to("study")
        run(*shlex.split(run(command, "--help").stdout.split("Example:\n")[-1])[1:])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
        ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pictures_are_there(page):
    assert all((page.parent / name).exists() for name in re.findall(r'<img src="([^"]+)"', page.read_text()))


def test_every_view_is_shown():
    views = re.search(r"--view \[(.*?)\]", run("render", "--help").stdout)[1].split("|")
    assert sorted(re.findall(r"^## (\w+)", (ROOT / "docs" / "pictures.md").read_text(), re.MULTILINE)) == sorted(views)


def test_the_import_check_can_fail():
    assert len(list(faults("io.clips", "from motiontool.io.results.flo import x\n    import click\nimport av"))) == 2
    assert list(faults("reports", "from motiontool.experiments.runner import run_locally"))
