"""Pipelined convergecast: the lightest offer for each of many slots, brought to the root."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import NEVER, Array, heap_pop, heap_push, kernel, offsets, raw
from ..engine import Simulation
from ..formats import UNUSED, Format
from ..messages import Batch, Inbox
from ..phases import Protocol
from .relay import Trail
from .tree import Tree

_LOW, _HIGH, _LENGTH, _ORIGIN, _SENT, _NEXT = range(6)  # An offer that a node is holding.
_DELAY, _CURSOR, _END, _HELD, _TIMER, _OUTPUT, _SLOTS = range(7)  # A node's row of state.
_EVENTS, _USED, _FREE, _OUT = range(4)
_PURPOSE = "offers on their way up the tree"


class Offers(NamedTuple):
    """Node ``node[i]`` offers ``length[i]`` for each of the slots ``low[i] .. high[i]-1``."""

    node: Array
    low: Array
    high: Array
    length: Array

    def take(self, which: Array) -> "Offers":
        return Offers(*(column[which] for column in self))

    @classmethod
    def single(cls, nodes: Array, lengths: Array) -> "Offers":
        """Return offers for slot 0 alone."""
        zeros = np.zeros(len(nodes), np.int64)
        return cls(nodes, zeros, zeros + 1, lengths)


class Lightest(Protocol):
    """Sweep the slots in order, each level of the tree one round ahead of the level above.

    In its turn for a slot, a node sends its best offer unless it has sent it already,
    so an offer for a long range of slots costs one message. With k offers to a round,
    this ends within ``depth + slots / k`` rounds. Nodes with nothing new sleep.

    Attributes
    ----------
    lengths
        The winning length of each slot, root after root, as the roots hold it.
    """

    def __init__(self, sim: Simulation, tree: Tree, offers: Offers, slots: Array | int, *, traced: bool) -> None:
        net = sim.net
        self._sim, self._tree = sim, tree
        self._trail = Trail(sim) if traced else None
        one = isinstance(slots, int) and slots == 1
        slot = UNUSED if one else net.id
        self._format = Format(
            {"first": slot, "last": slot, "length": net.distance, "origin": net.id if traced else UNUSED}
        )
        self._fit = min(sim.fit(self._format), max(net.n, 1))
        self._slots = np.where(tree.members, slots, 0)

        useful = (offers.length <= net.longest) & (offers.low < offers.high)
        self._index = np.flatnonzero(useful)
        node, low, high, length = offers = offers if useful.all() else offers.take(self._index)
        code = node * net.n + low
        if (code[1:] < code[:-1]).any():
            order = np.argsort(code, kind="stable")
            self._index, (node, low, high, length) = self._index[order], offers.take(order)
        self._own = raw(low), raw(high), raw(length)
        self._start = offsets(node, net.n)

        self._state = state = np.full((net.n, 7), -1)
        state[:, _DELAY], state[:, _SLOTS] = tree.below + 1, self._slots
        state[:, _CURSOR], state[:, _END] = self._start[:-1], self._start[1:]
        counts = self._slots[tree.roots]
        self._root = np.repeat(tree.roots, counts)
        state[tree.roots, _OUTPUT] = np.cumsum(counts) - counts
        self.lengths, self._origin = net.no_distances(len(self._root)), np.zeros(len(self._root), np.int64)

        # A sorted array is a heap.
        starters = np.flatnonzero(np.diff(self._start))
        first_turn = state[starters, _DELAY] + low[self._start[starters]] // self._fit
        self._events = np.column_stack([first_turn, starters])[np.argsort(first_turn, kind="stable")]
        self._pool = np.empty((64, 6), np.int64)
        self._counts = np.array([len(starters), 0, -1, 0])
        self._out = np.empty((64, 5), np.int64)

    def _duration(self, fit: int) -> Array:
        return self._tree.depth + np.maximum(self._slots - 1, 0) // fit

    def run(self, name: str) -> "Lightest":
        self._sim.run(name, self, self._tree.when_quiet(self._duration(self._fit)))
        return self

    def send(self, round: int) -> Sequence[Batch]:
        grown, counts = self._sim.memory.grown, self._counts
        counts[_OUT] = 0
        while wanted := _take_turns(
            round, self._fit, self._trail is not None, *self._own, self._state, self._events, self._pool, counts,
            self._out, self.lengths.view(np.int64), self._origin,
        ):  # fmt: skip
            self._pool = grown(self._pool, counts[_USED] + wanted, _PURPOSE)
            self._out = grown(self._out, counts[_OUT] + self._fit, _PURPOSE)
        out = self._out[: counts[_OUT]]
        return (Batch(self._tree.up, self._format, out[:, 4].copy(), out[:, :4].copy()),)

    def receive(self, inbox: Inbox) -> None:
        grown, counts, count = self._sim.memory.grown, self._counts, len(inbox.receiver)
        self._pool = grown(self._pool, counts[_USED] + count, _PURPOSE)
        self._events = grown(self._events, counts[_EVENTS] + count, _PURPOSE)
        _receive(
            inbox.round,
            inbox.message,
            inbox.receiver,
            inbox.batch.payload,
            self._state,
            self._events,
            self._pool,
            counts,
        )
        if self._trail:
            self._trail.note(inbox.receiver, inbox.field("origin"), inbox.sender)

    def alarm(self, round: int) -> int:
        return int(self._events[0, 0]) if self._counts[_EVENTS] else NEVER

    def waiting(self) -> Array:
        nodes = self._events[: self._counts[_EVENTS], 1]
        return nodes[self._state[nodes, _OUTPUT] < 0]  # A root has nothing to send.

    def notify(self, tree: Tree) -> tuple[Array, Array]:
        """Tell the winners among the tree's members. Return their offers' positions in the input, and the slots won."""
        assert self._trail is not None
        won = np.flatnonzero((self.lengths < self._sim.net.infinity) & tree.members[self._root])
        roots = self._root[won]
        format = Format({"origin": self._sim.net.id, "slot": self._format.fields["first"]})
        items = format.pack(len(won), self._origin[won], won - self._state[roots, _OUTPUT])
        ending = tree.when_quiet(self._duration(self._sim.fit(format)))
        nodes, items = self._trail.descend("tell the winners", ending, format, roots, items)
        order = np.lexsort((items[:, 1], nodes))
        nodes, slots = nodes[order], items[order, 1]
        return self._index[_own_best(nodes, slots, self._start, *self._own, np.empty(len(nodes), np.int64))], slots


@kernel
def _hold(state: Array, pool: Array, counts: Array, node: int, low: int, high: int, length: int, origin: int) -> None:
    cell = counts[_FREE]
    if cell >= 0:
        counts[_FREE] = pool[cell, _NEXT]
    else:
        cell = counts[_USED]
        counts[_USED] += 1
    pool[cell, _LOW], pool[cell, _HIGH], pool[cell, _LENGTH], pool[cell, _ORIGIN] = low, high, length, origin
    pool[cell, _SENT], pool[cell, _NEXT], state[node, _HELD] = 0, state[node, _HELD], cell


@kernel
def _receive(
    round: int, message: Array, receiver: Array, payload: Array, state: Array, events: Array, pool: Array, counts: Array
) -> None:
    for i in range(len(message)):
        node, sent = receiver[i], message[i]
        _hold(state, pool, counts, node, payload[sent, 0], payload[sent, 1] + 1, payload[sent, 2], payload[sent, 3])
        if state[node, _TIMER] != round + 1:
            state[node, _TIMER] = round + 1
            heap_push(events, 0, counts[_EVENTS], round + 1, node)
            counts[_EVENTS] += 1


@kernel
def _best_held(state: Array, pool: Array, counts: Array, node: int, slot: int) -> tuple[int, int]:
    """Return the node's best offer for a slot, and the next slot at which that could change."""
    best, cell = -1, state[node, _HELD]
    while cell >= 0:
        if pool[cell, _LOW] <= slot < pool[cell, _HIGH] and (
            best < 0
            or pool[cell, _LENGTH] < pool[best, _LENGTH]
            or (pool[cell, _LENGTH] == pool[best, _LENGTH] and pool[cell, _HIGH] >= pool[best, _HIGH])
        ):
            best = cell
        cell = pool[cell, _NEXT]
    covered = pool[best, _HIGH] if best >= 0 else slot
    change, previous, cell = NEVER, -1, state[node, _HELD]
    while cell >= 0:
        following = pool[cell, _NEXT]
        if cell != best and pool[cell, _LOW] <= slot and pool[cell, _HIGH] <= covered:  # It can never win.
            if previous < 0:
                state[node, _HELD] = following
            else:
                pool[previous, _NEXT] = following
            pool[cell, _NEXT], counts[_FREE] = counts[_FREE], cell
        else:
            if cell != best:
                change = min(change, pool[cell, _LOW] if pool[cell, _LOW] > slot else covered)
            previous = cell
        cell = following
    return best, change


@kernel
def _take_turns(
    round: int, fit: int, traced: bool, low: Array, high: Array, length: Array, state: Array, events: Array,
    pool: Array, counts: Array, out: Array, lengths: Array, origins: Array,
) -> int:  # fmt: skip
    """Let the nodes that are due act. Return 0, or the room that one of them needs first."""
    while counts[_EVENTS] and events[0, 0] == round:
        node = events[0, 1]
        slot = (round - state[node, _DELAY]) * fit
        stop, own, end = min(slot + fit, state[node, _SLOTS]), state[node, _CURSOR], state[node, _END]
        last = own
        while last < end and low[last] < stop:
            last += 1
        if counts[_USED] + last - own > len(pool) or counts[_OUT] + fit > len(out):
            return last - own + 1
        while counts[_EVENTS] and events[0, 0] == round and events[0, 1] == node:
            heap_pop(events, 0, counts[_EVENTS])
            counts[_EVENTS] -= 1
        for at in range(own, last):
            _hold(state, pool, counts, node, low[at], high[at], length[at], node if traced else 0)
        state[node, _CURSOR] = last
        output = state[node, _OUTPUT]
        while slot < stop:
            best, change = _best_held(state, pool, counts, node, slot)
            if best >= 0 and output >= 0:
                lengths[output + slot], origins[output + slot] = pool[best, _LENGTH], pool[best, _ORIGIN]
                change = slot + 1
            elif best >= 0 and not pool[best, _SENT]:
                pool[best, _SENT], row = 1, counts[_OUT]
                out[row, 0], out[row, 1], out[row, 2] = slot, pool[best, _HIGH] - 1, pool[best, _LENGTH]
                out[row, 3], out[row, 4] = pool[best, _ORIGIN], node
                counts[_OUT] += 1
            slot = change
        if last < end:
            slot = min(slot, low[last])
        if slot < state[node, _SLOTS]:
            state[node, _TIMER] = state[node, _DELAY] + slot // fit
            heap_push(events, 0, counts[_EVENTS], state[node, _TIMER], node)
            counts[_EVENTS] += 1
    return 0


@kernel
def _own_best(nodes: Array, slots: Array, start: Array, low: Array, high: Array, length: Array, best: Array) -> Array:
    for i in range(len(nodes)):
        best[i] = -1
        for at in range(start[nodes[i]], start[nodes[i] + 1]):
            if low[at] <= slots[i] < high[at] and (best[i] < 0 or length[at] < length[best[i]]):
                best[i] = at
    return best
