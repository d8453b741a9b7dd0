"""Find the edges that close a cycle with the shortest-path trees of a table of labels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import NOBODY, Array, kernel, least_per_group, spread
from ..channel import Channel
from ..engine import Simulation
from ..formats import Field, Format
from ..messages import Batch, Inbox
from ..network import Arcs, Network
from ..phases import Protocol
from ..state.labels import Labels, locate
from .casts import exchange
from .tree import Tree

_PURPOSE = "candidate cycles"


class Closings(NamedTuple):
    """The edge from ``node`` to ``partner``, and the paths from both to ``key``'s source, weigh ``length``.

    A ``local`` cycle needs no paths: it is a self-loop or a pair of parallel edges.
    """

    node: Array
    partner: Array
    key: Array
    length: Array
    local: Array

    def take(self, which: Array) -> "Closings":
        return Closings(*(column[which] for column in self))

    def join(self, other: "Closings") -> "Closings":
        return Closings(*map(np.concatenate, zip(self, other, strict=True))) if len(other.node) else self

    def lightest_per_node(self) -> "Closings":
        return self.take(least_per_group(self.node, self.length))


def local_cycles(net: Network, keys: Array) -> Closings:
    """Return the lightest cycle that each node can see among its own edges."""
    loops = np.flatnonzero(net.loop < net.infinity)
    pairs = np.flatnonzero((net.spare < net.infinity) & (not net.directed))
    node, partner = np.append(loops, net.arcs.tail[pairs]), np.append(loops, net.arcs.head[pairs])
    length = np.append(net.loop[loops], net.arcs.weight[pairs] + net.spare[pairs])
    return Closings(node, partner, keys[node], length, np.ones(len(node), bool)).lightest_per_node()


def closing_arcs(
    sim: Simulation, tree: Tree, arcs: Arcs, to_sources: Labels, keys: Array, key: Field, distance: Field
) -> Closings:
    """Each node asks its successors how far they are from coming back to it."""
    question, nodes = Format({"key": key}), np.flatnonzero(tree.members)
    asked = exchange(sim, "closing arcs: ask", tree, Batch(Channel.along(arcs), question, nodes, keys[nodes, None]))
    length = to_sources.values_at(asked.receiver, asked.field("key")) + asked.value
    found = length < to_sources.infinity
    answer = Format({"length": distance})
    batch = sim.unicast(answer, asked.receiver[found], asked.sender[found], answer.pack(found.sum(), length[found]))
    told = exchange(sim, "closing arcs: answer", tree, batch)
    nodes = told.receiver
    return Closings(
        nodes, told.sender, keys[nodes], told.field("length"), np.zeros(len(nodes), bool)
    ).lightest_per_node()


class ClosingEdges(Protocol):
    """Nodes stream their labels along ``arcs``, and neighbours pair them with their own.

    If the labels have no tags, an edge counts when it is not in the source's tree, and a
    node keeps its lightest. If they have first hops, an edge counts when it closes a
    cycle through the source itself, and a node keeps its lightest for each source. Then
    neighbours must have the same sources, so that a label's turn tells its place in the list.
    """

    def __init__(
        self,
        sim: Simulation,
        arcs: Arcs,
        labels: Labels,
        key: Field,
        distance: Field,
        lists: tuple[Array, Array] | None = None,
    ) -> None:
        self._sim, self._labels, self._channel = sim, labels, Channel.along(arcs)
        self._per_source = len(labels.tag) > 0
        self._format = Format({"key": key, "distance": distance, "mark": Field.up_to(sim.net.n)}, value="distance")
        self._fit = sim.fit(self._format)
        self.start, self.keys = lists or labels.keys_by_node()
        self._sending = np.flatnonzero(np.diff(self._channel.start))
        size = len(self.keys) if self._per_source else sim.net.n
        self._length = sim.memory.array(size, _PURPOSE, labels.infinity, labels.dtype)
        self._partner = sim.memory.array(size, _PURPOSE, -1, np.int32)
        self._key, self._place = np.zeros(sim.net.n, np.int64), NOBODY

    def send(self, round: int) -> Sequence[Batch]:
        labels, sent = self._labels, (round - 1) * self._fit
        self._sending = nodes = self._sending[self.start[self._sending] + sent < self.start[self._sending + 1]]
        first = self.start[nodes] + sent
        which, at = spread(first, np.minimum(first + self._fit, self.start[nodes + 1]))
        nodes, keys, self._place = nodes[which], self.keys[at], at - first[which] + sent
        slots = labels.find(nodes, keys)
        mark = labels.tag[slots] if self._per_source else labels.parent[slots] + 1
        return (
            Batch(self._channel, self._format, nodes, self._format.pack(len(nodes), keys, labels.value[slots], mark)),
        )

    def receive(self, inbox: Inbox) -> None:
        labels = self._labels
        _pair(
            inbox.message, inbox.receiver, inbox.value, inbox.batch.ports, inbox.batch.payload, self._place, self.start,
            labels.code, labels.row, labels.value, labels.parent, labels.tag, self._length, self._partner, self._key,
        )  # fmt: skip

    def run(self, tree: Tree) -> Closings:
        """Return what the nodes found, by node and then by key."""
        self._sim.run("closing edges", self, tree.when_quiet())
        found = np.flatnonzero(self._length < self._labels.infinity)
        nodes, keys = found, self._key
        if self._per_source:
            nodes, keys = np.repeat(np.arange(self._sim.net.n), np.diff(found.searchsorted(self.start))), self.keys
        return Closings(nodes, self._partner[found], keys[found], self._length[found], np.zeros(len(found), bool))


@kernel
def _pair(
    message: Array, receiver: Array, value: Array, senders: Array, payload: Array, place: Array, start: Array,
    codes: Array, row: Array, distance: Array, parent: Array, tag: Array,
    length: Array, partner: Array, best_key: Array,
) -> None:  # fmt: skip
    n = len(best_key)
    for i in range(len(message)):
        node, sender, key, mark = receiver[i], senders[message[i]], payload[message[i], 0], payload[message[i], 2]
        slot = locate(codes, row, n, node, key)
        at = start[node] + place[message[i]] if len(tag) else node
        total = value[i] + distance[slot]
        if total >= length[at]:  # As it always is when the node has no label.
            continue
        if len(tag):
            own = tag[slot]
            if own == mark or (mark == n and own == node) or (own == n and mark == sender):
                continue
        elif parent[slot] == sender or mark == node + 1:
            continue
        length[at], partner[at], best_key[node] = total, sender, key
