"""A priority queue for each node, of pairs of non-negative integers. The least pair comes out first.

All queues lie in one array, the *arena*, where each node has a *region*. The *front* of a region has
the pairs up to a *pivot*, sorted in falling order, and its *back* has the rest, unsorted. That is
for speed alone: thousands of binary heaps would miss the cache at every level.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..support.jit import inlined, prefetch, record, records, state
from ..support.memory import Memory
from .node_list import NodeList, node_list

REGION = record("first room front back pivot pivot_tie")
"""Where a region starts, its length, how many pairs are at either end, and the two halves of the pivot."""

_PAIR = record("first second")
_TOTALS = record("used wanted held")
_FEW = 8
_PURPOSE = "unannounced distances"


@inlined
def _is_less(first: int, second: int, other_first: int, other_second: int) -> bool:
    """Compare two pairs. As a trick to avoid a branch, a smaller second half takes one off the first."""
    return first - (second < other_second) < other_first


@state
class PriorityQueues(NamedTuple):
    """The queues of all nodes.

    ``totals`` is one record: how much of the arena is ``used`` and ``wanted``, and how many pairs are ``held``.
    ``push`` lists a node in ``pending`` when its queue stops being empty. Whoever pops takes it off.
    """

    regions: Any
    arena: Any
    totals: Any
    pending: NodeList

    def held(self, node: int) -> int:
        """Return the length of a node's queue."""
        return self.regions[node].front + self.regions[node].back

    def make_room(self, node: int) -> bool:
        """Make sure that a node can take a pair, by moving it to a larger region. False if the arena is full."""
        region, totals, arena = self.regions[node], self.totals[0], self.arena
        if self.held(node) < region.room:
            return True
        base, room = totals.used, max(2, 2 * region.room)
        totals.wanted = base + room
        if base + room > len(arena):
            return False
        for at in range(region.front):
            arena[base + at] = arena[region.first + at]
        for at in range(1, region.back + 1):
            arena[base + room - at] = arena[region.first + region.room - at]
        region.first, region.room, totals.used = base, room, base + room
        return True

    def push(self, node: int, first: int, second: int) -> None:
        """Add a pair to a node's queue, after ``make_room``."""
        region, arena = self.regions[node], self.arena
        if not self.held(node):
            self.pending.add(node)
        self.totals[0].held += 1
        base, front = region.first, region.front
        at = base + region.room - region.back - 1  # The next free place at the back.
        if _is_less(region.pivot, region.pivot_tie, first, second):
            arena[at].first, arena[at].second = first, second
            region.back += 1
        elif front * front > 64 * (region.back + _FEW):  # The front is too long to keep sorted: move it back.
            arena[at].first, arena[at].second = first, second
            for i in range(1, front + 1):
                arena[at - i] = arena[base + front - i]
            region.front = 0
            region.back += front + 1
            region.pivot = -1
        else:
            self.sort_in(base, base + front, first, second)
            region.front += 1

    def pop(self, node: int) -> tuple[int, int]:
        """Take the least pair of a node that has one, and any copies of it."""
        region, arena = self.regions[node], self.arena
        if not region.front:
            self.refill(region)
        at = region.first + region.front - 1
        first, second = arena[at].first, arena[at].second
        while at > region.first and arena[at - 1].second == second and arena[at - 1].first == first:
            at -= 1
        self.totals[0].held -= region.first + region.front - at
        region.front = at - region.first
        return first, second

    def least(self, node: int) -> int:
        """Return the first half of the pair that ``pop`` would take."""
        region = self.regions[node]
        if not region.front:
            self.refill(region)
        return self.arena[region.first + region.front - 1].first

    def fetch_front(self, node: int) -> None:
        """For speed alone: prefetch the least pairs of a node."""
        region = self.regions[node]
        for at in range(1, min(region.front, 16), 4):
            prefetch(self.arena, region.first + region.front - at)

    def upcoming(self, node: int) -> range:
        """Return where a few of a node's least pairs lie in the arena."""
        region = self.regions[node]
        if region.back and not region.front:
            self.refill(region)
        return range(region.first + max(0, region.front - 2 * _FEW), region.first + region.front)

    def is_time_to_fetch(self, node: int) -> bool:
        """Be true after every few pops, and so before the pairs that were ``upcoming`` have run out."""
        return self.regions[node].front % _FEW == 0

    def sort_in(self, base: int, at: int, first: int, second: int) -> None:
        """Insert a pair into the front that runs from ``base`` to before ``at``."""
        arena = self.arena
        while at > base and _is_less(arena[at - 1].first, arena[at - 1].second, first, second):
            arena[at] = arena[at - 1]
            at -= 1
        arena[at].first, arena[at].second = first, second

    def refill(self, region: Any) -> None:
        """Fill an empty front with the pairs up to the least of some samples, or with all if they are few."""
        arena, base, back = self.arena, region.first, region.back
        end = base + region.room
        start = end - back
        are_few = back <= _FEW
        pivot, tie = arena[start].first, arena[start].second
        for at in range(start, end, 1 if are_few else int(1.5 * math.sqrt(back))):
            is_less = _is_less(arena[at].first, arena[at].second, pivot, tie)
            if (are_few and not is_less) or (is_less and not are_few):
                pivot, tie = arena[at].first, arena[at].second
        front = 0
        for at in range(start, end):
            first, second = arena[at].first, arena[at].second
            if first <= pivot and (first < pivot or second <= tie):
                arena[at] = arena[start + front]
                self.sort_in(base, base + front, first, second)
                front += 1
        region.front, region.back = front, back - front
        region.pivot, region.pivot_tie = pivot, tie

    def list_all_pending(self) -> None:
        """In Python: make ``pending`` whole again, after a protocol has dropped nodes from it."""
        nodes = np.flatnonzero(self.regions["front"] + self.regions["back"])
        self.pending.cells[: len(nodes) + 1] = np.append(len(nodes), nodes)

    def grown(self, memory: Memory) -> "PriorityQueues":
        """Return these queues with the room that ``make_room`` last lacked."""
        return self._replace(arena=memory.grown(self.arena, self.totals[0]["wanted"], _PURPOSE))


def empty_priority_queues(memory: Memory, n: int, nodes: range = range(0), room: int = 0) -> PriorityQueues:
    """Return empty queues for n nodes. Some ``nodes`` may get ``room`` at once, so that they seldom have to move."""
    regions, used = records(REGION, n), len(nodes) * room
    if used:
        own = regions[nodes.start : nodes.stop]
        own["first"], own["room"] = room * np.arange(len(nodes)), room
    arena = memory.array(used + used // 8 + 4 * n + 1024, _PURPOSE, dtype=_PAIR)
    return PriorityQueues(regions, arena, records(_TOTALS, used=used), node_list(n))
