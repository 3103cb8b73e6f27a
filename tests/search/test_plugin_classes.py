"""All that a paper needs from a plug-in, as Python and as machine code."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import models
import motiontool
from helpers import DEMO, ROOT, TOOL, lumas, noise, real, refusal, rows_of, run, run_json, save
from motiontool import InputError, InputWarning, patterns
from motiontool.search.plugins.source import read_plugin
from motiontool.search.registry import plugins_loaded

BOTH_WAYS = pytest.mark.parametrize("compiled", [False, True])
DIAMOND = """
import motiontool

LARGE = [(-2, 0), (-1, -1), (0, -2), (1, -1), (2, 0), (1, 1), (0, 2), (-1, 1)]

@motiontool.register_search("mine", compiled=True)
def diamond(block):
    block.probe(0, 0)
    while True:
        x, y = block.dx, block.dy
        for dx, dy in LARGE:
            block.probe(x + dx, y + dy)
        if block.best_is(x, y):
            break
    for dx, dy in ((-1, 0), (0, -1), (1, 0), (0, 1)):
        block.probe(x + dx, y + dy)
"""


def tables(clip, spec, **options):
    return [result.field.table().tolist() for result in motiontool.analyze(clip, spec, **options)]


@pytest.mark.parametrize("name", ["asr", "catme"])
def test_the_examples_find_the_vectors_of_the_built_in_papers(name):
    clip = [y[:139, :171] for y in lumas(real("carphone"), start=50, frames=8)]
    with plugins_loaded([read_plugin(ROOT / f"examples/{name}.py")]):
        for options in ({}, {"block": 8, "precision": 4, "qp": 28}, {"distance": 2, "border": "extend", "block": 12}):
            assert tables(clip, f"my-{name}", search_range=15, **options) == tables(
                clip, name, search_range=15, **options
            )


def test_a_compiled_diamond_search_serves_every_command():
    plugin = ["--plugin", save("mine.py", DIAMOND)]
    assert (
        run("estimate", DEMO, *plugin, "-a", "mine", "--print", "vectors").stdout
        == run("estimate", DEMO, "-a", "ds", "--print", "vectors").stdout
    )
    ours, theirs = run_json("compare", DEMO, *plugin, "-a", "mine,ds")["results"]
    assert (ours["psnr_y_mean"], ours["points_per_block"], ours["compiled"]) == (
        theirs["psnr_y_mean"],
        theirs["points_per_block"],
        1,
    )
    ours, theirs = run_json("rd", DEMO, *plugin, "-a", "mine,ds", "--qp", 30, "-o", "rd")["results"]
    assert Path("rd", ours["stream"]).read_bytes() == Path("rd", theirs["stream"]).read_bytes()
    for name in ("mine", "ds"):
        run("render", DEMO, *plugin, "-a", name, "--view", "trace", "-o", f"{name}.png")
    assert np.array_equal(lumas("mine.png")[0][26:], lumas("ds.png")[0][26:])


def test_machine_code_is_cached_until_a_constant_changes():
    def log(source):
        command = [*TOOL, "estimate", DEMO, "--plugin", save("mine.py", source), "-a", "mine"]
        environment = os.environ | {"MOTIONTOOL_CACHE": "cache", "NUMBA_DEBUG_CACHE": "1"}
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout

    assert "data saved" in log(DIAMOND)
    assert "data loaded" in log("# A comment changes nothing." + DIAMOND)
    assert "data saved" in log(DIAMOND.replace("(-2, 0)", "(-3, 0)"))


def test_the_time_of_compiling_is_not_counted(monkeypatch):
    from motiontool.search.plugins import compiler

    def slowly(*arguments):
        now[0] += 100
        return original(*arguments)

    now, original = [0], compiler.compile_search
    monkeypatch.setattr(compiler, "compile_search", slowly)
    monkeypatch.setattr("time.perf_counter", lambda: now[0])
    assert (
        run_json("estimate", DEMO, "--plugin", save("mine.py", DIAMOND), "-a", "mine")["timing"]["search_seconds"] == 0
    )


def every_member():
    class Everything:
        def __init__(self, gain: float = 0.5):
            self.gain, self.calls, self.last, self.steps = gain, 0, (0, 0.0), [(1, 0), (0, 1)]

        def prepare(self, pair):
            self.pair = pair
            self.notes = np.zeros((14, pair.rows, pair.cols))
            pair.diagnostics.update({f"note{n}": grid for n, grid in enumerate(self.notes)}, calls=self.calls)
            return range(pair.rows * pair.cols)[::-1]

        def search(self, block):
            self.calls += 1
            if self.pair.previous is not None:
                block.probe_nearest(int(self.pair.previous[block.row, block.col, 0]), 0)
            x, y = block.best_on_level(2, 0, 0, 2)
            block.narrow(4 * x - 3, 4 * y - 3, 4 * x + 3, 4 * y + 3)
            block.probe_area(4 * x - 1, 4 * y, 4 * x + 1, 4 * y)
            while block.probe_pattern(self.steps, block.dx, block.dy, step=2):
                pass
            block.choose(block.neighbour(1, 0)[0], dy=1, bonus=block.threshold(self.gain * 100))
            block.probe(*block.predictor())
            block.count(block.samples.size)
            self.note(block, 0, (block.samples.sum(), block.probe_level(1, 1, -1), block.probe_subsampled(1, 1)))
            self.note(block, 3, (block.previous_cost(0, 0), block.neighbour_cost(0, 1), block.previous(0, 1)[1]))
            self.note(block, 6, (block.has_previous(1, 0), block.has_neighbour(0, 1), block.allows(3, 3)))
            self.note(block, 9, (block.min_dx + block.max_dy + block.x, block.is_partition + block.search_range))
            self.note(block, 11, (block.points, self.last[1], block.probe_fraction(block.dx + 0.5, block.dy) * 1.0))
            self.last = (block.col, block.best_fraction()[0] + block.precision)

        def note(self, block, first, values):
            for number, value in enumerate(np.array(values)):
                self.notes[first + number, block.row, block.col] = value

    return Everything


@pytest.mark.filterwarnings("ignore:.*block.choose was ignored")
@pytest.mark.parametrize("depth", [8, 10])
def test_machine_code_equals_python_on_every_member(depth):
    clip = [y[:61, :77] if depth == 8 else y[:61, :77].astype(np.uint16) * 4 for y in lumas(DEMO, frames=3)]
    runs = []
    for compiled in (False, True):
        motiontool.register_search("mine", compiled=compiled)(every_member())
        runs.append(list(motiontool.analyze(clip, "mine:gain=2", precision=2, depth=depth, partitions=depth > 8)))
    for python, native in zip(*runs, strict=True):
        assert (python.field.table().tolist(), python.extra_points_per_block) == (
            native.field.table().tolist(),
            native.extra_points_per_block,
        )
        np.testing.assert_equal(python.field.diagnostics, native.field.diagnostics)
    # One pass is declared, and two halvings of both pictures make the pyramid.
    work = 1 + 2 * (61 * 77 + 30 * 38) / (61 * 77)
    assert (native.field.diagnostics["calls"], native.extra_points_per_block) == (20, pytest.approx(work)) or depth > 8


def test_what_the_pair_and_the_block_show():
    clip, seen = [noise(32, 40, seed) for seed in range(4)], []

    @motiontool.register_search("mine")
    class Mine:
        def prepare(self, pair):
            seen.append((self, pair.frame, pair.ref, pair.previous))
            assert (pair.rows, pair.cols, pair.block, pair.depth) == (2, 3, 16, 8)
            assert np.array_equal([pair.current, pair.reference], [clip[pair.frame], clip[pair.ref]])
            assert not (pair.current.flags.writeable or pair.reference.flags.writeable)
            self.pair = pair
            pair.count(pair.current.size / 4)

        def search(self, block):
            x, y, w, h = block.x, block.y, block.width, block.height
            assert np.array_equal(block.samples, self.pair.current[y : y + h, x : x + w])
            assert not block.samples.flags.writeable
            halves = [
                (plane.reshape(16, 2, 20, 2).sum((1, 3)) + 2) // 4 for plane in (self.pair.current, self.pair.reference)
            ]
            if block.allows(2, 0):
                assert block.probe_level(1, 1, 0) == models.sad(*halves, x // 2, y // 2, w // 2, h // 2, 1, 0)
                assert (block.probe_subsampled(2, 0) % 4, block.points) == (0, 0.5)
            block.probe_nearest(1, 0)

    results = list(motiontool.analyze(clip, "mine", refs=2))
    assert [item[1:3] for item in seen] == [(1, 0), (2, 1), (2, 0), (3, 2), (3, 1)]
    assert [item[0] is seen[0][0] for item in seen] == [True, True, False, True, False]
    assert [item[3] is None for item in seen] == [True, False, True, False, False]
    assert np.array_equal(seen[1][3], results[0].field.vectors)
    assert [result.extra_points_per_block for result in results] == [2.25, 4.5, 4.5]  # Two for the halving.


@BOTH_WAYS
def test_a_fractional_step_of_ones_own(compiled):
    @motiontool.register_search("mine", compiled=compiled)
    def halving(block):
        block.probe(0, 0)
        while block.probe_pattern(patterns.SQUARE, block.dx, block.dy):
            pass
        step = 0.5
        while step >= 1 / block.precision:
            x, y = block.best_fraction()
            for dx, dy in ((0, 0), (0, -1), (0, 1), (-1, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (1, 1)):
                block.probe_fraction(x + step * dx, y + step * dy)
            step /= 2

    clip = lumas(DEMO, frames=3)
    assert tables(clip, "mine", precision=4, subpel="full", qp=20) == tables(clip, "bbgds", precision=4, qp=20)


def test_diagnostics_are_written_and_drawn():
    source = """
import numpy as np, motiontool
@motiontool.register_search("mine")
class Mine:
    def prepare(self, pair):
        pair.diagnostics.update({"=odd": np.indices((pair.rows, pair.cols))[1] % 2, "level": pair.frame / 2})
        if pair.frame == 1:
            pair.diagnostics["heat"] = np.full((pair.rows, pair.cols), np.nan)
    def search(self, block):
        block.probe(0, 0)
"""
    arguments = [DEMO, "--plugin", save("mine.py", source), "-a", "mine", "--frames", 3]
    run("estimate", *arguments, "-o", "out", "--write", "diagnostics")
    assert Path("out/diagnostics.csv").read_text() == "frame,level\n1,0.5\n2,1\n"
    assert rows_of(Path("out/diagnostics_blocks.csv"))[-2] == {
        "frame": "2",
        "x": "144",
        "y": "128",
        "'=odd": "1",
        "heat": "",
    }
    run("render", *arguments, "--view", "classes", "--zoom", 4, "-o", "a.png")
    run("render", *arguments, "--view", "classes", "--diagnostic", "heat", "-o", "b.png")
    with motiontool.open_sequence("a.png") as picture:
        redness = picture[0].v[26:602].mean(axis=0)
    assert redness[:64].mean() < 128 < redness[64:128].mean()


def test_an_uncompiled_time_is_marked():
    plugin = save("mine.py", DIAMOND.replace("compiled=True", ""))
    printed = run("compare", DEMO, "--plugin", plugin, "-a", "ds,mine", "-o", "out").stdout.splitlines()
    assert [line[-1] == "*" for line in printed[1:3]] == [False, True]
    for name in ("results.md", "results.tex", "report.html", "plots/quality-time.svg"):
        assert "not comparable" in Path("out", name).read_text()
    assert "not comparable" not in Path("out/plots/quality-points.svg").read_text()


MISTAKES = {
    "block.probe(0, 0)\n    block.probe(block.dx + 0.5, 0)": "line 5: probe takes whole numbers, but got 0.5, 0",
    "block.probe(0, 0)\n    return block.dx, block.dy": "line 5: the search returns a vector",
    "x = 1\n    yield block.probe(0, 0)": "line 5: the search is a generator",
    "x = 1": "line 2: the search never probes",
}


@pytest.mark.parametrize("body", MISTAKES)
@pytest.mark.parametrize("kind", ["function", "compiled", "class"])
def test_mistakes_are_named(body, kind):
    source = f"import motiontool\n@motiontool.register_search('mine', compiled={kind == 'compiled'})\n"
    source += f"def mine(block):\n    {body}\n"
    if kind == "class":
        source = f"import motiontool\ndef search(self, block):\n\n    {body}\n"
        source += "motiontool.register_search('mine')(type('Mine', (), {'search': search}))"
    arguments = [DEMO, "--plugin", save("bad.py", source), "-a", "mine", "-q"]
    if kind != "function":
        assert f"bad.py, {MISTAKES[body]}" in refusal("estimate", *arguments)
        return
    for command in ("estimate", "compare"):
        assert run(command, *arguments).stderr.startswith(f"Warning: bad.py, {MISTAKES[body]}")
    with plugins_loaded([read_plugin(Path("bad.py"))]), pytest.warns(InputWarning) as caught:
        tables(lumas(DEMO, frames=3), "mine")
    assert len(caught) == 1


CLASS = """import motiontool
@motiontool.register_search("mine", compiled={})
class Mine:
    def prepare(self, pair):
        self.total, self.table, self.grid = 0, dict(a=1), pair.current[:2]
        {}
    def search(self, block):
        block.probe(0, 0)
        {}
"""


@pytest.mark.parametrize(
    ("compiled", "in_prepare", "in_search", "words"),
    [
        (False, "return [0, 0, *range(2, 99)]", "", "line 6: the order of the blocks holds block 0 2 times"),
        (False, "return range(98)", "", "line 6: the order of the blocks holds block 98 0 times"),
        (False, "return range(1, 100)", "", "line 6: the order of the blocks holds the index 99"),
        (False, "return [(0, 0)]", "", "of shape (1, 2)"),
        (False, "pair.current[0] = 0", "", "line 6: ValueError"),
        (False, "pair.diagnostics['a'] = pair.current", "", "pair.diagnostics['a'] must be"),
        (False, "", "block.probe_fraction(0.5, 0)", "line 9: probe_fraction got 0.5, 0, which is finer"),
        (False, "", "block.probe_fraction(1, 0); block.probe(1, 1)", "line 9: probe cannot follow"),
        (False, "", "block.probe_level(0, 1, 1)", "levels 1 to 6"),
        (True, "", "block.choose(*block.predictor(), bonus=1)", "line 9: this cannot be compiled"),
        (True, "", "open('a')", "line 9: this cannot be compiled"),
        (True, "", "block.probe(self.table['a'], 0)", "line 9: this cannot be compiled (self.table is a dict)"),
        (True, "", "self.new = 1", "line 9: this cannot be compiled (self.new gets no value"),
        (True, "", "self.total += 0.5", "line 9: total holds int64, and cannot take float64"),
        (True, "", "self.total += self.grid[block.row, 0]", "line 9: IndexError"),
        (True, "", "block.probe(1 // (block.col - 3), 0)", "line 9: ZeroDivisionError"),
    ],
)
def test_mistakes_of_a_class(compiled, in_prepare, in_search, words):
    source = CLASS.format(compiled, in_prepare, in_search).replace(
        "+= self.grid[block.row, 0]", "+= int(self.grid[block.row, 0])"
    )
    assert words in refusal("estimate", DEMO, "--plugin", save("bad.py", source), "-a", "mine")


def test_the_line_of_a_helper_beside_the_plugin_is_named():
    save("steps.py", "def start(block):\n    block.probe(0, 0)\n    print({1, 'a'} - 1)\n")
    for compiled in (False, True):
        source = f"import motiontool, steps\nregister = motiontool.register_search('mine', compiled={compiled})\n"
        source += "register(lambda block: steps.start(block))"
        assert "steps.py, line 3" in refusal("estimate", DEMO, "--plugin", save("mine.py", source), "-a", "mine")


def test_a_class_needs_a_search():
    with pytest.raises(InputError, match="no method search"):
        motiontool.register_search("mine")(type("Mine", (), {}))


@BOTH_WAYS
def test_a_partition_knows_its_parents_vector_and_cost(compiled):
    """Only whole blocks search, so every part must inherit their vector."""

    notes = np.zeros((9, 11, 4), np.int64)

    @motiontool.register_search("heir", compiled=compiled)
    class Heir:
        def prepare(self, pair):
            self.seen = notes

        def search(self, block):
            seen = self.seen[block.row, block.col]
            if block.is_partition:
                block.probe(*block.parent())
                seen[2] += block.parent() != block.neighbour(0, 0)
                if block.width == 16:
                    seen[1] = block.parent_cost()
            else:
                block.probe_area(-7, -7, 7, 7)
                seen[0] = block.cost
                seen[3] = block.parent() == (0, 0) and block.parent_cost() > 1 << 40

    reference, current = lumas(DEMO, frames=2)
    motiontool.estimate(current, reference, "heir", partitions=True, border="extend")
    own, told, strays, is_root = np.moveaxis(notes, -1, 0)
    assert own.all()
    assert np.array_equal(told, own)
    assert is_root.all()
    assert not strays.any()
