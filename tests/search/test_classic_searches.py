"""Each classic search's probing order and stop rule, worked out by hand on made-up surfaces."""

import pytest

from surfaces import HEXAGON, LD, SD, SQUARE, ZERO, around, bowl, distinct, pits, walk


def test_full_search_takes_zero_then_raster_order_and_keeps_the_first_tie():
    visited, vector = walk("fs", pits({(1, -1): 5, (-1, 1): 5}), search_range=1)
    assert visited == [(0, 0), (-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)]
    assert vector == (1, -1)


def test_three_step_takes_25_points():
    visited, vector = walk("tss", pits({(4, -4): 30, (6, -2): 20, (7, -3): 10}))
    assert visited == ZERO + around(0, 0, SQUARE, 4) + around(4, -4, SQUARE, 2) + around(6, -2, SQUARE)
    assert vector == (7, -3)


@pytest.mark.parametrize(("target", "points"), [((0, 0), 17), ((1, 0), 20), ((1, 1), 22), ((7, 7), 33)])
def test_new_three_step_stops_half_way(target, points):
    visited, vector = walk("ntss", bowl(*target))
    assert visited[:17] == ZERO + around(0, 0, SQUARE, 4) + SQUARE
    assert (len(visited), vector) == (points, target)


@pytest.mark.parametrize(
    ("target", "quadrant"),
    [
        ((5, 5), [(4, 4)]),
        ((5, -5), [(0, -4), (4, -4)]),
        ((-5, -5), [(0, -4), (-4, -4), (-4, 0)]),
        ((-5, 5), [(-4, 0), (-4, 4)]),
    ],
)
def test_simple_efficient_probes_the_quadrant_that_slopes_down(target, quadrant):
    visited, vector = walk("ses", bowl(*target))
    x, y = (4 if target[0] > 0 else -4), (4 if target[1] > 0 else -4)
    assert visited[: 5 + len(quadrant)] == [(0, 0), (4, 0), (0, 4), *quadrant, (x + 2, y), (x, y + 2)]
    assert vector == target


@pytest.mark.parametrize(("target", "points"), [((0, 0), 17), ((2, 0), 20), ((2, 2), 22), ((7, 7), 27)])
def test_four_step_takes_17_to_27_points(target, points):
    visited, vector = walk("4ss", bowl(*target))
    assert (len(visited), vector) == (points, target)


def test_four_step_reaches_only_seven_pixels():
    assert walk("4ss", bowl(12, 0), search_range=15)[1] == (7, 0)


def test_diamond_walks_then_refines():
    visited, vector = walk("ds", pits({(2, 0): 30, (3, 1): 20, (3, 2): 10}))
    assert visited == distinct(ZERO, LD, around(2, 0, LD), around(3, 1, LD), around(3, 1, SD))
    assert (len(visited), vector) == (9 + 5 + 3 + 4, (3, 2))


def test_hexagon_adds_three_points_a_move():
    visited, vector = walk("hexbs", pits({(1, 2): 30, (3, 2): 20}))
    assert visited == distinct(ZERO, HEXAGON, around(1, 2, HEXAGON), around(3, 2, HEXAGON), around(3, 2, SD))
    assert (len(visited), vector) == (7 + 3 + 3 + 4, (3, 2))


def test_rood_takes_its_arm_from_the_left_block():
    visited, _ = walk("arps", bowl(3, -2), neighbours={(-1, 0): (3, -2, 0)})
    assert visited == ZERO + around(0, 0, SD, 3) + [(3, -2)] + around(3, -2, SD)
    assert walk("arps", bowl(0, 0))[0] == ZERO + around(0, 0, SD, 2) + SD


@pytest.mark.parametrize(("spec", "cost", "points"), [("arps:zmp=1", 511, 1), ("arps:zmp=1", 512, 9), ("arps", 0, 9)])
def test_zero_motion_prejudgment(spec, cost, points):
    assert len(walk(spec, bowl(0, 0, floor=cost))[0]) == points
