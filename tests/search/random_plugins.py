"""Writes small random plug-ins from the operations that the manual allows."""

import random

TEMPLATE = """import math
import numpy as np
import motiontool
from motiontool import patterns

STEPS = {steps}


def helper(a, b={default}):
    return (a - b) // 2 if a > b else -a


@motiontool.register_search("mine", compiled=COMPILED)
class Mine:
    def __init__(self, reach: int = 2):
        self.reach, self.count, self.level = reach, 0, 0.0

    def prepare(self, pair):
        self.pair = pair
        self.notes = np.zeros((pair.rows, pair.cols), np.int64)
        pair.diagnostics.update(notes=self.notes, count=self.count, level=self.level)

    def small(self, value):
        return value % 7 - 3

    def search(self, block):
        s, a, b, seen = block.samples, block.col, block.probe(0, 0), [1]
{body}
        if block.col % 2:
            odd = a
        for turn in range(1 + block.row):
            b += odd % 5 if block.col % 2 else 0
        b += turn
        self.notes[block.row, block.col] += a % 1000 + b % 1000 + len(seen)
"""
SAMPLE = "s[({n}) % block.height, ({n}) % block.width]"
LEAVES = (
    *("a", "b", "self.count", "self.reach", "{k}", "{k}", "len(seen)", "seen[-1]", "STEPS[{k} % 3][1]"),
    *(f"block.{name}" for name in ("dx", "dy", "cost", "x", "y", "row", "width", "min_dx", "max_dy", "search_range")),
    *("block.predictor()[0]", "block.neighbour(-1, 0)[1]", "block.previous(0, 1)[0]", "block.parent()[0]"),
    *("int(s.sum())", "int(s.max())", "int(s[-1, 0]) - int(s[0, -1])", "block.threshold(300)"),
    *("min(block.neighbour_cost(0, -1), 9999)", "int(self.pair.reference[block.y, block.x])", "int(block.points)"),
)
NUMBERS = (
    *("({n} + {n})", "({n} - {n})", "(({n}) % 999 * {k})", "({n} // 3)", "({n} // -2)", "({n} % -5)", "(-{n})"),
    *("({n} >> 2)", "({n} % 99 << 3)", "({n} & {n})", "({n} ^ {n})", "(({n} % 9) ** 2)", "abs({n})", "min({n}, {n})"),
    *("max({n}, {n})", "({n} if {c} else {n})", "int({f})", "round({f})", "math.floor({f})", "helper({n})"),
    *("helper({n}, {n})", f"int({SAMPLE})", f"(int({SAMPLE}) - int({SAMPLE}))", "divmod({n}, 4)[1]", "int({c})"),
)
FLOATS = ("({n} / 4)", "({n} * 0.5)", "math.sqrt(abs({n}))", "(self.level - {n})")
CONDITIONS = (
    *(
        "{n} < {n}",
        "{n} >= {k}",
        "{n} == {n}",
        "{f} > {n}",
        "not {n} % 2",
        "({n} > 0 and {n} < 50)",
        "block.is_partition",
    ),
    *("block.has_neighbour(1, -1)", "block.has_previous(0, 0)", "block.allows({v})", "block.best_is({v})"),
)
STATEMENTS = (
    *("a = {n} % 9999", "b += {n} % 99", "self.count = {n} % 999", "self.level = {f} % 64", "seen.append({n} % 99)"),
    *("block.probe({v})", "b = block.probe_nearest({v})", "block.probe_area({v}, 1, 2)", "block.count(abs({n}))"),
    *("block.probe_pattern(STEPS, {v}, step=2)", "a = min(block.probe_subsampled({v}), 9999)"),
    *(
        "block.narrow(-3, -2, 2 + abs({k}), 3)",
        "a, b = block.best_on_level(1, 0, 0, 1)",
        "block.choose(0, 0, {n} % 50)",
    ),
    "b = sum([b * b % 5 for b in seen]) + b % 9",
    "while block.probe_pattern(patterns.SMALL_DIAMOND, block.dx, block.dy): a += 1",
)
HEADS = ("if {c}:", "for a in range({k}, 3):", "for a, b in STEPS:", "for b in sorted(seen)[:3]:")
# Each is fine in most blocks, and wrong or different in machine code in some.
HAZARDS = (
    "b = block.neighbour_cost(1, -1) * 9 // 8 % 1001",
    "b = (block.neighbour_cost(-1, 0) << 4) % 1001",
    "b = int(s[0, 0] - s[0, -1]) % 1001",
    "b = int(s[0, 0] + s[-1, 0])",
    "b = int(s.flat[block.col * 70])",
    "b = seen[block.col]",
    "b = STEPS[block.row][0]",
    "b = int(10 * (block.col + 2) ** (2 - block.row))",
    "b = (block.col + 2) ** (9 * block.row) % 1001",
    "b = block.cost >> 20 * block.row",
    "b = 100 // (block.col - 3)",
    "if block.row < 2: late = a\n        b = late",
    "for step in range(3 - block.col): a += 1\n        b = step",
)


class Writer:
    def __init__(self, seed):
        self.rng = random.Random(seed)

    def filled(self, choices, depth):
        parts = {
            "k": lambda: f"({self.rng.randint(-4, 9)})",
            "n": lambda: self.filled(NUMBERS if depth > 0 and self.rng.random() < 0.7 else LEAVES, depth - 1),
            "f": lambda: self.filled(FLOATS, depth - 1),
            "c": lambda: self.filled(CONDITIONS, depth - 1),
            "v": lambda: self.filled(["self.small({n}), self.small({n})"], depth - 1),
        }
        first, *rest = self.rng.choice(choices).split("{")
        return first + "".join(parts[piece[0]]() + piece[2:] for piece in rest)

    def lines(self, count, indent):
        for _ in range(count):
            if indent < 4 and self.rng.random() < 0.3:
                yield "    " * indent + self.filled(HEADS, 2)
                yield from self.lines(2, indent + 1)
            else:
                yield "    " * indent + self.filled(STATEMENTS, 2)


def random_plugin(seed, hazard=None, statements=7):
    """Its source, in which COMPILED is still to be replaced."""
    writer = Writer(seed)
    body = [*writer.lines(statements, 2), *([f"        {hazard}"] if hazard else [])]
    steps = [(writer.rng.randint(-2, 2), writer.rng.randint(-2, 2)) for _ in range(3)]
    return TEMPLATE.format(steps=steps, default=writer.rng.randint(-3, 3), body="\n".join(body))
