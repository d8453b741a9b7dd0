"""A priority queue of pairs for each node, all in one arena.

A node's region has its smallest few pairs at the front, in falling order, and the rest
unsorted at the back. Thousands of binary heaps would miss the cache at every level.
The split is only storage: pairs come out in exact order.
"""

import math

from ..arrays import Array, kernel

BASE, ROOM, HOT, COLD, PIVOT, PIVOT_TIE = range(6)  # A node's row. The front has the pairs up to the pivot.
COLUMNS = 6
_FEW = 8


@kernel
def relocate(rows: Array, arena: Array, node: int, base: int, room: int) -> None:
    """Move a node's pairs to a larger region."""
    old, end = rows[node, BASE], rows[node, BASE] + rows[node, ROOM]
    for column in range(2):
        for at in range(rows[node, HOT]):
            arena[base + at, column] = arena[old + at, column]
        for at in range(1, rows[node, COLD] + 1):
            arena[base + room - at, column] = arena[end - at, column]
    rows[node, BASE], rows[node, ROOM] = base, room


@kernel
def _insert(arena: Array, base: int, at: int, first: int, second: int) -> None:
    while at > base and arena[at - 1, 0] <= first and (arena[at - 1, 0] < first or arena[at - 1, 1] < second):
        arena[at, 0], arena[at, 1] = arena[at - 1, 0], arena[at - 1, 1]
        at -= 1
    arena[at, 0], arena[at, 1] = first, second


@kernel
def push(rows: Array, arena: Array, node: int, first: int, second: int) -> None:
    """Add a pair to a region that has room."""
    base, hot, pivot = rows[node, BASE], rows[node, HOT], rows[node, PIVOT]
    at = base + rows[node, ROOM] - rows[node, COLD] - 1
    if first > pivot or (first == pivot and second > rows[node, PIVOT_TIE]):
        arena[at, 0], arena[at, 1] = first, second
        rows[node, COLD] += 1
    elif hot * hot > 64 * (rows[node, COLD] + _FEW):  # Too long to keep sorted: start over.
        arena[at, 0], arena[at, 1] = first, second
        for back in range(1, hot + 1):
            arena[at - back, 0], arena[at - back, 1] = arena[base + hot - back, 0], arena[base + hot - back, 1]
        rows[node, COLD] += hot + 1
        rows[node, HOT], rows[node, PIVOT] = 0, -1
    else:
        _insert(arena, base, base + hot, first, second)
        rows[node, HOT] += 1


@kernel
def refill(rows: Array, arena: Array, node: int) -> None:
    """Fill an empty front with the pairs up to the least of some samples, or with all if they are few."""
    base, cold = rows[node, BASE], rows[node, COLD]
    end = base + rows[node, ROOM]
    start, few = end - cold, cold <= _FEW
    pivot, tie = arena[start, 0], arena[start, 1]
    for at in range(start, end, 1 if few else int(1.5 * math.sqrt(cold))):
        if (arena[at, 0] < pivot or (arena[at, 0] == pivot and arena[at, 1] < tie)) != few:
            pivot, tie = arena[at, 0], arena[at, 1]
    hot = 0
    for at in range(start, end):
        if arena[at, 0] <= pivot and (arena[at, 0] < pivot or arena[at, 1] <= tie):
            first, second = arena[at, 0], arena[at, 1]
            arena[at, 0], arena[at, 1] = arena[start + hot, 0], arena[start + hot, 1]
            _insert(arena, base, base + hot, first, second)
            hot += 1
    rows[node, HOT], rows[node, COLD], rows[node, PIVOT], rows[node, PIVOT_TIE] = hot, cold - hot, pivot, tie
