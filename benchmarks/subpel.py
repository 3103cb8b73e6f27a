"""What each sub-pixel refinement gains after diamond search, and what it costs."""

from benchmarks import tuning
from benchmarks.common import BUNNY, PeerJob, clip_job, print_table, race, read_frames, search_job

METHODS = ("hfps", "full", "model1", "model2", "model3")


def main() -> None:
    specs = {"none": "ds"} | {method: f"ds:precision=4:subpel={method}" for method in METHODS}
    gains = {method: tuning.score(spec).psnr - tuning.score("ds").psnr for method, spec in specs.items()}
    seconds = race(
        {
            (method, number): clip_job(clip, spec)
            for number, clip in enumerate(tuning.clips())
            for method, spec in specs.items()
        }
    )
    extra = {
        method: sum(seconds[method, n] - seconds["none", n] for n in range(len(tuning.clips()))) for method in METHODS
    }
    rows = [
        [
            f"`{method}`",
            f"{gains[method]:.3f}",
            f"{gains[method] / gains['hfps']:.0%}",
            f"{extra[method] / extra['hfps']:.2f}",
        ]
        for method in METHODS
    ]
    print_table("Quarter pixels after `ds`", ["Refinement", "Gain, dB", "Share of `hfps`", "Time, `hfps` = 1"], rows)

    ours = search_job(read_frames(BUNNY, start=32, frames=24), specs["hfps"])
    times = race(
        {
            "ours": ours,
            "theirs": PeerJob(
                "MVTools", read_frames(BUNNY, start=32, frames=24), pel=4, search=2, searchparam=2, pelsearch=2
            ),
        }
    )
    row = [
        f"{1000 * times['ours'] / 23:.2f}",
        f"{1000 * times['theirs'] / 23:.2f}",
        f"{times['theirs'] / times['ours']:.1f}",
    ]
    print_table("Quarter-pixel diamond search at 720p, ms per field", ["motiontool", "MVTools", "Ratio"], [row])
