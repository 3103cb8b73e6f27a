"""Models of four searches, written from the rules of JM and HM and sharing no code with the package.

Each takes an `Evaluator` or a plug-in's block, and a `Context`. Patterns are in the reference encoders' own order,
so a tie may fall otherwise than in ours.
"""

import math
from typing import NamedTuple

import numpy as np

DIAMOND = [(-1, 0), (1, 0), (0, -1), (0, 1)]
SQUARE = [(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1)]
HEXAGON = [(-2, 0), (2, 0), (-1, -2), (1, 2), (-1, 2), (1, -2)]
EXTENDED = [(x, y) for y in range(-2, 3) for x in range(-2, 3) if abs(x) + abs(y) <= 2]
RING = [(0, 4), (0, -4), *((x, y) for x in (-2, 2) for y in (3, -3)), *((x, y) for x in (-4, 4) for y in range(-2, 3))]
# JM's block types, from 1.
TYPES = [None, (16, 16), (16, 8), (8, 16), (8, 8), (8, 4), (4, 8), (4, 4)]
PARENT_TYPES = [0, 0, 1, 1, 2, 4, 4, 5]


class Context(NamedTuple):
    """`near` and `old` map offsets in blocks to a vector and its cost. `parent` is the same for a partition."""

    size: tuple
    reach: int
    width: int
    centre: tuple
    near: dict
    old: dict
    parent: tuple | None = None


class Evaluator:
    def __init__(self, current, padded, x, y, size, middle, reach, margin):
        self.block, self.padded = current[y : y + size, x : x + size].astype(int), padded
        self.x, self.y, self.size, self.middle, self.reach = x + margin, y + margin, size, middle, reach
        self.seen, self.dx, self.dy, self.cost = {}, 0, 0, math.inf

    def probe(self, dx, dy):
        if max(abs(dx - self.middle[0]), abs(dy - self.middle[1])) > self.reach:
            return math.inf
        if (dx, dy) not in self.seen:
            patch = self.padded[self.y + dy : self.y + dy + self.size, self.x + dx : self.x + dx + self.size]
            self.seen[dx, dy] = cost = int(np.abs(self.block - patch).sum())
            if cost < self.cost:
                self.dx, self.dy, self.cost = dx, dy, cost
        return self.seen[dx, dy]


def best(e):
    return e.dx, e.dy


def around(e, centre, offsets, scale=1):
    for x, y in offsets:
        e.probe(centre[0] + scale * x, centre[1] + scale * y)


def iterate(e, offsets, rounds=1000, start=None):
    for _ in range(rounds):
        before = e.cost
        around(e, start or best(e), offsets)
        if e.cost == before:
            return
        start = None


def epzs(e, c):
    unit = c.size[0] * c.size[1]
    if e.probe(*c.centre) <= unit:
        return
    lowest = min((c.near[place][1] for place in ((-1, 0), (0, -1), (1, -1)) if place in c.near), default=math.inf)
    stop = (9 * min(max(lowest, unit), 6 * unit) + 2 * unit) // 8
    missing = {(-1, 0): (3, 0), (0, -1): (0, 3), (1, -1): (-3, 0), (-1, -1): (0, -3)}
    predictors = [c.centre, (0, 0), *(c.near.get(place, [vector])[0] for place, vector in missing.items())]
    predictors += [c.old[place][0] for place in (SQUARE if e.cost > stop else [(0, 0)]) if place in c.old]
    for side in [c.reach >> k for k in range(round(math.log2(c.reach)) - 2, -1, -1)] * (e.cost > stop):
        offsets, far = [(side * x, side * y) for x, y in SQUARE], (3 * side + 1) // 2
        if not c.near:
            offsets += [(x * a, y * b) for x, y in SQUARE for a, b in ((far, side), (side, far))]
        predictors += [(c.centre[0] + x, c.centre[1] + y) for x, y in offsets]
    ranked = sorted(dict.fromkeys(predictors), key=lambda vector: e.probe(*vector))
    if e.cost <= stop:
        return

    def small_or_square(is_small):
        return DIAMOND if is_small or max(abs(e.dx - c.centre[0]), abs(e.dy - c.centre[1])) <= 1 else SQUARE

    iterate(e, EXTENDED if e.cost >= stop + 1.5 * unit else small_or_square(best(e) == (0, 0)))
    if e.cost > stop and len(ranked) > 1:
        iterate(e, small_or_square(False) if best(e) in ((0, 0), c.centre) else EXTENDED, start=ranked[1])


def umh(e, c, qp=28):
    """Without the dynamic range."""
    kind, scale = TYPES.index(c.size), 0.7 + 0.3 * (c.width // 176)
    factor = scale * (1 - 0.9 * qp / 51)
    around(e, c.centre, [(0, 0), *DIAMOND])
    if c.centre != (0, 0):
        e.probe(0, 0)
        around(e, best(e), DIAMOND)
    if e.cost < int([0, 750, 350, 350, 170, 80, 80, 40][kind] * factor):
        return
    predicted = c.parent[1] // 2 if c.parent else 0
    dead_zone = (2**19 - 2**19 // 6) // 8192  # At QP 28.
    size = 256 * dead_zone / (4 * 5.61) * 2 * scale * [0, 256, 64, 64, 16, 4, 4, 1][kind]

    def may_skip(alphas):
        return predicted and e.cost - predicted < predicted * (size / predicted**2 - alphas[kind - 1])

    def cross():
        centre = best(e)
        around(e, centre, [(side * i, 0) for i in range(1, c.reach, 2) for side in (1, -1)])
        around(e, centre, [(0, side * i) for i in range(1, c.reach // 2, 2) for side in (1, -1)])

    if c.parent:
        e.probe(*c.parent[0])
    around(e, best(e), DIAMOND)
    for stage in ("cross", "square", "rings"):
        if may_skip([0.06, 0.07, 0.07, 0.08, 0.12, 0.11, 0.15]):
            iterate(e, DIAMOND, c.reach)
            return
        if may_skip([0.01, 0.01, 0.01, 0.02, 0.03, 0.03, 0.04]) or kind == 7:
            break
        if stage == "cross":
            cross()
        elif stage == "square":
            centre = best(e)
            around(e, centre, [(x, y) for y in range(-2, 3) for x in range(-2, 3)])
        for ring in range(1, c.reach // 4 + 1) if stage == "rings" else ():
            around(e, centre, RING, ring)
            if e.cost < int([0, 3000, 1500, 1500, 800, 400, 400, 200][kind] * factor):
                return
    iterate(e, HEXAGON, c.reach)
    iterate(e, DIAMOND, c.reach)


def sumh(e, c):
    kind = TYPES.index(c.size)
    shift = [0, 0, 1, 1, 2, 3, 3, 1][kind]
    has_converged = min(e.probe(*c.centre), e.probe(0, 0)) < 1000 >> shift
    around(e, c.centre, DIAMOND)
    if has_converged:
        return
    if (kind == 1 and e.cost > 800) or e.cost > 7000 >> shift:
        around(e, best(e), [(x * (2 * i + 1), y * (2 * i + 1)) for i in range(c.reach // 2) for x, y in DIAMOND])
        around(e, best(e), HEXAGON)
        around(e, best(e), [(x * i, y * i) for i in range(1, c.reach // 4 + 1) for x, y in RING])
    if c.parent:
        e.probe(*c.parent[0])
    if c.centre != (0, 0):
        around(e, best(e), DIAMOND)
    if e.cost < 1000 >> shift:
        around(e, best(e), DIAMOND)
        return
    iterate(e, HEXAGON, c.reach)
    iterate(e, DIAMOND, c.reach)


def tz(e, c):
    def star(patience):
        (x, y), distance, idle = best(e), 0, 0
        for radius in (2**k for k in range(c.reach.bit_length())):
            step, idle = max(radius // (2 if radius <= 8 else 4), 1), idle + 1
            for dy in range(-radius, radius + 1, step):
                for dx in sorted({abs(dy) - radius, radius - abs(dy)}):
                    before = e.cost
                    if e.probe(x + dx, y + dy) < before:
                        distance, idle = radius // 2 if dx and dy and radius <= 8 else radius, 0
            if idle >= patience:
                break
        if distance != 1:
            return distance
        winner, (u, v) = best(e), (e.dx - x, e.dy - y)
        around(e, winner, [(u, 0), (0, v)] if u and v else [(u - v, v - u), (u + v, v + u)])
        return 0 if best(e) == winner else 2

    e.probe(*c.centre)
    e.probe(0, 0)
    if (distance := star(3)) > 5:
        steps = range(-c.reach, c.reach + 1, 5)
        around(e, c.centre, [(x, y) for y in steps for x in steps])
    while distance:
        distance = star(math.inf)


def median(near):
    left, up, diagonal = near.get((-1, 0)), near.get((0, -1)), near.get((1, -1)) or near.get((-1, -1))
    known = [item[0] for item in (left, up, diagonal) if item]
    return (
        known[0]
        if len(known) == 1
        else tuple(sorted(axis)[1] for axis in zip(*[*known, *[(0, 0)] * 3][:3], strict=True))
    )


def disagreements(model, result, previous, reference, reach):
    """The blocks, those of another cost, and both sides' points. Each starts from the run's own neighbours."""
    field, margin, totals = result.field, 2 * reach, np.zeros(4)
    padded, size = np.pad(reference, margin, "edge"), field.block

    def found(source, row, col, offsets):
        rows, cols = field.cost.shape
        return {
            (x, y): (tuple(source.vectors[row + y, col + x].tolist()), int(source.cost[row + y, col + x]))
            for x, y in offsets
            if source and 0 <= row + y < rows and 0 <= col + x < cols
        }

    for row, col in np.ndindex(field.cost.shape):
        near = found(field, row, col, SQUARE[:4])
        context = Context((size, size), reach, field.width, median(near), near, found(previous, row, col, SQUARE))
        place = np.add(context.centre, (size * col, size * row))
        if np.any(abs(place - np.clip(place, 0, (field.width - size, field.height - size))) > reach):
            continue  # Our window stops there, and the encoders' goes on.
        e = Evaluator(result.current.y, padded, size * col, size * row, size, context.centre, reach, margin)
        model(e, context)
        totals += 1, e.cost != field.cost[row, col], len(e.seen), field.points[row, col]
    return totals
