"""First-in, first-out queues of messages, one for each port."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..kernels import kernel, record, records, state
from ..memory import Memory
from .lists import NodeList, node_list

_ENDS = record("first last")
_TOTALS = record("used free held")
_NONE = 0  # Cell 0 is never used, so that empty queues need no memory.


@state
class _Lists(NamedTuple):
    """Linked lists in a shared pool of cells. ``following`` links a queue, or the free cells."""

    ends: Any
    items: Array
    following: Array
    totals: Any
    busy: NodeList

    def new_cell(self) -> int:
        totals = self.totals[0]
        cell = totals.free
        if cell != _NONE:
            totals.free = self.following[cell]
        else:
            totals.used += 1
            cell = totals.used
        self.following[cell] = _NONE
        totals.held += 1
        return cell

    def free_cell(self, cell: int) -> None:
        totals = self.totals[0]
        self.following[cell], totals.free = totals.free, cell
        totals.held -= 1


class Queues:
    def __init__(self, memory: Memory, ports: int, fields: int) -> None:
        cells = np.empty((64, fields), np.int64), np.empty(64, np.int64)
        self._memory, self._held = memory, 0
        self._lists = _Lists(records(_ENDS, ports), *cells, records(_TOTALS), node_list(ports))

    def push(self, ports: Array, items: Array) -> None:
        self._held += len(ports)
        if self._held >= len((lists := self._lists).items):
            grown = (self._memory.grown(part, self._held + 1, "queued messages") for part in lists[1:3])
            self._lists = _Lists(lists.ends, next(grown), next(grown), lists.totals, lists.busy)
        if len(ports):
            _push(self._lists, np.ascontiguousarray(ports), np.ascontiguousarray(items))

    def pop(self, most: int) -> tuple[Array, Array]:
        """Take up to ``most`` items from every queue, in the order of the ports."""
        cells = self._lists.busy.cells
        cells[1 : cells[0] + 1].sort()
        size = min(self._held, int(cells[0]) * most)
        ports, items = np.empty(size, np.int64), np.empty((size, self._lists.items.shape[1]), np.int64)
        count = size and _pop(self._lists, most, ports, items)
        self._held -= count
        return ports[:count], items[:count]


@kernel
def _push(lists: _Lists, ports: Array, items: Array) -> None:
    for i in range(len(ports)):
        cell, ends = lists.new_cell(), lists.ends[ports[i]]
        for field in range(items.shape[1]):
            lists.items[cell, field] = items[i, field]
        if ends.first == _NONE:
            ends.first = cell
            lists.busy.add(ports[i])
        else:
            lists.following[ends.last] = cell
        ends.last = cell


@kernel
def _pop(lists: _Lists, most: int, ports: Array, items: Array) -> int:
    count = 0
    for i in range(lists.busy.restart()):
        port = lists.busy.at(i)
        ends, stop = lists.ends[port], count + most
        while ends.first != _NONE and count < stop:
            cell, ports[count] = ends.first, port
            for field in range(items.shape[1]):
                items[count, field] = lists.items[cell, field]
            ends.first = lists.following[cell]
            lists.free_cell(cell)
            count += 1
        if ends.first != _NONE:
            lists.busy.add(port)
    return count
