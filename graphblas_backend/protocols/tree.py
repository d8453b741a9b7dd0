"""Leader election and a breadth-first spanning tree in each component, in O(D) rounds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import NEVER, NOBODY, Array, kernel
from ..engine import Simulation
from ..formats import Field, Format
from ..messages import Batch, Inbox
from ..phases import Ending, Protocol, Scheduled
from ..state.forest import Forest
from .termination import Silence

_KIND = Field(2)
_JOIN, _ECHO, _DONE = range(3)


class Tree(Forest):
    """Spanning trees, which can tell their nodes when a phase is over."""

    def after(self, rounds: Array | int) -> Ending:
        """End a phase after a number of rounds that the members know."""
        return Scheduled(np.where(self.members & (self.net.degree > 0), rounds, 0))

    def when_quiet(self, bound: Array | int = NEVER) -> Ending:
        """End a phase once it is found to be over, or after ``bound`` rounds."""
        return Silence(self, bound)


def scramble(ids: Array, bits: int) -> Array:
    """Permute ids by a fixed rule, so that ids in a row do not win contests in a row."""
    mask = (1 << bits) - 1
    for factor in (0x3C6EF35F, 0x2545F491, 0x1B873593):
        ids = (ids * factor + 0x5851F42D) & mask
        ids ^= ids >> ((bits + 1) // 2)
    return ids


def spanning_tree(sim: Simulation, root: int | None = None) -> Tree:
    """Span the component of ``root``, or every component from a leader that it elects."""
    election = _Election(sim, np.arange(sim.net.n) if root is None else np.array([root]))
    sim.run("spanning tree", election, Scheduled(election.end))
    members = election.depth >= 0
    return Tree(sim.net, election.parent, election.level, np.maximum(election.depth, 0), members)


class _Election(Protocol):
    """Candidates flood their names, and a node joins the best wave that has reached it.

    Two rounds after joining, a node knows its children; it echoes once they all have.
    Only the best wave can echo home, and its root then floods the depth.
    """

    def __init__(self, sim: Simulation, candidates: Array) -> None:
        n, id = sim.net.n, sim.net.id
        self._sim = sim
        self._join = Format({"kind": _KIND, "leader": id, "parent": id})
        self._echo = Format({"kind": _KIND, "leader": id, "depth": id})
        self._done = Format({"kind": _KIND, "depth": id})
        self.parent, self.level, self.depth = np.full(n, -1), np.full(n, -1), np.full(n, -1)
        self.end = np.zeros(n, np.int64)
        self._leader = np.full(n, NEVER)
        self._leader[candidates] = scramble(candidates, id.bits)
        self.level[candidates] = 0
        self._unheard = np.zeros(n, np.int64)  # Children yet to echo; -1 once the node itself has.
        self._deepest = np.zeros(n, np.int64)
        self._roots = np.empty(n, np.int64)
        self._joining, self._joined, self._settled = candidates, NOBODY, NOBODY
        self._echoed = self._telling = NOBODY

    def send(self, round: int) -> Sequence[Batch]:
        sim, batches, joining = self._sim, [], self._joining
        due = [nodes for nodes in (self._settled, self._echoed) if len(nodes)]
        self._settled, self._joined, self._joining, self._echoed = self._joined, joining, NOBODY, NOBODY
        if len(joining):
            payload = _join_messages(joining, self._leader, self.parent, np.empty((len(joining), 3), np.int64))
            batches.append(Batch(sim.neighbours, self._join, joining, payload))
        if due:
            ready = np.concatenate(due)
            ready.sort()
            payload = np.empty((len(ready), 3), np.int64)
            count, complete = _echo_messages(
                ready, round, self._leader, self.parent, self.level, self._unheard, self._deepest, payload, self._roots
            )
            if complete:
                roots = self._roots[:complete]
                self.depth[roots] = self._deepest[roots]
                self.end[roots] = (round - 1 + self.depth[roots]) * (self.depth[roots] > 0)
                self._telling = np.append(self._telling, roots)
            if count:
                batches.append(sim.unicast(self._echo, ready[:count], self.parent[ready[:count]], payload[:count]))
        if len(telling := self._telling):
            self._telling = NOBODY
            payload = self._done.pack(len(telling), _DONE, self.depth[telling])
            batches.append(Batch(sim.neighbours, self._done, telling, payload))
        return batches

    def receive(self, inbox: Inbox) -> None:
        (_, format, senders, payload), nodes = inbox.batch, inbox.receiver
        if format is self._echo:
            _hear_echoes(inbox.message, nodes, payload, self._leader, self._unheard, self._deepest)
            self._echoed = nodes
            return
        fresh = np.empty(len(nodes), np.int64)
        heard = inbox.message, nodes, senders, payload, inbox.round, fresh, self.parent, self.level
        if format is self._join:
            self._joining = fresh = fresh[: _hear_joins(*heard, self._leader, self._unheard, self._deepest)]
        else:
            self._telling = fresh = fresh[: _hear_depth(*heard, self.depth, self.end)]
        fresh.sort()

    def alarm(self, round: int) -> int:
        return round + 1 if len(self._settled) or len(self._joined) else NEVER


@kernel
def _join_messages(nodes: Array, leader: Array, parent: Array, payload: Array) -> Array:
    for i in range(len(nodes)):
        node = nodes[i]
        payload[i, 0], payload[i, 1], payload[i, 2] = _JOIN, leader[node], parent[node] if parent[node] >= 0 else node
    return payload


@kernel
def _hear_joins(
    message: Array, receiver: Array, sender: Array, payload: Array, round: int, fresh: Array,
    parent: Array, level: Array, leader: Array, unheard: Array, deepest: Array,
) -> int:  # fmt: skip
    count = 0
    for i in range(len(message)):
        node, wave = receiver[i], payload[message[i], 1]
        if wave < leader[node]:
            if level[node] != round:
                fresh[count] = node
                count += 1
            leader[node], parent[node], unheard[node] = wave, sender[message[i]], 0
            level[node] = deepest[node] = round
        elif wave == leader[node] and payload[message[i], 2] == node:
            unheard[node] += 1
    return count


@kernel
def _hear_echoes(
    message: Array, receiver: Array, payload: Array, leader: Array, unheard: Array, deepest: Array
) -> None:
    for i in range(len(message)):
        node = receiver[i]
        if payload[message[i], 1] == leader[node]:
            unheard[node] -= 1
            deepest[node] = max(deepest[node], payload[message[i], 2])


@kernel
def _echo_messages(
    nodes: Array, round: int, leader: Array, parent: Array, level: Array, unheard: Array, deepest: Array,
    payload: Array, roots: Array,
) -> tuple[int, int]:  # fmt: skip
    """Of the nodes whose subtree is complete, move the roots to ``roots`` and the rest to the front. Count both."""
    count = complete = 0
    for i in range(len(nodes)):
        node = nodes[i]
        if unheard[node] or level[node] + 3 > round:
            continue
        unheard[node] = -1
        if parent[node] < 0:
            roots[complete] = node
            complete += 1
        else:
            nodes[count] = node
            payload[count, 0], payload[count, 1], payload[count, 2] = _ECHO, leader[node], deepest[node]
            count += 1
    return count, complete


@kernel
def _hear_depth(
    message: Array, receiver: Array, sender: Array, payload: Array, round: int, fresh: Array,
    parent: Array, level: Array, depth: Array, end: Array,
) -> int:  # fmt: skip
    count = 0
    for i in range(len(message)):
        node = receiver[i]
        if parent[node] == sender[message[i]]:
            depth[node] = payload[message[i], 1]
            end[node] = round + depth[node] - level[node]
            if depth[node] > level[node]:
                fresh[count] = node
                count += 1
    return count
