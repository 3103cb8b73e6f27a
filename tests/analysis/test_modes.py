"""Several references, bi-prediction and partitions."""

import numpy as np
import pytest

import models
import motiontool
from helpers import DEMO, lumas, noise, pan, refusal

pytestmark = pytest.mark.compiled


def test_each_block_takes_its_best_reference():
    clip = lumas(DEMO, frames=5)
    results = list(motiontool.analyze(clip, refs=3))
    assert [(result.frame, result.ref) for result in results] == [(1, 0), (2, 1), (3, 2), (4, 3)]
    alone = [motiontool.estimate(clip[4], clip[4 - back]) for back in (1, 2, 3)]
    field, costs = results[-1].field, np.array([field.cost for field in alone])
    assert np.array_equal(field.cost, costs.min(axis=0))
    assert np.array_equal(field.table()["ref"], -1 - costs.argmin(axis=0).ravel())
    assert len(set(field.table()["ref"])) > 1
    assert field.points == pytest.approx(3 * alone[0].points)


def test_a_negative_distance_predicts_from_a_later_frame():
    results = list(motiontool.analyze(pan(4), distance=-2))
    assert [(result.frame, result.ref) for result in results] == [(0, 2), (1, 3)]
    assert (results[0].field.vectors[:-1, :-1] == (6, 4)).all()


def test_bi_prediction_averages_only_where_that_is_better():
    earlier, later = noise(16, 48, 1), noise(16, 48, 2)
    mean = ((earlier.astype(int) + later + 1) // 2).astype(np.uint8)
    current = np.hstack([earlier[:, :16], mean[:, 16:32], later[:, 32:]])
    references = {-1: earlier, 1: later}
    field = motiontool.estimate(current, references, bipred=True, search_range=0)
    assert field.table()[["x", "ref", "cost"]].tolist() == [(0, -1, 0), (16, -1, 0), (16, 1, 0), (32, 1, 0)]
    assert np.array_equal(motiontool.compensate(references, field), current)
    assert (field.points == 3).all()
    with pytest.raises(motiontool.InputError, match=r"references at \[1\]"):
        motiontool.compensate(earlier, field)


SHAPES = {
    "16x16": [(0, 0, 16, 16)],
    "16x8": [(0, 0, 16, 8), (0, 8, 16, 8)],
    "8x16": [(0, 0, 8, 16), (8, 0, 8, 16)],
    "mixed": [
        *[(0, 0, 8, 8), (8, 0, 8, 4), (8, 4, 8, 4), (0, 8, 4, 8), (4, 8, 4, 8)],
        *[(8, 8, 4, 4), (12, 8, 4, 4), (8, 12, 4, 4), (12, 12, 4, 4)],
    ],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_partitions_follow_the_motion_and_are_no_finer_than_it(shape):
    reference = noise(48, 48)
    current, expected = reference.copy(), set()
    for number, (x, y, w, h) in enumerate(SHAPES[shape]):
        dx, dy = number - 4, 3 - number % 3
        current[16 + y :, 16 + x :][:h, :w] = reference[16 + y + dy :, 16 + x + dx :][:h, :w]
        expected.add((16 + x, 16 + y, w, h, dx, dy))
    field = motiontool.estimate(current, reference, partitions=True)
    rows = field.table()[["x", "y", "w", "h", "dx", "dy"]].tolist()
    assert len(rows) == 8 + len(expected)
    assert expected <= set(rows)
    assert rows == sorted(rows, key=lambda row: (row[1], row[0]))
    # Seven shapes, each of which covers the macroblock once.
    assert field.points[1, 1] == pytest.approx(7 * 225)


def test_halves_predict_from_their_favoured_neighbour():
    reference = noise(16, 48)
    current = np.hstack([reference[:, 3:19], reference[:, 19:27], reference[:, 22:30], reference[:, 30:46]])
    field = motiontool.estimate(current, reference, partitions=True)
    assert field.table()[["w", "dx"]].tolist() == [(16, 3), (8, 3), (8, -2), (16, -2)]
    # Each vector is coded against the one on its left: differences of 12, 0, -20 and 0 quarter pixels.
    assert field.bits == sum(models.golomb_bits(difference) + 1 for difference in (12, 0, -20, 0))


def test_a_higher_qp_splits_less():
    reference, current = lumas(DEMO, frames=2)
    counts = [
        len(motiontool.estimate(current, reference, "epzs", partitions=True, qp=qp).table()) for qp in (5, 28, 51)
    ]
    assert counts[0] > counts[1] > counts[2] >= 99


@pytest.mark.parametrize("subpel", ["hfps", "model3"])
def test_the_rows_costs_are_true_with_their_rate(subpel):
    clip = [y[:61, :77] for y in lumas(DEMO, frames=3)]
    references = {-1: clip[0], 1: clip[2]}
    field = motiontool.estimate(
        clip[1], references, "ds", partitions=True, bipred=True, precision=4, subpel=subpel, qp=13
    )
    errors = np.abs(clip[1].astype(int) - motiontool.compensate(references, field))
    # λ is 1.03 here, so a vector's rate is its bits while they number under 28.
    assert field.cost.sum() - errors.sum() == pytest.approx(field.bits, abs=5)


def test_partitions_need_macroblocks():
    assert "16x16 macroblocks" in refusal("estimate", DEMO, "--partitions", "-b", 8)


@pytest.mark.parametrize(("refs", "bits"), [(1, [0]), (2, [1, 1]), (3, [1, 3, 3]), (5, [1, 3, 3, 5, 5])])
def test_a_reference_costs_the_bits_of_its_index(refs, bits):
    """H.264 codes ref_idx as te(v). A perfect match at rest costs only that, and two bits for the vector."""
    pictures = {-1 - number: noise(16, 16, number) for number in range(refs)}
    weight = (0.85 * 2 ** ((40 - 12) / 3)) ** 0.5
    costs = [motiontool.estimate(picture, pictures, qp=40).cost[0, 0] for picture in pictures.values()]
    assert costs == [int(weight * (2 + count)) for count in bits]


def test_several_later_references_lie_ever_further_ahead():
    clip = [noise(16, 16, seed) for seed in (0, 1, 2, 0)]
    assert next(motiontool.analyze(clip, distance=-2, refs=2)).field.table()[["ref", "cost"]].tolist() == [(3, 0)]


def test_a_cost_per_pixel_is_divided_by_each_rows_area():
    clip = lumas(DEMO, frames=2)
    total, mean = (motiontool.estimate(*clip, "ds", partitions=True, cost=cost).table() for cost in ("sad", "mad"))
    assert mean["cost"] == pytest.approx(total["cost"] / (total["w"] * total["h"]))
