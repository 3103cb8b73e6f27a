import threading
import time
from contextlib import closing
from itertools import count, islice

import pytest

from motiontool.analysis.stages import read_ahead, side_by_side, width_for


def test_results_keep_their_order_when_later_items_finish_first():
    def slow(number):
        time.sleep(0.002 * (5 - number % 5))
        return number * number

    assert list(side_by_side(slow, range(20), 4)) == [number * number for number in range(20)]


def test_as_many_items_are_under_way_as_the_stage_is_wide():
    """The barrier opens only for six threads at once."""
    barrier = threading.Barrier(6, timeout=30)
    assert sorted(side_by_side(lambda _: barrier.wait(), range(6), 6)) == list(range(6))


@pytest.mark.parametrize(("stage", "most"), [(lambda items: side_by_side(str, items, 3), 14), (read_ahead, 12)])
def test_a_stage_reads_only_a_few_items_ahead(stage, most):
    endless = count()
    with closing(stage(endless)) as results:
        assert len(list(islice(results, 10))) == 10
    assert next(endless) <= most


def test_a_failure_comes_in_its_place_and_stops_the_others():
    stop, seen = threading.Event(), []
    with pytest.raises(ZeroDivisionError):
        for value in side_by_side(lambda number: 6 // (3 - number), range(9), 4, stop):
            seen.append(value)
    assert seen == [2, 3, 6]
    assert stop.is_set()


def test_memory_and_not_only_the_cores_limits_a_stage():
    assert width_for(64, 1920 * 1080, 4 << 20) == 32
    assert width_for(64, 3840 * 2160, 64 << 20) == 2
    assert width_for(64, 176 * 144, 1) == 1
