"""The probing order or stop rule of the papers' baselines, worked out by hand on made-up surfaces."""

import numpy as np
import pytest
from hypothesis import given, settings
from test_every_search import cases, fields

import motiontool
from helpers import lumas, pan, real, smooth
from motiontool.core import kernels
from surfaces import HEXAGON, LD, SD, SQUARE, ZERO, around, bowl, causal, distinct, pits, walk

STILL = causal((0, 0), (0, 0), (0, 0))


@pytest.mark.parametrize(("search_range", "arm"), [(3, 2), (7, 2), (8, 4), (16, 8)])
def test_logarithmic_search_starts_with_half_a_power_of_two(search_range, arm):
    assert walk("tdls", bowl(0, 0), search_range)[0][:5] == ZERO + around(0, 0, SD, arm)


def test_logarithmic_search_halves_only_when_the_centre_wins():
    visited, _ = walk("tdls", pits({(4, 0): 30, (4, 2): 20}), 8)
    stages = around(0, 0, SD, 4), around(4, 0, SD, 4), around(4, 0, SD, 2), around(4, 2, SD, 2), around(4, 2, SQUARE)
    assert visited == distinct(ZERO, *stages)


def test_gradient_descent_repeats_squares():
    assert walk("bbgds", bowl(2, 1))[0] == distinct(ZERO, SQUARE, around(1, 1, SQUARE), around(2, 1, SQUARE))


def test_cross_diamond_stops_after_nine_or_eleven_points():
    cross = ZERO + SD + around(0, 0, SD, 2)
    assert walk("cds", bowl(0, 0))[0] == cross
    assert walk("cds", bowl(0, -1))[0] == [*cross, (-1, -1), (1, -1)]
    assert walk("cds", bowl(2, 0))[0] == distinct(cross, [(1, -1), (1, 1)], around(2, 0, LD), around(2, 0, SD))


@pytest.mark.parametrize(("name", "step"), [("tss-et", 4), ("4ss-et", 2)])
@pytest.mark.parametrize(("neighbours_cost", "threshold"), [(100, 512), (700, 700), (5000, 1024)])
def test_early_termination_follows_the_neighbours(name, step, neighbours_cost, threshold):
    neighbours = causal((0, 0), (0, 0), (0, 0), neighbours_cost)
    assert walk(name, pits({(0, 0): threshold}), neighbours=neighbours)[0] == ZERO
    assert len(walk(name, pits({(0, 0): threshold + 1, (step, 0): threshold}), neighbours=neighbours)[0]) == 9
    assert len(walk(name, pits({(0, 0): threshold + 1}), neighbours=neighbours)[0]) > 9


def test_predictive_diamond_starts_at_the_median():
    visited, _ = walk("pds", bowl(2, 3), neighbours=causal((1, 5), (2, -1), (4, 3)))
    assert visited == [(2, 3), *around(2, 3, LD), *around(2, 3, SD)]


@pytest.mark.parametrize(
    ("left", "floor", "expected"),
    [
        ((3, 3), 511, ZERO),
        ((1, 0), 512, ZERO + SD),
        ((1, -1), 512, ZERO + LD + SD),
        ((2, 1), 512, [(0, 0), (2, 1), *SD]),
    ],
)
def test_mvfast_picks_its_pattern_by_the_neighbours(left, floor, expected):
    assert walk("mvfast", bowl(0, 0, floor), neighbours=causal(left, (0, 0), (0, 0)))[0] == expected


def test_pmvfast_stops():
    neighbours = causal((1, 5), (2, -1), (4, 3), cost=800)
    candidates = [(2, 3), (0, 0), (-3, -3), (1, 5), (2, -1), (4, 3)]

    def probed(costs, old=(-3, -3, 100)):
        return walk("pmvfast", pits(costs), neighbours=neighbours, previous={(0, 0): old})[0]

    assert probed({(2, 3): 255}) == [(2, 3)]
    assert probed({(2, 3): 3000}, old=(2, 3, 3001)) == [(2, 3)]
    assert probed({(4, 3): 800}) == candidates
    assert probed({(4, 3): 801}) == candidates + around(4, 3, SD)
    assert probed({(0, 0): 800 + 129}) == candidates


def test_pmvfast_takes_the_large_diamond_only_among_costly_unequal_neighbours():
    for left, cost, pattern in (((0, 3), 1280, LD + SD), ((0, 3), 1279, SD), ((0, 0), 1280, SD)):
        visited, _ = walk("pmvfast", bowl(0, 0), neighbours=causal(left, (0, 0), (0, 0), cost))
        assert visited == distinct(ZERO, [left], pattern)


def test_amsed_starts_from_the_block_that_lands_here():
    previous = {(3, -2): (3, -2, 0)}
    assert walk("amsed", pits({(3, -2): 511}), previous={**previous, (0, 0): (7, 7, 0)})[0] == [(3, -2)]
    visited, _ = walk("amsed", pits({(3, -2): 900, (4, -2): 800}), previous={**previous, (0, 0): (7, 7, 0)})
    diagonals = [(3, -3), (5, -3), (3, -1), (5, -1)]
    assert visited == distinct([(3, -2), (0, 0)], around(3, -2, SD), diagonals, around(4, -2, SD, 2), around(4, -2, SD))


def test_3drs_candidates_and_penalties():
    known = {
        "neighbours": {(-1, -1): (2, 2, 0), (1, -1): (-4, 0, 0)},
        "previous": {(-2, 2): (5, 5, 0), (2, 2): (6, 6, 0)},
    }
    assert walk("3drs", pits({}), **known)[0] == [(2, 2), (-4, 0), (2, 3), (-4, -1), (5, 5), (6, 6), (0, 0)]
    # 0.4%, 0.8% and 1.6% of 65280.
    for vector, penalty in (((2, 3), 261), ((6, 6), 522), ((0, 0), 1044)):
        assert walk("3drs", pits({vector: 9000 - penalty}), **known)[1] == (2, 2)
        assert walk("3drs", pits({vector: 8999 - penalty}), **known)[1] == vector


@pytest.mark.parametrize(("name", "x", "y"), [("ibpme", 5, -2), ("ifpme", -3, 4)])
def test_predictive_full_searches_cover_225_points_around_their_prediction(name, x, y):
    visited, _ = walk(name, bowl(0, 0), 15, neighbours={(-1, 0): (5, -2, 0)}, previous={(0, 0): (-3, 4, 0)})
    assert visited == distinct([(x, y)], [(x + dx, y + dy) for dy in range(-7, 8) for dx in range(-7, 8)])


@pytest.mark.parametrize(("neighbours_cost", "threshold"), [(0, 352), (1000, 1189), (9000, 1792)])
def test_epzs_stops(neighbours_cost, threshold):
    neighbours = causal((1, 5), (2, -1), (4, 3), neighbours_cost)
    spatial = [(2, 3), (0, 0), (1, 5), (2, -1), (4, 3), (0, -3)]

    def probed(cost):
        return walk("epzs:window=0:dual=0", pits({(2, 3): cost}), neighbours=neighbours)[0]

    assert probed(256) == [(2, 3)]
    assert probed(257) == probed(threshold) == spatial
    assert probed(threshold + 1) == probed(threshold + 383) == spatial + around(2, 3, SD)
    assert probed(threshold + 384) == distinct(spatial, around(2, 3, LD + SD))


def test_epzs_adds_temporal_and_window_predictors_for_a_poor_centre():
    previous = {(0, 0): (5, 1, 0), (1, 1): (6, 1, 0)}
    assert walk("epzs", pits({(0, 0): 300}), 16, STILL, previous)[0] == [(0, 0), (0, -3), (5, 1)]
    visited, _ = walk("epzs", pits({(16, 16): 300}), 16, STILL, previous)
    assert visited[:4] == [(0, 0), (0, -3), (5, 1), (6, 1)]
    assert set(visited[4:]) == {point for side in (4, 8, 16) for point in around(0, 0, SQUARE, side)}
    assert (5, 1) not in walk("epzs:temporal=0", pits({}), 16, STILL, previous)[0]


def test_epzs_refines_the_second_best_predictor_too():
    surface, neighbours = pits({(5, 5): 4000, (-5, 0): 4500, (-5, 2): 3000}), causal((5, 5), (-5, 0), (0, 0))
    assert walk("epzs", surface, neighbours=neighbours)[1] == (-5, 2)
    assert walk("epzs:dual=0", surface, neighbours=neighbours)[1] == (5, 5)


RING = [(4 * side, row) for side in (-1, 1) for row in range(-2, 3)] + [
    (2, 3),
    (-2, 3),
    (2, -3),
    (-2, -3),
    (0, 4),
    (0, -4),
]


def test_umh_stages_and_stops():
    # The picture is 33 wide, so k = 0.7 (1 - 0.9 * 28 / 51), T1 = 265 and T2 = 1062.
    assert walk("umh", pits({(0, 0): 264}), 16)[0] == ZERO + SD
    cross = [(x, 0) for x in range(-15, 16, 2)] + [(0, y) for y in range(-7, 8, 2)]
    five = [(x, y) for x in range(-2, 3) for y in range(-2, 3)]
    assert set(walk("umh", pits({(0, 0): 1061}), 16)[0]) == {*cross, *five, *RING}
    rings = [point for scale in range(1, 5) for point in around(0, 0, RING, scale)]
    visited, vector = walk("umh", pits({(8, 4): 1062}), 16)
    assert set(visited) == {*cross, *five, *rings, *around(8, 4, HEXAGON + SD)}
    assert vector == (8, 4)


def test_umh_shrinks_its_range_among_still_neighbours():
    calm = causal((0, 0), (0, 0), (0, 0), cost=700)
    assert np.abs(walk("umh", pits({}), 16, calm)[0]).max() == (16 + 4) >> 3
    assert np.abs(walk("umh", pits({}), 16, STILL)[0]).max() == 16
    assert np.abs(walk("umh:dynamic_range=0", pits({}), 16, calm)[0]).max() == 16


def test_simplified_umh():
    assert walk("sumh", pits({(0, 0): 999}), 8)[0] == ZERO + SD
    assert walk("sumh", pits({(0, 0): 1000, (1, 0): 800}), 8)[0] == distinct(ZERO, SD, around(1, 0, SD))
    cross = [point for offset in (1, 3, 5, 7) for point in around(0, 0, SD, offset)]
    assert set(walk("sumh", pits({(0, 0): 1000}), 8)[0]) == {(0, 0), *cross, *HEXAGON, *RING, *around(0, 0, RING, 2)}


def test_test_zone_search():
    three_rings = {(0, 0), *SD, *LD, *around(0, 0, LD, 2)}
    assert set(walk("tz", pits({}), 16)[0]) == three_rings
    visited, _ = walk("tz", pits({(1, 0): 10}), 16)
    assert (len(visited), visited[-2:]) == (21 + 8 + 2, [(2, -1), (2, 1)])
    near, far = (set(walk("tz", pits({(4, 0): 20, (8, 0): cost}), 16)[0]) for cost in (30, 10))
    raster = {(x, y) for x in range(-16, 17, 5) for y in range(-16, 17, 5)}
    assert raster <= far
    assert not raster <= near
    assert {(x, y) for x in range(-16, 17, 4) for y in range(-16, 17, 4) if abs(x) + abs(y) == 16} <= near


def test_the_pyramid_finds_far_motion_and_counts_pro_rata():
    picture = smooth(160, 160)
    field = motiontool.estimate(picture[20:148, 10:138], picture[11:139, 23:151], "hier", search_range=16)
    assert tuple(field.vectors[3, 3]) == (-13, 9)
    assert field.points[3, 3] == 81 / 16 + 25 / 4 + 25


@pytest.mark.parametrize(("name", "picture"), [("phase", None), ("lk", smooth(128, 128))])
def test_direct_methods_recover_a_pan(name, picture):
    first, second = pan(2, picture, size=96)
    field = motiontool.estimate(second, first, name)
    assert (field.vectors[1:-1, 1:-1] == (-3, -2)).all()
    assert field.points.max() <= (1 if name == "phase" else 9)


def test_one_least_squares_step_solves_the_normal_equations():
    first, second = pan(2, smooth(128, 128).repeat(2, 0).repeat(2, 1), size=64)
    gy, gx = (gradient[16:32, 16:32].ravel() for gradient in np.gradient(second.astype(float)))
    change = (second.astype(float) - first)[16:32, 16:32].ravel()
    expected = np.linalg.lstsq(np.stack([gx, gy], 1), change, rcond=None)[0]
    assert tuple(motiontool.estimate(second, first, "lk:iterations=1").vectors[1, 1]) == tuple(expected.round())


@pytest.mark.parametrize("name", ["sea", "msea"])
@settings(max_examples=60)
@given(cases())
def test_elimination_gives_full_searchs_vectors_ties_included(name, case):
    clip, options = case
    for extra in ({}, {"qp": 30}):
        for ours, full in zip(
            fields(clip, name, **options, **extra), fields(clip, "fs", **options, **extra), strict=True
        ):
            assert np.array_equal(ours.vectors, full.vectors)


def test_elimination_probes_only_what_its_bounds_leave():
    """A bright square lies in the dark at (1, 0), so the block's sum there is exact and falls off all round."""
    current, reference = np.zeros((2, 48, 48), np.uint8)
    current[16:32, 16:32] = reference[16:32, 17:33] = 100
    # Zero costs 1600. Only (1, 0) has a lower bound than that, and after it nothing can win.
    assert motiontool.estimate(current, reference, "sea").points[1, 1] == 2 + 225 / 256
    # The descent takes 8 points and ends at cost 0. Only that position passes the bounds, of 4, 16 and 64 parts.
    assert motiontool.estimate(current, reference, "msea").points[1, 1] == 8 + (225 + 4 + 16 + 64) / 256


@pytest.mark.parametrize("search_range", [7, 16, 27])
@pytest.mark.parametrize("block", [8, 16])
def test_elimination_counts_the_same_points_at_every_simd_level(block, search_range):
    clip, points = lumas(real("bikes"), start=28, frames=3), []
    for level in kernels.available_levels():
        kernels.use_level(level)
        points.append([field.points for field in fields(clip, "msea", block=block, search_range=search_range)])
    assert all(np.array_equal(other, points[0]) for other in points)


@pytest.mark.parametrize("block", [8, 16, 32])
def test_elimination_gives_full_searchs_vectors_on_real_footage(block):
    clip = lumas(real("bikes"), start=28, frames=4)
    full, *others = (
        fields(clip, name, block=block, search_range=27) for name in ("fs", "sea", "msea", "msea:levels=2")
    )
    for other in others:
        assert np.array_equal([field.vectors for field in other], [field.vectors for field in full])
