"""Vectors from outside, on flat frames whose costs can be worked out by hand."""

from pathlib import Path

import numpy as np
import pytest

from helpers import rows_of, run_json, save, y4m_bytes

LEVELS = (10, 20, 50, 90)


@pytest.fixture(autouse=True)
def flat_clip():
    save("flat.y4m", y4m_bytes([np.full((16, 32), level, np.uint8) for level in LEVELS]))


def scored(text, *options):
    """The summary, and the reference, the cost and `given` of the two blocks of frame 2."""
    summary = run_json("estimate", "flat.y4m", "--vectors", save("log.csv", text), *options, "-o", "out")
    rows = [row for row in rows_of(Path("out/vectors.csv")) if row["frame"] == "2"]
    return summary, [(int(row["ref"]), float(row["cost"]), int(row["given"])) for row in rows]


def test_a_reference_index_counts_back_from_the_nearest():
    _, blocks = scored("frame,x,y,dx,dy,ref_idx\n2,0,0,0,0,0\n2,16,0,0,0,1")
    assert blocks == [(1, 30 * 256, 1), (0, 40 * 256, 1)]


def test_the_index_of_an_intra_block_gives_no_vector():
    summary, blocks = scored("frame,x,y,dx,dy,ref_idx\n2,0,0,5,0,-1\n2,16,0,0,0,0")
    assert [given for _, _, given in blocks] == [0, 1]
    assert summary["given_percent"] == pytest.approx(100 / 6)  # One of two blocks, in one of three frames.


def test_yuviews_first_list_is_earlier_and_its_second_later():
    _, blocks = scored("%;type;1;MVL0;vector\n%;type;2;MVL1;vector\n2;0;0;16;16;1;0;0\n2;16;0;16;16;2;0;0\n")
    assert blocks == [(1, 30 * 256, 1), (3, 40 * 256, 1)]


@pytest.mark.parametrize(("cost", "expected"), [("sad", 30 * 128), ("mad", 30), ("ssd", 900 * 128), ("mse", 900)])
def test_mean_costs_are_divided_by_the_blocks_own_area(cost, expected):
    _, blocks = scored("frame,x,y,w,h,dx,dy\n2,0,0,16,8,0,0", "--cost", cost)
    assert blocks[0][1] == expected


def test_the_share_of_references_that_were_inferred():
    # Frame 1 has only one frame before it, so of the four rows only that of frame 2 has a choice.
    rows = "frame,x,y,dx,dy,direction\n1,0,0,0,0,-1\n1,16,0,0,0,-1\n2,0,0,0,0,-1\n2,16,0,0,0,1"
    summary, blocks = scored(rows, "--refs", 2)
    assert summary["inferred_percent"] == 25
    assert [ref for ref, _, _ in blocks] == [1, 3]
