"""Makes the pictures of the manual, by running the commands of the pages that show them: `make docs`."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parent


def illustrate(page: Path, scratch: Path) -> None:
    text = page.read_text()
    for name, source in re.findall(r"```python\n# (\S+)\n(.*?)```", text, re.DOTALL):
        (scratch / name).write_text(source)
    for command in re.findall(r"^\$ motiontool (.*)", text, re.MULTILINE):
        subprocess.run([sys.executable, "-m", "motiontool", *shlex.split(command)], cwd=scratch, check=True)
    for target in map(Path, re.findall(r"images/[\w.-]+", text)):
        if target.suffix == ".svg":
            shutil.copyfile(next(scratch.rglob(target.name)), DOCS / target)
        else:
            picture = Image.open(scratch / f"{target.stem}.png")
            picture.thumbnail((1400, 1400))
            picture.save(DOCS / target, quality=72)


if __name__ == "__main__":
    (DOCS / "images").mkdir(exist_ok=True)
    for name in ("tutorial.md", "pictures.md"):
        with tempfile.TemporaryDirectory() as folder:
            illustrate(DOCS / name, Path(folder))
