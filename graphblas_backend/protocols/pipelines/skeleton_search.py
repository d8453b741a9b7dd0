"""Dijkstra's search on a skeleton whose arcs stay where they were found, at their heads.

In each *step* the least label that is not yet settled goes up the spanning tree, and the root sends it back down.
Its holder settles it, and every holder relaxes its own arc from there, if it has one. A node sends a step's minimum up
once all its children have, so no node needs a clock.

Several searches, each under a *key*, share the links and keep their order on each. With k holders and K keys on a
tree of depth d, all this takes O(k·(d + K)) rounds, however many arcs there are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engine.protocol import Protocol
from ...engine.simulation import Simulation
from ...model.batches import Batch, Inbox
from ...model.channels import Channel
from ...model.formats import UNUSED, Field, Format
from ...model.network import infinity
from ...state.fifo_queues import FifoQueues
from ...support.arrays import NEVER, Array, run_starts
from ..trees.spanning_tree import Tree

_KEY, _ADDRESS, _LENGTH = range(3)
_PURPOSE = "the searches of the skeleton"


class HeldArcs(NamedTuple):
    """Node ``head[i]`` knows an arc of ``length[i]`` to itself from the address ``tail[i]``. No pair occurs twice."""

    head: Array
    tail: Array
    length: Array


class Holders(NamedTuple):
    """The skeleton's ``nodes``, with the ``address`` by which messages name each.

    ``start`` has a row for each of them and a column for each key: the label that it begins with, or infinity.
    ``origin`` is like it, and has what counts as the parent of such a label. A node takes part in the keys below its
    ``key_end``. Settling an address up to ``last_exit`` ends that key's search.
    """

    nodes: Array
    address: Array
    start: Array
    origin: Array | int = 0
    key_end: Array | int = NEVER
    last_exit: int = -1


class Settled(NamedTuple):
    """What the roots saw, in order: under ``key``, the ``address`` was settled at ``length``, from its ``parent``."""

    key: Array
    address: Array
    length: Array
    parent: Array


def skeleton_format(address: Field, length: Field, keys: int, *, parents: bool) -> Format:
    """Return the format of the messages. An address travels as one more than itself, so that 0 can mean none."""
    fields = {"key": Field.up_to(keys - 1) if keys > 1 else UNUSED, "address": Field(address.bits + 1)}
    return Format(fields | {"length": length, "parent": address if parents else UNUSED})


def search_skeleton(
    sim: Simulation,
    name: str,
    tree: Tree,
    branches: Channel,
    format: Format,
    holders: Holders,
    arcs: HeldArcs,
    limit: float,
) -> tuple[Array, Settled]:
    """Return each holder's final labels up to ``limit``, shaped as its ``start``, and what the roots saw.

    ``branches`` is the part of the tree that leads down to the holders.
    """
    search = _Search(sim, tree, branches, format, holders, arcs, limit)
    sim.run(name, search, tree.when_quiet())
    seen = np.concatenate(search.seen)
    key, address, length, parent = (format.read(seen, field) for field in format.fields)
    return search.label[search.row[holders.nodes]], Settled(key, address - 1, length, parent)


class _Search(Protocol):
    """The tables have a row for each node on the branches, and a column for each key.

    ``best`` is the least message that a node has had from its children in this step, and ``awaited`` counts those
    that it has not heard.
    """

    def __init__(
        self,
        sim: Simulation,
        tree: Tree,
        branches: Channel,
        format: Format,
        holders: Holders,
        arcs: HeldArcs,
        limit: float,
    ) -> None:
        net, keys = sim.net, holders.start.shape[1]
        self._sim, self._tree, self._branches, self._format, self._limit = sim, tree, branches, format, limit
        self._fit, self._keys = sim.messages_per_round(format), keys
        self._up, self._down = (FifoQueues(sim.memory, net.n, len(format.fields)) for _ in range(2))
        self._children = np.diff(branches.start)
        nodes = np.union1d(holders.nodes, np.flatnonzero(self._children))
        self.row = np.full(net.n, -1)
        self.row[nodes] = np.arange(len(nodes))
        self._none, shape, own = infinity(holders.start), (len(nodes), keys), self.row[holders.nodes]

        self.label = sim.memory.array(shape, _PURPOSE, self._none, holders.start.dtype)
        self._parent = sim.memory.array(shape, _PURPOSE, 0, np.int64)
        self._is_open = sim.memory.array(shape, _PURPOSE, False, bool)
        self._best = sim.memory.array((*shape, len(format.fields)), _PURPOSE, 0, np.int64)
        self._awaited = self._children[nodes, None].repeat(keys, axis=1)
        self.label[own] = np.where(holders.start <= limit, holders.start, self._none)
        self._parent[own] = holders.origin
        self._is_open[own] = np.arange(keys) < np.reshape(holders.key_end, (-1, 1))
        self._address, self._last_exit = np.full(net.n, -1), holders.last_exit
        self._address[holders.nodes] = holders.address

        order = (arcs.tail * net.n + arcs.head).argsort()
        self._arc_codes = np.append((arcs.tail * net.n + arcs.head)[order], NEVER)
        self._arc_lengths = np.append(arcs.length[order], 0)
        self.seen = [format.pack(0, 0, 0, 0, 0)]
        leaves = nodes[self._children[nodes] == 0]
        self._report(leaves.repeat(keys), np.tile(np.arange(keys), len(leaves)))

    def send(self, round: int) -> Sequence[Batch]:
        nodes, items = self._up.pop(self._fit)
        up = self._sim.unicast(self._format, nodes, self._tree.parent[nodes], items)
        return up, Batch(self._branches, self._format, *self._down.pop(self._fit))

    def receive(self, inbox: Inbox) -> None:
        order = np.lexsort((inbox.field("key"), inbox.receiver))
        order = order[self.row[inbox.receiver[order]] >= 0]
        nodes, items = inbox.receiver[order], inbox.payload[order]
        is_down = self._tree.parent[nodes] == inbox.sender[order]
        if is_down.any():
            self._report(*self._settle(nodes[is_down], items[is_down]))
        if not is_down.all():
            self._report(*self._gather(nodes[~is_down], items[~is_down]))

    def _gather(self, nodes: Array, items: Array) -> tuple[Array, Array]:
        """Take in what children have sent. Return the nodes that have now heard all of them, with the keys."""
        cells = self.row[nodes] * self._keys + items[:, _KEY]
        np.subtract.at(self._awaited.reshape(-1), cells, 1)
        order = np.lexsort((items[:, _ADDRESS], items[:, _LENGTH], items[:, _ADDRESS] == 0, cells))
        least = order[run_starts(cells[order])]
        nodes, items = nodes[least], items[least]
        at = self.row[nodes], items[:, _KEY]
        self._best[at] = _lesser(self._best[at], items)
        is_complete = self._awaited[at] == 0
        return nodes[is_complete], items[is_complete, _KEY]

    def _report(self, nodes: Array, keys: Array) -> None:
        """Let these nodes pass the minimum of their subtrees up. A root sends it down instead."""
        while len(nodes):
            at = self.row[nodes], keys
            offers = self._is_open[at] & (self.label[at] < self._none)
            columns = (
                self._address[nodes] + 1,
                self.label[at],
                self._parent[at] * bool(self._format.fields["parent"].bits),
            )
            own = self._format.pack(len(nodes), keys, *(np.where(offers, column, 0) for column in columns))
            items = _lesser(own, self._best[at])
            self._best[at], self._awaited[at] = 0, self._children[nodes]
            is_root = self._tree.parent[nodes] < 0
            self._up.push(nodes[~is_root], items[~is_root])
            is_found = is_root & (items[:, _ADDRESS] > 0)
            self.seen.append(items[is_found])
            is_found &= items[:, _ADDRESS] - 1 > self._last_exit
            nodes, keys = self._settle(nodes[is_found], items[is_found])

    def _settle(self, nodes: Array, items: Array) -> tuple[Array, Array]:
        """Let these nodes learn of settled labels, and pass them on. Return the leaves among them, with the keys."""
        keys, address = items[:, _KEY], items[:, _ADDRESS] - 1
        at = self.row[nodes], keys
        self._is_open[at] &= self._address[nodes] != address
        code = address * self._sim.net.n + nodes
        arc = self._arc_codes.searchsorted(code)
        through = self._format.read(items, "length") + self._arc_lengths[arc]
        gains = (
            (self._arc_codes[arc] == code) & self._is_open[at] & (through < self.label[at]) & (through <= self._limit)
        )
        at = at[0][gains], keys[gains]
        self.label[at], self._parent[at] = through[gains], address[gains]
        is_leaf = self._children[nodes] == 0
        self._down.push(nodes[~is_leaf], items[~is_leaf])
        return nodes[is_leaf], keys[is_leaf]


def _lesser(first: Array, second: Array) -> Array:
    """Return, row by row, the message with the lesser length and then address. One without an address loses."""
    length, other = first[:, _LENGTH], second[:, _LENGTH]
    is_less = (other < length) | ((other == length) & (second[:, _ADDRESS] < first[:, _ADDRESS]))
    return np.where(((second[:, _ADDRESS] > 0) & (is_less | (first[:, _ADDRESS] == 0)))[:, None], second, first)
