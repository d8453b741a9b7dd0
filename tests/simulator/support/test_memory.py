"""The memory limit."""

import math

import numpy as np
import pytest

from graphblas_backend.support.errors import MemoryLimitExceeded
from graphblas_backend.support.memory import Memory


def test_memory_is_returned_with_its_array():
    memory = Memory(1000)
    array = memory.array(100, "one")
    with pytest.raises(MemoryLimitExceeded, match="1600 bytes.*for two.*max_memory=1000"):
        memory.array(100, "two")
    del array
    assert len(memory.array(100, "two")) == 100


@pytest.mark.parametrize("limit", [2**31, math.inf])
def test_arrays_of_one_length_keep_one_length(limit):
    memory = Memory(limit)
    for rows in (1, 100, 10_000, 30_000, 300_000, 600_000):
        narrow, wide = np.arange(rows, dtype=np.int32), np.ones((rows, 9), np.int64)
        longer = [memory.grown(array, rows + 1, "a test") for array in (narrow, wide)]
        assert len(longer[0]) == len(longer[1]) > rows
        assert np.array_equal(longer[0][:rows], narrow)
