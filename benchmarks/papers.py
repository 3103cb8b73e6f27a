"""The three papers' comparisons, on the tuning set."""

from benchmarks.common import print_table
from benchmarks.tuning import score

COMPARISONS = {
    "fs:range=15": ["asr:range=15", "fs:range=7", "ibpme:range=15", "ifpme:range=15"],
    "mvfast": ["amsed", "cast", "cast:slow=0", "cast:slow=0.5", "cast:slow=2:skip_limit=1024"],
    "epzs": ["epzs:temporal=0:spatial_memory=0", "umh", "catme"],
}


def main() -> None:
    for baseline, others in COMPARISONS.items():
        base = score(baseline)
        rows = [
            [f"`{spec}`", f"{psnr - base.psnr:+.3f}", f"{points:.2f}", f"{100 * points / base.points:.1f}"]
            for spec in (baseline, *others)
            for psnr, points in [score(spec)]
        ]
        print_table(f"Against `{baseline}`", ["Search", "PSNR change, dB", "Points a block", "Percent"], rows)
