"""The memory limit of a run."""

import math
import weakref
from typing import Any

import numpy as np

from .arrays import Array
from .errors import MemoryLimitExceeded

_FEW_ROWS = 1 << 19  # A shorter array may grow eightfold.
_LIMIT_PER_ROW = 50_000  # Bytes. A run that may have fewer for each of the array's rows only doubles it.
_PIECE = 1 << 22  # Elements at a time, so that Ctrl-C need not wait for gigabytes.


class Memory:
    """Hands out the arrays that can outgrow the graph, and refuses before a limit is passed."""

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._used = 0

    def expect(self, size: float, purpose: str) -> None:
        """Refuse to go on unless ``size`` more bytes fit."""
        total = int(self._used + size)
        if total > self._limit:
            raise MemoryLimitExceeded(
                f"the run needs an estimated {total} bytes ({total / 2**20:,.1f} MiB) for {purpose}, "
                f"which is more than max_memory={int(self._limit)}"
            )

    def take(self, size: int, purpose: str) -> None:
        """Count ``size`` bytes against the limit for good."""
        self.expect(size, purpose)
        self._used += size

    def array(
        self, shape: int | tuple[int, ...], purpose: str, fill: float | None = None, dtype: Any = np.int64
    ) -> Array:
        """Return a new array that counts against the limit for as long as it lives."""
        size = math.prod(map(int, shape if isinstance(shape, tuple) else [shape])) * np.dtype(dtype).itemsize
        self.take(size, purpose)
        array = np.empty(shape, dtype)
        if fill is not None:
            for first in range(0, array.size, _PIECE):
                array.reshape(-1)[first : first + _PIECE] = fill
        weakref.finalize(array, self._release, size)
        return array

    def grown(self, array: Array, rows: int, purpose: str) -> Array:
        """Return the array itself if it has that many rows, or else a longer copy.

        Arrays of one length get one length again, whatever their width. Kernels check the room of only one of them.
        """
        if rows <= len(array):
            return array
        # Rows that are never used cost no time, and copies do. But they count against the limit.
        factor = 8 if len(array) < min(self._limit / _LIMIT_PER_ROW, _FEW_ROWS) else 2
        longer = self.array((max(rows, factor * len(array)), *array.shape[1:]), purpose, dtype=array.dtype)
        for first in range(0, len(array), _PIECE):
            longer[first : min(first + _PIECE, len(array))] = array[first : first + _PIECE]
        return longer

    def _release(self, size: int) -> None:
        self._used -= size
