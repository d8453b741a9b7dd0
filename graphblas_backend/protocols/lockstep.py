"""Bellman-Ford with first-in, first-out queues: limited in hops, or not."""

from collections.abc import Sequence

import numpy as np

from ..arrays import NEVER, Array
from ..engine import Simulation
from ..formats import Format
from ..messages import Batch, Inbox
from ..phases import Protocol
from ..state.queues import Queues
from .search import Search

_ALL = 1 << 31


class Outboxes:
    """One queue for each real node, shared by the virtual nodes that it hosts."""

    def __init__(self, sim: Simulation, search: Search, format: Format) -> None:
        self._channel, self._format = search.channel, format
        self._fit = sim.fit(format, search.channel)
        self._queues = Queues(sim.memory, sim.net.n, len(format.fields) + 1)

    def push(self, senders: Array, payload: Array) -> None:
        speaks = self._channel.start[senders] < self._channel.start[senders + 1]
        self._queues.push(self._channel.host[senders[speaks]], np.column_stack([senders, payload])[speaks])

    def send(self) -> Sequence[Batch]:
        _, items = self._queues.pop(self._fit)
        return (Batch(self._channel, self._format, items[:, 0].copy(), items[:, 1:].copy()),)


class HopLimited(Protocol):
    """Run a seeded search for exactly ``hops`` steps, which gives the best paths of that many edges.

    A step is long enough for a host to send a label for each of ``sources`` keys, a
    count that the nodes know. So this takes O(hops * sources) rounds with any weights.
    """

    def __init__(self, sim: Simulation, search: Search, hops: int, sources: Array) -> None:
        self._sim, self._search = sim, search
        self._outboxes = Outboxes(sim, search, search.format)
        self._step = np.maximum(1, -(-sources * search.channel.crowd // search.fit))
        self.bound = hops * self._step
        self._next_step = NEVER

    def send(self, round: int) -> Sequence[Batch]:
        hosts = self._search.pending().copy()
        steps = -(-(round - 1) // self._step[hosts]) * self._step[hosts] + 1
        in_time = steps <= self.bound[hosts]
        self._sim.keep_busy(hosts[in_time], steps[in_time])
        if np.count_nonzero(due := in_time & (steps == round)):
            self._outboxes.push(*self._search.announce(_ALL, due))
        self._next_step = int(steps[in_time & ~due].min(initial=NEVER))
        return self._outboxes.send()

    def receive(self, inbox: Inbox) -> None:
        self._search.receive(inbox)

    def alarm(self, round: int) -> int:
        return self._next_step


class InArrivalOrder(Protocol):
    """Run a search whose labels go out in the order in which they improved."""

    def __init__(self, sim: Simulation, search: Search) -> None:
        self._search, self._outboxes = search, Outboxes(sim, search, search.format)

    def send(self, round: int) -> Sequence[Batch]:
        self._outboxes.push(*self._search.announce(_ALL))
        return self._outboxes.send()

    def receive(self, inbox: Inbox) -> None:
        self._search.receive(inbox)
