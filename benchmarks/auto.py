"""`auto` on the tuning set: its quality, points and time, and what each part is worth."""

from benchmarks import tuning
from benchmarks.common import clip_job, print_table, race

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
