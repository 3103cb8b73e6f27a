"""Machine code gives Python's result, or a message that names the line."""

import os
import re
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import numba
import numpy as np
import pytest
from random_plugins import HAZARDS, random_plugin

import motiontool
from helpers import DEMO, ROOT, TOOL, lumas, pan_clip, real, refusal, rows_of, run, run_json, save, vectors_of
from motiontool.search.plugins import compiler, machine_code, native_guards
from motiontool.search.plugins.adapter import Plugin
from motiontool.search.plugins.source import read_plugin
from motiontool.search.registry import plugins_loaded

RUNS = int(os.environ.get("MOTIONTOOL_TEST_RUNS", 8))
SETTINGS = ({}, {"partitions": True}, {"block": 12, "centre": "predictor", "precision": 2}, {"refs": 2, "qp": 30})


def plugin(body, before="", compiled=True):
    """The body starts on line 4, unless `before` has several lines."""
    head = (
        f"import numpy as np, motiontool; {before}\n"
        if "\n" not in before
        else f"import numpy as np, motiontool\n{before}\n"
    )
    lines = "".join(f"    {line}\n" for line in body.splitlines())
    source = f"{head}@motiontool.register_search('mine', compiled={compiled})\ndef mine(block):\n{lines}"
    return ["--plugin", save("mine.py", source), "-a", "mine"]


@pytest.fixture
def without_cross_check(monkeypatch):
    """It sees only some blocks, so the machine code must be right by itself."""
    monkeypatch.setattr(Plugin, "cross_check", lambda self, *_: self.run_native())


def outcome(source, compiled, options):
    clip = [y[40:110, 50:140] for y in lumas(real("carphone"), frames=3)]
    with plugins_loaded([read_plugin(save("mine.py", source.replace("COMPILED", str(compiled))))]):
        results = list(motiontool.analyze(clip, "mine", **options))
    return [(item.field.table().tolist(), item.extra_points_per_block, item.field.diagnostics) for item in results]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*outside the window")
@pytest.mark.parametrize("seed", range(RUNS))
def test_random_plugins_agree(seed):
    source, options = random_plugin(seed), SETTINGS[seed % len(SETTINGS)]
    print(source)
    np.testing.assert_equal(outcome(source, True, options), outcome(source, False, options))


@pytest.mark.slow
@pytest.mark.usefixtures("without_cross_check")
@pytest.mark.filterwarnings("ignore:.*outside the window")
@pytest.mark.parametrize("hazard", HAZARDS)
def test_what_machine_code_cannot_do_as_python_does_is_named(hazard):
    source = random_plugin(0, hazard, statements=0)
    line = source[: source.index(hazard) + len(hazard)].count("\n") + 1
    with pytest.raises(motiontool.InputError, match=f"mine.py, line {line}:"):
        outcome(source, True, {})


@pytest.mark.usefixtures("without_cross_check")
@pytest.mark.parametrize("depth", [8, 10])
def test_a_hand_written_sad_finds_the_vectors_of_full_search(depth):
    @motiontool.register_search("mine", compiled=True)
    class Mine:
        def prepare(self, pair):
            self.reference = pair.reference

        def search(self, block):
            s, least = block.samples, 1 << 40
            for dy in range(block.min_dy, block.max_dy + 1):
                for dx in range(block.min_dx, block.max_dx + 1):
                    sad = 0
                    for y, x in np.ndindex(s.shape):
                        sad += abs(int(s[y, x]) - int(self.reference[block.y + dy + y, block.x + dx + x]))
                    if sad < least:
                        least = sad
                        block.choose(dx, dy)

    reference, current = pan_clip()[:2] if depth == 8 else 4 * pan_clip()[:2].astype(np.uint16)
    mine, full = (motiontool.estimate(current, reference, name, depth=depth) for name in ("mine", "fs"))
    assert np.array_equal(mine.cost, full.cost)


def test_a_difference_of_two_samples_may_be_negative():
    body = "s = block.samples\nblock.probe_nearest(1 if int(s[0, 0]) - int(s[0, 1]) < 0 else -1, 0)"
    found = vectors_of(DEMO, *plugin(body))
    assert found == vectors_of(DEMO, *plugin(body, compiled=False))
    assert {("1", "0"), ("-1", "0")} <= set(found)


@pytest.mark.parametrize(
    ("before", "step"),
    [
        ("import enum\nclass Step(enum.IntEnum):\n    X = {}", "Step.X + 0"),
        ("import enum\nclass Step(enum.Enum):\n    X = {}", "Step.X.value"),
        ("import collections\nSTEP = collections.namedtuple('Step', ['x y', 'y x'][{} - 1])(1, 2)", "STEP.x"),
        ("import numba\n@numba.vectorize\ndef step(x):\n    return x + {}", "step(0)"),
    ],
)
def test_no_changed_constant_meets_old_code(before, step):
    for value in (1, 2):
        arguments = plugin(f"block.probe_nearest({step}, 0)", before.format(value))
        assert vectors_of(DEMO, "--frames", 2, *arguments)[0] == (str(value), "0")


@pytest.mark.usefixtures("without_cross_check")
def test_endless_recursion_is_named():
    before = (
        "def deeper(block, n):\n    if n == 0:\n        return 0\n    return deeper(block, n + 1) + block.probe(0, 0)"
    )
    assert "mine.py, line 5: RecursionError" in refusal("estimate", DEMO, *plugin("deeper(block, block.col)", before))


def test_recursion_that_ends_is_fine():
    before = "def walk(block, n):\n    block.probe(n, 0)\n    return 0 if n == 0 else walk(block, n - 1)"
    assert vectors_of(DEMO, *plugin("walk(block, 5)", before)) == vectors_of(
        DEMO, *plugin("walk(block, 5)", before, False)
    )


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 1 widens such a sum, as Numba does")
def test_the_cross_check_names_a_sum_that_python_wraps():
    body = "total = 0\nfor value in block.samples[0]:\n    total += value\nblock.probe_nearest(int(total) // 256, 0)"
    message = refusal("estimate", DEMO, *plugin(body))
    assert "mine.py, line 6: the compiled search and Python differ in frame 1, at (0, 0): a NumPy number" in message


def test_the_cross_check_names_the_first_call_that_differs():
    body = "block.probe(0, 0)\nblock.probe(1 if np.float32(0.1) * (block.col + 1) == 0.1 else 2, 0)"
    if np.float32(0.1) * 1 != 0.1:
        pytest.skip("NumPy 1 compares in float64, as Numba does")
    message = refusal("estimate", DEMO, *plugin(body))
    assert "line 5" in message
    assert "Python calls probe(1, 0), where machine code calls probe(2, 0)" in message


def test_the_cross_check_compares_the_state_and_leaves_no_trace_in_it():
    source = """import numpy as np, motiontool
@motiontool.register_search("mine", compiled=True)
class Mine:
    def prepare(self, pair):
        self.seen, self.odd = np.zeros((pair.rows, pair.cols), int), 0
        pair.diagnostics["seen"] = self.seen
    def search(self, block):
        block.probe(0, 0)
        block.count(256)
        self.seen[block.row, block.col] += 1
        {}
"""
    reference, current = lumas(DEMO, frames=2)
    with plugins_loaded([read_plugin(save("mine.py", source.format("")))]):
        (result,) = motiontool.analyze([reference, current], "mine")
    assert (result.field.diagnostics["seen"] == 1).all()
    assert (result.points_per_block, result.extra_points_per_block) == (1, 1)
    arguments = "--plugin", save("mine.py", source.format("self.odd = int(1e19 * (block.col + 1)) % 7")), "-a", "mine"
    assert re.search("line 11: .* they give self.odd different values", refusal("estimate", DEMO, *arguments))


def test_a_helper_that_the_user_has_compiled_may_take_the_block():
    before = "import numba\n@numba.njit\ndef start(block):\n    block.probe_nearest(1, 0)"
    assert vectors_of(DEMO, *plugin("start(block)", before))[0] == ("1", "0")


@pytest.mark.slow
@pytest.mark.parametrize("loop", ["block.probe(0, 0)", "turns = (turns + 1) % 7"])
def test_ctrl_c_stops_an_endless_loop_in_a_program(loop):
    script = f"""
import numpy as np, motiontool
@motiontool.register_search("mine", compiled=True)
def mine(block):
    block.probe(0, 0)
    turns = 0
    if block.col == 50:  # No cross-check falls on this block.
        print("looping")
        while turns < 9:
            {loop}
try:
    motiontool.estimate(*np.zeros((2, 16, 1024), np.uint8), "mine")
except KeyboardInterrupt as error:
    print(error.__traceback__.tb_next is not None)
"""
    with subprocess.Popen(
        [sys.executable, "-u", save("program.py", script)], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stdout.readline() == "looping\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=30)[0] == "True\n"
        finally:
            child.kill()


def lose_an_internal(monkeypatch):
    monkeypatch.delitem(sys.modules, compiler.__name__)
    monkeypatch.delattr("numba.extending.overload_method")


def change_an_internal(monkeypatch):
    monkeypatch.setattr(compiler, "_versions", lambda: ["changed"])
    monkeypatch.setattr(native_guards.GuardedLower, "pre_lower", None)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lose_an_internal, "ImportError: cannot import name 'overload_method'"),
        (change_an_internal, "cannot compile any search"),
        (lambda patch: patch.setattr(numba, "__version__", "0.99.0"), "Numba 0.99.0 is untested"),
        (lambda patch: patch.setattr(numba.config, "DISABLE_JIT", 1), "NUMBA_DISABLE_JIT is set"),
    ],
)
def test_without_a_working_numba_the_search_runs_as_python(spoil, cause, monkeypatch):
    spoil(monkeypatch)
    arguments = [DEMO, *plugin("block.probe_area(-7, -7, 7, 7)")]
    assert cause in run("estimate", *arguments, "-q").stderr
    summary = run_json("estimate", *arguments)
    assert summary["timing"]["compiled"] is False
    assert summary["psnr_y_mean"] == run_json("estimate", DEMO, "-a", "fs")["psnr_y_mean"]


@pytest.mark.slow
@pytest.mark.parametrize("command", [["compare"], ["rd", "--qp", "30,40"]])
def test_batches_mark_the_time_of_such_a_search(command):
    arguments = [*TOOL, *command, DEMO, "-a", "ds", *plugin("block.probe(0, 0)"), "-o", "out", "--write", "markdown"]
    result = subprocess.run(arguments, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert (result.returncode, "mine.py runs as Python" in result.stderr) == (0, True)
    assert re.search(r"\| mine .*[0-9]\\?\*", Path("out/results.md").read_text())


def test_random_numbers_are_pythons():
    body = "block.probe_nearest(np.random.randint(-3, 4), 0)"
    found = vectors_of(DEMO, *plugin(body, "np.random.seed(1)"))
    assert found == vectors_of(DEMO, *plugin(body, "np.random.seed(1)", compiled=False))
    assert "other random numbers" in run("estimate", DEMO, *plugin(body)).stderr


def test_the_bound_on_numba_is_the_one_that_pip_gets():
    (wanted,) = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]["compiled"]
    assert wanted.endswith("<{}.{}".format(*machine_code.FIRST_UNTESTED_NUMBA))


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("body", "told"),
    [
        ("block.choose(10, 0)", "block.choose was ignored 120 times"),  # 24 blocks in 5 frames.
        ("block.choose(-1, 0)", "block.choose was ignored 20 times"),  # The left column's.
        ("block.probe(0, -1)", "30 blocks kept the window's centre"),  # The top row's.
    ],
)
def test_vectors_outside_the_window_are_counted(body, told, compiled):
    pan_clip()
    stderr = run("estimate", "s.y4m", "-r", 7, *plugin(body, compiled=compiled), "-q").stderr
    assert (stderr.count("Warning"), told in stderr, "--range or --border" in stderr) == (1, True, True)


@pytest.mark.parametrize(
    "command", [["compare"], ["rd", "--qp", 30, "-o", "out"], ["render", "-o", "a.png"], ["interpolate", "--measure"]]
)
def test_every_command_tells_of_them(command):
    assert "block.choose was ignored" in run(*command, DEMO, *plugin("block.choose(999, 0)", compiled=False)).stderr


def test_probes_outside_the_window_are_normal_beside_others():
    result = run(
        "estimate", DEMO, *plugin("block.probe(99, 0)\nblock.probe(0, 0)", compiled=False), "--print", "frames", "-q"
    )
    assert (result.stderr, rows_of(result.stdout)[0]["points_per_block"]) == ("", "1.000000")
