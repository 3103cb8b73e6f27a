"""Diamond search as a plug-in, with plain loops over tuples, against the built-in one."""

import motiontool
from benchmarks.common import BUNNY, clip_job, print_table, race, read_frames

LARGE_DIAMOND = ((-2, 0), (-1, -1), (0, -2), (1, -1), (2, 0), (1, 1), (0, 2), (-1, 1))
STRETCHES = {"From frame 0": 0, "From frame 32": 32, "From frame 100": 100}


def diamond(block: motiontool.Block) -> None:
    block.probe(0, 0)
    while True:
        x, y = block.dx, block.dy
        for dx, dy in LARGE_DIAMOND:
            block.probe(x + dx, y + dy)
        if block.best_is(x, y):
            break
    for dx, dy in ((-1, 0), (0, -1), (1, 0), (0, 1)):
        block.probe(x + dx, y + dy)


motiontool.register_search("python-ds")(diamond)
motiontool.register_search("compiled-ds", compiled=True)(diamond)


def main() -> None:
    rows = []
    for title, start in STRETCHES.items():
        frames = read_frames(BUNNY, start=start, frames=13)
        seconds = race({name: clip_job(frames, name) for name in ("ds", "compiled-ds", "python-ds")}, 7)
        ours = seconds.pop("ds")
        rows.append([title, f"{1000 * ours / 12:.2f}", *(f"{time / ours:.2f}" for time in seconds.values())])
    print_table("720p, range 16", ["Footage", "`ds`, ms per frame", "Compiled, times `ds`", "Python, times `ds`"], rows)
