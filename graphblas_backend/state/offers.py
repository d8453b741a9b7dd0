"""The offers that a node is holding, each a length for a range of slots."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import NEVER, Array
from ..kernels import inlined, record, records, state
from ..memory import Memory

_CELL = record("low high length origin following", is_sent=bool)
_TOTALS = record("used free wanted")
NONE = 0  # Cell 0 is never used.


@state
class HeldOffers(NamedTuple):
    """A linked list for each node, which starts at its ``first`` cell. ``following`` also links the free cells."""

    first: Array
    cells: Any
    totals: Any

    def has_room(self, offers: int) -> bool:
        self.totals[0].wanted = self.totals[0].used + offers + 1
        return bool(self.totals[0].wanted <= len(self.cells))

    def hold(self, node: int, low: int, high: int, length: int, origin: int) -> None:
        totals = self.totals[0]
        at = totals.free
        if at != NONE:
            totals.free = self.cells[at].following
        else:
            totals.used += 1
            at = totals.used
        cell = self.cells[at]
        cell.low, cell.high, cell.length, cell.origin, cell.is_sent = low, high, length, origin, False
        cell.following, self.first[node] = self.first[node], at

    def best(self, node: int, slot: int) -> tuple[int, int]:
        """Return the cell of the best offer for a slot, and the next slot at which that could change.

        Slots are asked for in rising order, so this also drops the offers that can no longer win.
        """
        best, at = NONE, self.first[node]
        while at != NONE:
            cell = self.cells[at]
            if cell.low <= slot < cell.high and (best == NONE or _beats(cell, self.cells[best])):
                best = at
            at = cell.following
        covered = slot if best == NONE else self.cells[best].high
        change, previous, at = NEVER, NONE, self.first[node]
        while at != NONE:
            cell, following = self.cells[at], self.cells[at].following
            if at != best and cell.low <= slot and cell.high <= covered:
                if previous == NONE:
                    self.first[node] = following
                else:
                    self.cells[previous].following = following
                cell.following, self.totals[0].free = self.totals[0].free, at
            else:
                if at != best:
                    change = min(change, cell.low if cell.low > slot else covered)
                previous = at
            at = following
        return best, change

    def grown(self, memory: Memory) -> "HeldOffers":
        return self._replace(
            cells=memory.grown(self.cells, self.totals[0]["wanted"], "offers on their way up the tree")
        )


@inlined
def _beats(cell: Any, other: Any) -> bool:
    """Order offers by what they say, so that the order of their arrival plays no part."""
    if cell.length != other.length:
        return bool(cell.length < other.length)
    if cell.high != other.high:
        return bool(cell.high > other.high)
    return bool(cell.is_sent if cell.is_sent != other.is_sent else cell.origin < other.origin)


def no_offers(n: int) -> HeldOffers:
    return HeldOffers(np.zeros(n, np.int64), np.empty(1024, _CELL), records(_TOTALS))
