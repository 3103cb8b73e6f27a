import subprocess
from pathlib import Path

import numpy as np
import pytest

import motiontool
from helpers import DEMO, DOCUMENTED_PLUGIN, TOOL, lumas, refusal, run, run_json, save

pytestmark = pytest.mark.compiled


def test_the_documented_plugin_runs():
    plugin = ["--plugin", save("rood.py", DOCUMENTED_PLUGIN)]
    eager, thorough = (run_json("estimate", DEMO, *plugin, "-a", f"rood:good_enough={limit}") for limit in (5000, 0))
    assert eager["points_per_block"] < thorough["points_per_block"]
    assert thorough["psnr_y_mean"] > thorough["psnr_y_zero_mean"] + 3
    assert run_json("algorithms", "rood", *plugin)[0]["parameters"][0]["default"] == 256


def test_a_plugin_is_counted_like_the_compiled_search():
    @motiontool.register_search("mine")
    def gradient_descent(block):
        block.probe(0, 0)
        while True:
            x, y = block.dx, block.dy
            for dx, dy in [(0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1), (999, 0)]:
                block.probe(x + dx, y + dy)
            if block.best_is(x, y):
                return

    reference, current = lumas(DEMO, frames=2)
    mine, built_in = (motiontool.estimate(current, reference, name, threads=2).table() for name in ("mine", "bbgds"))
    assert np.array_equal(mine, built_in)


@pytest.mark.filterwarnings("ignore:.*block.choose was ignored")
def test_no_argument_takes_a_block_out_of_bounds():
    kept = []

    @motiontool.register_search("wild")
    def wild(block):
        kept.append(block)
        for far in (2**31 - 1, -(2**31)):
            assert block.probe(far, far) > 2**50
            assert block.neighbour(far, far) == block.previous(far, 0) == (0, 0)
            block.choose(far, far, far)
            block.probe_nearest(far, -1)
        block.probe_area(-(2**31), -(2**31), 2**31 - 1, 2**31 - 1)
        block.narrow(5, 5, 6, 6)

    reference, current = lumas(DEMO, frames=2)
    field = motiontool.estimate(current, reference, "wild")
    assert np.array_equal(field.cost, motiontool.estimate(current, reference).cost)
    del current, reference
    assert kept[0].probe(0, 0) >= field.cost[-1, -1]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (DOCUMENTED_PLUGIN.replace("block.probe(0, 0)", "1 / 0"), "bad.py, line 8: ZeroDivisionError"),
        (DOCUMENTED_PLUGIN.replace("block.probe(0, 0)", "block.probe(0.5)"), "bad.py, line 8: TypeError"),
        (DOCUMENTED_PLUGIN.replace("block.probe(0, 0)", "block.probe(0, 0))"), "bad.py, line 8: SyntaxError"),
        (
            DOCUMENTED_PLUGIN.replace("import motiontool", "import nothing_like_it"),
            "bad.py, line 2: ModuleNotFoundError",
        ),
        (DOCUMENTED_PLUGIN.replace('("rood"', '("ds"'), "already a search named 'ds'"),
        (DOCUMENTED_PLUGIN.replace(": int = 256", ""), "needs a number"),
        ("x = 1", "registers no search"),
    ],
)
def test_faults_are_reported_with_file_and_line(source, words):
    assert words in refusal("estimate", DEMO, "--plugin", save("bad.py", source), "-a", "rood", "-o", "out")


def test_an_entry_point_needs_no_flag():
    save("searches.py", "def lazy(block):\n    block.probe(0, 0)\n")
    save("mine-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: mine\nVersion: 1\n")
    save("mine-1.dist-info/entry_points.txt", "[motiontool.searches]\nlazy = searches:lazy\n")
    subprocess.run([*TOOL, "estimate", DEMO, "-a", "lazy", "-o", "out"], check=True, capture_output=True)
    assert Path("out/vectors.csv").read_text().splitlines()[1].endswith(",1,0")
    assert b"lazy" in subprocess.run([*TOOL, "algorithms"], check=True, capture_output=True).stdout
    assert "lazy" not in run("algorithms").stdout
