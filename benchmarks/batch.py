"""`compare -a all` over the tuning set, report included, on one process and on two."""

import json
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import tuning
from benchmarks.common import TOOL, execute, print_table, race, read_frames


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        experiment = Path(scratch, "tuning.toml")
        with experiment.open("w") as file:
            for path in tuning.paths():
                height, width = read_frames(path, frames=1)[0].y.shape
                crop = f"{width // 16 * 16}x{height // 16 * 16}"
                file.write(f'[[sequence]]\npath = {json.dumps(str(path.resolve()))}\ncrop = "{crop}"\n')
        command = [
            *TOOL,
            "compare",
            experiment,
            "-a",
            "all",
            "-r",
            16,
            "--frames",
            tuning.FRAMES,
            "-o",
            Path(scratch, "out"),
        ]
        seconds = race({jobs: partial(execute, *command, "--jobs", jobs) for jobs in (1, 2)}, rounds=1)
    rows = [[jobs, f"{time:.1f}", f"{seconds[1] / time:.2f}"] for jobs, time in seconds.items()]
    print_table("`compare -a all`", ["Jobs", "Seconds", "Speed-up"], rows)
