"""The pool hands memory out again, but never while an array still uses it."""

import numpy as np
import pytest

from motiontool.core import pool

pytestmark = pytest.mark.compiled
WORD = np.dtype(np.uint16)


def test_memory_is_used_again_and_cleared():
    first = pool.empty((37, 101), WORD)
    first[...] = 7
    address = first.ctypes.data
    del first
    second = pool.zeros((37, 101), WORD)
    assert second.ctypes.data == address
    assert not second.any()


def test_a_view_keeps_its_memory():
    view = pool.zeros((37, 101), WORD)[5:]
    for _ in range(3):
        pool.empty((37, 101), WORD)[...] = 7
    assert not view.any()


def test_more_arrays_than_the_pool_keeps_stay_apart():
    for _ in range(3):
        arrays = [pool.empty((1000 + number % 3, 1000), WORD) for number in range(50)]
        for number, array in enumerate(arrays):
            array[...] = number
        assert all((array == number).all() for number, array in enumerate(arrays))
