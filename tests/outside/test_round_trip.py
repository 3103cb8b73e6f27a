"""Every export, read back, gives the figures of its run. docs/vectors.md names the exceptions."""

import os
from pathlib import Path

import numpy as np
import pytest

from helpers import lumas, real, rows_of, run, save, y4m_bytes
from motiontool.core.costs import COSTS

EXPORTS = ("vectors.csv", "vectors.npz", "yuview.csv", "ffmpeg_mvs.csv", "flow")
FIGURES = ("frame", "psnr_y", "mse_y", "mv_bits")
RUNS = int(os.environ.get("MOTIONTOOL_TEST_RUNS", 60))


def random_run(rng):
    """Saves clip.y4m, and returns the options for reading it and those of the search."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    width, height = rng.integers(1, pick(20, 100, 100), 2, endpoint=True)
    left, top = rng.integers(0, 40, 2)
    frames = [y[top:, left:][:height, :width] for y in lumas(real("carphone"), start=int(rng.integers(90)), frames=5)]
    if pick(False, False, True):
        save("clip.y4m", y4m_bytes([4 * frame.astype("<u2") for frame in frames], "F30:1 Cmono10"))
    else:
        save("clip.y4m", y4m_bytes(frames))
    reading = ["--start", pick(0, 0, 1)]
    if min(width, height) > 20 and pick(False, False, True):
        reading += ["--crop", f"{width - 7}x{height - 5}+4+2"]

    settings = {"range": pick(2, 7, 16), "border": pick("inside", "extend"), "cost": pick("sad", "sad", *COSTS)}
    cost = COSTS[settings["cost"]]
    settings |= pick({"block": pick(4, 5, 8, 12, 32, 64)}, {"block": 16}, {"partitions": 1} if cost.power else {})
    settings |= pick({}, {"qp": pick(10, 28)} if cost.power else {"mpc_threshold": pick(0, 9)}, {"centre": "predictor"})
    settings |= pick({}, {}, {"distance": pick(2, -1)}, {"refs": 2}, {"obmc": 1})
    if not cost.bit_planes:
        settings |= pick({}, {"precision": pick(2, 4, 8), "filter": pick("h264", "avs", "bilinear")})
        settings |= pick({}, {}, {}, {"subpel_cost": "satd"}, {"bipred": 1})
    return reading, pick("fs", "ds", "epzs", "tss"), settings


def figures(folder):
    return [[row[name] for name in FIGURES] for row in rows_of(Path(folder, "frames.csv"))]


def costs(folder):
    return np.array([float(row["cost"]) for row in rows_of(Path(folder, "vectors.csv"))])


@pytest.mark.parametrize("seed", range(RUNS))
def test_every_export_reads_back_to_the_same_figures(seed):
    reading, search, settings = random_run(np.random.default_rng(seed))
    spec = ":".join([search, *(f"{name}={value}" for name, value in settings.items())])
    print(spec, reading, Path("clip.y4m").read_bytes()[:20])
    run("estimate", "clip.y4m", *reading, "-a", spec, "-o", "run", "--write", "frames,vectors,npz,yuview,ffmpeg,flo")
    has_rate = bool(settings.keys() & {"qp", "partitions"})
    for export in EXPORTS:
        result = run("estimate", "clip.y4m", *reading, "--vectors", Path("run", export), "-o", "back", "-q")
        assert result.stderr == "", export
        if "refs" in settings and export in ("ffmpeg_mvs.csv", "flow"):
            continue
        if export == "flow" and "bipred" in settings:
            continue
        if export == "flow" and "partitions" in settings:
            assert "obmc" in settings or [row[:3] for row in figures("back")] == [row[:3] for row in figures("run")]
            continue
        assert figures("back") == figures("run"), export
        if has_rate:  # It is part of a search's cost, and no part of a file's.
            assert np.all(costs("back") <= costs("run")), export
        else:
            assert np.array_equal(costs("back"), costs("run")), export
