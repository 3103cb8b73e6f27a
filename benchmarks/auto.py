"""`auto` on the tuning set: its quality, points and time, what each part is worth, and its BD-rate."""

import json
import tempfile

import numpy as np

from benchmarks import tuning
from benchmarks.common import TOOL, clip_job, execute, print_table, race

EFFORTS = ("auto:effort=0.5", "auto:effort=0.75", "auto", "auto:effort=1.5", "auto:effort=3")
PARTS = ("auto:coarse=0", "auto:edges=0", "auto:memory=0")


def main() -> None:
    specs, clips = ("ds", "arps", "epzs", "umh", *EFFORTS, *PARTS), tuning.clips()
    seconds = race({(spec, number): clip_job(clip, spec) for number, clip in enumerate(clips) for spec in specs})
    totals = {spec: sum(seconds[spec, number] for number in range(len(clips))) for spec in specs}
    rows = [
        [
            f"`{spec}`",
            f"{tuning.score('fs').psnr - psnr:.3f}",
            f"{points:.2f}",
            f"{extra:.2f}",
            f"{totals[spec] / totals['ds']:.2f}",
        ]
        for spec in specs
        for psnr, points, extra in [tuning.score(spec)]
    ]
    print_table("Against full search", ["Search", "Loss, dB", "Points", "Extra", "Time, `ds` = 1"], rows)
    best = tuning.score("fs", held_out=True).psnr
    rows = [
        [f"`{spec}`", f"{best - psnr:.3f}", f"{points:.2f}", f"{extra:.2f}"]
        for spec in specs
        for psnr, points, extra in [tuning.score(spec, held_out=True)]
    ]
    print_table("On other footage", ["Search", "Loss, dB", "Points", "Extra"], rows)

    rows = []
    for precision in (1, 4):
        with tempfile.TemporaryDirectory() as scratch:
            options = ["-a", "epzs,umh,auto", "-r", 16, "--frames", 30, "--precision", precision, "--print", "json"]
            deltas = json.loads(execute(*TOOL, "rd", *tuning.paths(), *options, "-o", scratch))["deltas"]
        means = [
            np.mean([delta["bd_rate_percent"] for delta in deltas if delta["algorithm"] == name])
            for name in ("umh", "auto")
        ]
        rows.append([precision, *(f"{mean:+.2f}%" for mean in means)])
    print_table("Mean BD-rate against `epzs`, 30 frames", ["Precision", "`umh`", "`auto`"], rows)
