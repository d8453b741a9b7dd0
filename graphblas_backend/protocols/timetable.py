"""Timers that nodes set before a phase begins."""

from bisect import bisect_right
from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import NEVER, NOBODY, Array, run_starts
from ..messages import Batch, Inbox
from ..phases import Protocol


class Timetable:
    """Item i is due in round ``rounds[i]``."""

    def __init__(self, items: Array, rounds: Array) -> None:
        order = np.argsort(rounds, kind="stable")
        starts = np.flatnonzero(run_starts(rounds[order]))
        self._items = items[order]
        self._rounds = rounds[order[starts]].tolist()
        self._starts = [*starts.tolist(), len(items)]
        self._next = 0

    def due(self, round: int) -> Array:
        at = self._next
        if at == len(self._rounds) or self._rounds[at] != round:
            return NOBODY
        self._next += 1
        return self._items[self._starts[at] : self._starts[at + 1]]

    def alarm(self, round: int) -> int:
        at = bisect_right(self._rounds, round)
        return self._rounds[at] if at < len(self._rounds) else NEVER

    def remaining(self) -> Array:
        return self._items[self._starts[self._next] :]


class Delayed(Protocol):
    """Run a protocol, and ``start`` each item in its own round. Item i belongs to the real node ``hosts[i]``."""

    def __init__(self, protocol: Protocol, hosts: Array, rounds: Array, start: Callable[[Array], None]) -> None:
        self._protocol, self._hosts, self._start = protocol, hosts, start
        self._timetable = Timetable(np.arange(len(hosts)), rounds)

    def send(self, round: int) -> Sequence[Batch]:
        if len(items := self._timetable.due(round)):
            self._start(items)
        return self._protocol.send(round)

    def receive(self, inbox: Inbox) -> None:
        self._protocol.receive(inbox)

    def waiting(self) -> Array:
        return np.append(self._hosts[self._timetable.remaining()], self._protocol.waiting())

    def alarm(self, round: int) -> int:
        return min(self._timetable.alarm(round), self._protocol.alarm(round))
