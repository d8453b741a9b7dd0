"""Pipelined Bellman-Ford: each round, a node announces its smallest unannounced labels.

With positive integer weights, the label of rank r at a node is final and sent by
round ``distance + r``. A parent changes only when the distance falls, so parents
never form a loop, whatever zero weights or rounding do.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import NEVER, NOBODY, Array, heap_pop, heap_push, kernel, raw
from ..channel import Channel
from ..engine import Simulation
from ..messages import UNUSED, Batch, Field, Format, Inbox
from ..phases import Protocol
from .labels import Labels, locate

_LIMIT, _LOWEST_KEY, _KEY_END, _SPEAK, _HOST, _BASE, _SIZE, _ROOM = range(8)  # A node's row of state.
_ACTIVE, _USED, _HELD, _WANTED = range(4)
_PURPOSE = "unannounced distances"


class Search(Protocol):
    """Spread the labels of a table along a channel.

    Parameters
    ----------
    distance, key, tag
        The fields of a message. A tag passes from parent to child unchanged.
    first_hops
        Use the tag for the first node after the source. Sources have the tag n.
    limit
        The largest distance that a node accepts.
    speak
        The largest distance that a node passes on; negative for none.
    keys
        The range ``low <= key < high`` that a node accepts.

    The last three are scalars or one value for each node, and do not bind seeds. The
    virtual nodes of a host share one outbox, and so share its links.
    """

    def __init__(
        self, sim: Simulation, channel: Channel, labels: Labels, *, distance: Field | None = None,
        key: Field = UNUSED, tag: Field = UNUSED, first_hops: bool = False,
        limit: Any = None, speak: Any = None, keys: tuple[Any, Any] = (0, NEVER),
    ) -> None:  # fmt: skip
        self._memory, self.channel, self.labels = sim.memory, channel, labels
        self._source_tag = sim.net.n if first_hops else -1
        fields = {
            "key": key,
            "distance": distance or sim.net.distance,
            "tag": Field.up_to(sim.net.n) if first_hops else tag,
        }
        # Where no parent is wanted, the product can take the minimum itself.
        self.format = Format(fields, value="distance", combine=not len(labels.parent), key="key" if key.bits else None)
        self.fit = sim.fit(self.format, channel)
        self._state = state = np.zeros((channel.size, 8), np.int64)
        for column, bound in ((_LIMIT, limit), (_SPEAK, speak)):
            state[:, column] = NEVER if bound is None else raw(np.asarray(bound, labels.dtype))
        state[:, _LOWEST_KEY], state[:, _KEY_END], state[:, _HOST] = *keys, channel.host
        state[channel.start[1:] == channel.start[:-1], _SPEAK] = -1
        self._heaps = np.empty((2 * channel.size + 64, 2), np.int64)
        self._active = np.empty(sim.net.n, np.int64)
        self._counts = np.zeros(4, np.int64)

    def seed(
        self, nodes: Array, keys: Any = 0, distances: Any = 0, tags: Any = 0, parents: Array | None = None
    ) -> None:
        """Give nodes labels of their own."""
        payload = self.format.pack(len(nodes), keys, distances, tags if self._source_tag < 0 else self._source_tag)
        rows = np.arange(len(nodes))
        self._absorb(
            rows,
            np.ascontiguousarray(nodes),
            payload[:, 1].copy(),
            np.full(len(nodes), -1) if parents is None else parents,
            payload,
            True,
        )

    def send(self, round: int) -> Sequence[Batch]:
        return (Batch(self.channel, self.format, *self.announce(self.fit)),)

    def receive(self, inbox: Inbox) -> None:
        self._absorb(inbox.message, inbox.receiver, inbox.bits, inbox.batch.ports, inbox.batch.payload, False)

    def pending(self) -> Array:
        """Return the real nodes that have labels to announce."""
        return self._active[: self._counts[_ACTIVE]]

    def announce(self, most: int, due: Array = NOBODY) -> tuple[Array, Array]:
        """Take each host's smallest unannounced labels. ``due`` is a 0-or-1 choice among the pending hosts."""
        active, _, held, _ = self._counts.tolist()
        if not len(due):
            self._active[:active].sort()
        size, labels = min(held, active * most), self.labels
        senders, payload = np.empty(size, np.int64), np.empty((size, 3), np.int64)
        count = _announce(
            labels.code, labels.row, labels.bits, labels.tag, self._state, self._heaps, self._active, self._counts,
            most, due, senders, payload,
        )  # fmt: skip
        return senders[:count], payload[:count]

    def _absorb(
        self, message: Array, receiver: Array, value: Array, senders: Array, payload: Array, seeding: bool
    ) -> None:
        labels, done = self.labels, 0
        while True:
            done = _absorb(
                labels.code, labels.row, labels.filled, labels.bits, labels.parent, labels.tag,
                self._state, self._heaps, self._active, self._counts,
                seeding, self._source_tag, done, message, receiver, value, senders, payload,
            )  # fmt: skip
            if done == len(message):
                return
            labels.grow()
            self._heaps = self._memory.grown(self._heaps, self._counts[_WANTED], _PURPOSE)


@kernel
def _absorb(
    codes: Array, row: Array, filled: Array, bits: Array, parent: Array, tag: Array,
    state: Array, heaps: Array, active: Array, counts: Array,
    seeding: bool, source_tag: int, first: int,
    message: Array, receiver: Array, value: Array, senders: Array, payload: Array,
) -> int:  # fmt: skip
    """Take offers from ``first`` on. Stop, and say where, if a table must grow."""
    size, hashed, tagged = len(state), len(codes) > 0, len(tag) > 0
    for i in range(first, len(message)):
        node, distance, sent = receiver[i], value[i], message[i]
        key = payload[sent, 0]
        if hashed:
            if not seeding and (distance > state[node, _LIMIT] or key < state[node, _LOWEST_KEY]):
                continue  # Cheaper than the look-up.
            slot = locate(codes, row, size, node, key)
        else:
            slot = row[key] * size + node
        if distance > bits[slot] or (distance == bits[slot] and not tagged):
            continue
        sender, new_tag = senders[sent], payload[sent, 2]
        if not seeding:
            if distance > state[node, _LIMIT] or not state[node, _LOWEST_KEY] <= key < state[node, _KEY_END]:
                continue
            if new_tag == source_tag:
                new_tag = node
        # Rounding can hide a parent's improvement from its child. The tag must follow all the same.
        if distance == bits[slot] and (seeding or parent[slot] != sender or tag[slot] == new_tag):
            continue
        speaks, host = seeding or distance <= state[node, _SPEAK], state[node, _HOST]
        if speaks and state[host, _SIZE] == state[host, _ROOM]:
            base, room = counts[_USED], max(2, 2 * state[host, _ROOM])
            counts[_WANTED] = base + room
            if base + room > len(heaps):
                return i
            for at in range(state[host, _SIZE]):
                heaps[base + at, 0] = heaps[state[host, _BASE] + at, 0]
                heaps[base + at, 1] = heaps[state[host, _BASE] + at, 1]
            state[host, _BASE], state[host, _ROOM], counts[_USED] = base, room, base + room
        if hashed and codes[slot] < 0:
            if 2 * filled[0] >= len(codes):
                return i
            codes[slot] = key * size + node
            filled[0] += 1
        bits[slot] = distance
        if len(parent):
            parent[slot] = sender
        if tagged:
            tag[slot] = new_tag
        if speaks:
            if not state[host, _SIZE]:
                active[counts[_ACTIVE]] = host
                counts[_ACTIVE] += 1
            heap_push(heaps, state[host, _BASE], state[host, _SIZE], distance, (key << 31) | node)
            state[host, _SIZE] += 1
            counts[_HELD] += 1
    return len(message)


@kernel
def _announce(
    codes: Array, row: Array, bits: Array, tag: Array, state: Array, heaps: Array, active: Array, counts: Array,
    most: int, due: Array, senders: Array, payload: Array,
) -> int:  # fmt: skip
    count = remaining = 0
    for i in range(counts[_ACTIVE]):
        host = active[i]
        base, held = state[host, _BASE], state[host, _SIZE]
        stop = count + (most * due[i] if len(due) else most)
        while held and count < stop:
            distance, label = heaps[base, 0], heaps[base, 1]
            heap_pop(heaps, base, held)
            held -= 1
            if held and heaps[base, 0] == distance and heaps[base, 1] == label:
                continue  # Queued again for a new tag.
            key, node = label >> 31, label & ((1 << 31) - 1)
            slot = locate(codes, row, len(state), node, key) if len(codes) else row[key] * len(state) + node
            if bits[slot] == distance:  # Otherwise a better label has overtaken it.
                senders[count], payload[count, 0], payload[count, 1] = node, key, distance
                payload[count, 2] = tag[slot] if len(tag) else 0
                count += 1
        counts[_HELD] -= state[host, _SIZE] - held
        state[host, _SIZE] = held
        if held:
            active[remaining] = host
            remaining += 1
    counts[_ACTIVE] = remaining
    return count
