"""Timers that nodes set during a compiled phase, listed by round."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..kernels import record, records, state
from ..memory import Memory

_CELL = record("node following")
_TOTALS = record("held free wanted")
_END = 0  # Cell 0 is never used.


@state
class Calendar(NamedTuple):
    """A linked list of nodes for each round, from its ``first`` cell on. ``following`` also links the free cells."""

    first: Array
    cells: Any
    totals: Any

    def has_room(self, timers: int) -> bool:
        self.totals[0].wanted = self.totals[0].held + timers + 1
        return bool(self.totals[0].wanted <= len(self.cells))

    def size(self) -> int:
        return self.totals[0].held

    def set(self, node: int, round: int) -> None:
        totals = self.totals[0]
        totals.held, at = totals.held + 1, totals.free or totals.held + 1
        cell = self.cells[at]
        totals.free = cell.following if totals.free else _END
        cell.node, cell.following, self.first[round] = node, self.first[round], at

    def is_due(self, round: int) -> bool:
        return bool(round < len(self.first) and self.first[round] != _END)

    def go_off(self, round: int) -> int:
        """Remove one of the timers that are due, and return its node."""
        totals, at = self.totals[0], self.first[round]
        cell = self.cells[at]
        self.first[round], cell.following = cell.following, totals.free
        totals.held, totals.free = totals.held - 1, at
        return cell.node

    def grown(self, memory: Memory) -> "Calendar":
        return self._replace(cells=memory.grown(self.cells, self.totals[0]["wanted"], "the nodes' timers"))


def empty_calendar(last_round: int, timers: int) -> Calendar:
    return Calendar(np.zeros(last_round + 1, np.int64), np.empty(timers + 1, _CELL), records(_TOTALS))
