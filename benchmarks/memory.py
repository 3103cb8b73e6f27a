"""Peak memory of the whole command."""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import BUNNY, FFMPEG, TOOL, execute, print_table

# A child inherits its parent's peak, so a small interpreter stands between this one and the tool.
LAUNCHER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def peak_megabytes(*arguments: object) -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return int(execute(sys.executable, "-c", LAUNCHER, *TOOL, *arguments)) * unit / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        job = ["estimate", "-a", "ds", "-r", 16, "-o", Path(scratch, "out")]
        rows = [
            [f"720p, {count} frames", f"{peak_megabytes(*job, BUNNY, '--frames', count):.0f}"] for count in (13, 130)
        ]
        deep = Path(scratch, "deep_3840x2160_10bit.yuv")
        execute(*FFMPEG, "-i", BUNNY, "-frames:v", 12, "-s", "3840x2160", "-pix_fmt", "yuv420p10le", deep)
        rows.append(["4K at 10 bits, 12 frames", f"{peak_megabytes(*job, deep):.0f}"])
    print_table("Peak memory of `estimate`, all files written", ["Clip", "MB"], rows)
