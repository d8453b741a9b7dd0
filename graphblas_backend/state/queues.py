"""First-in, first-out queues of messages, one for each port."""

import numpy as np

from ..arrays import Array, kernel
from ..engine import Simulation

_FIRST, _LAST = range(2)
_ACTIVE, _USED, _FREE, _HELD = range(4)


class Queues:
    """Linked lists in a shared pool, so that a round's time follows what it sends."""

    def __init__(self, sim: Simulation, ports: int, fields: int) -> None:
        self._memory = sim.memory
        self._ends = np.full((ports, 2), -1)
        self._active = np.empty(ports, np.int64)
        self._pool = np.empty((64, fields + 1), np.int64)  # The last column links the list.
        self._counts = np.array([0, 0, -1, 0])

    def push(self, ports: Array, items: Array) -> None:
        self._pool = self._memory.grown(self._pool, self._counts[_HELD] + len(ports), "queued messages")
        _push(
            np.ascontiguousarray(ports), np.ascontiguousarray(items), self._ends, self._active, self._pool, self._counts
        )

    def pop(self, most: int) -> tuple[Array, Array]:
        """Take up to ``most`` items from every queue, in the order of the ports."""
        active, _, _, held = self._counts.tolist()
        self._active[:active].sort()
        size = min(held, active * most)
        ports, items = np.empty(size, np.int64), np.empty((size, self._pool.shape[1] - 1), np.int64)
        count = _pop(most, self._ends, self._active, self._pool, self._counts, ports, items)
        return ports[:count], items[:count]


@kernel
def _push(ports: Array, items: Array, ends: Array, active: Array, pool: Array, counts: Array) -> None:
    link = pool.shape[1] - 1
    for i in range(len(ports)):
        cell = counts[_FREE]
        if cell >= 0:
            counts[_FREE] = pool[cell, link]
        else:
            cell = counts[_USED]
            counts[_USED] += 1
        for field in range(link):
            pool[cell, field] = items[i, field]
        pool[cell, link] = -1
        port = ports[i]
        if ends[port, _FIRST] < 0:
            ends[port, _FIRST] = cell
            active[counts[_ACTIVE]] = port
            counts[_ACTIVE] += 1
        else:
            pool[ends[port, _LAST], link] = cell
        ends[port, _LAST] = cell
    counts[_HELD] += len(ports)


@kernel
def _pop(most: int, ends: Array, active: Array, pool: Array, counts: Array, ports: Array, items: Array) -> int:
    link = pool.shape[1] - 1
    count = remaining = 0
    for i in range(counts[_ACTIVE]):
        port = active[i]
        cell, stop = ends[port, _FIRST], count + most
        while cell >= 0 and count < stop:
            ports[count] = port
            for field in range(link):
                items[count, field] = pool[cell, field]
            count += 1
            following = pool[cell, link]
            pool[cell, link], counts[_FREE] = counts[_FREE], cell
            cell = following
        ends[port, _FIRST] = cell
        if cell >= 0:
            active[remaining] = port
            remaining += 1
    counts[_ACTIVE] = remaining
    counts[_HELD] -= count
    return count
