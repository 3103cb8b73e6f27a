"""The papers' comparisons, like for like, on the tuning set and on other footage."""

import numpy as np

from benchmarks.common import print_table
from benchmarks.tuning import scores

PAPERS_EPZS = "epzs:temporal=0:spatial_memory=0"
# Each baseline with the searches that are held against it, after the options that they all share.
COMPARISONS = [
    (":range=15", "fs", ["asr", "fs:range=7", "ibpme", "ifpme"]),
    (":range=15", "mvfast", ["amsed", "cast", "cast:slow=0.01", "cast:guard=1", "mvfast:stop=0"]),
    (":range=15:precision=2", "mvfast", ["amsed", "cast", "cast:guard=1"]),
    (":range=15:precision=2", "mvfast:stop=0", ["cast"]),
    (":centre=predictor", f"{PAPERS_EPZS}:window=0", ["catme"]),
    (":centre=predictor", PAPERS_EPZS, ["catme:window=1", "umh", "epzs"]),
    (":range=15", "pds", ["trmf", "trmf:segment=0", "ds", "3drs"]),
    (":range=15", "fs", ["hier", "hbs", "fs:cost=1bt", "fs:cost=1bt-mean"]),
]


def with_options(spec: str, shared: str) -> str:
    name, _, own = spec.partition(":")
    return name + shared + (own and f":{own}")


def main() -> None:
    header = ["Search", "PSNR change, dB", "Worst clip", "Points", "Extra", "Times fewer", "Mean of the clips' ratios"]
    for shared, baseline, others in COMPARISONS:
        for held_out in (False, True):
            base_psnr, base_points, _ = np.array(scores(with_options(baseline, shared), held_out)).T
            rows = []
            for spec in (baseline, *others):
                psnr, points, extra = np.array(scores(with_options(spec, shared), held_out)).T
                change, ratios = psnr - base_psnr, (base_points.mean() / points.mean(), np.mean(base_points / points))
                figures = (f"{value:.2f}" for value in (points.mean(), extra.mean(), *ratios))
                rows.append([f"`{spec}`", f"{change.mean():+.3f}", f"{change.min():+.3f}", *figures])
            print_table(f"{shared[1:]}, on {'other footage' if held_out else 'the tuning set'}", header, rows)
