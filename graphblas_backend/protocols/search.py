"""Pipelined Bellman-Ford: each round, a node announces its smallest unannounced labels.

With positive integer weights, and unless nodes filter keys, the label of rank r at a
node is final and sent by round ``distance + r``. A parent changes only when the
distance falls, so parents never form a loop, whatever zero weights or rounding do.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import NEVER, Array, kernel, prefetch, raw
from ..channel import Channel
from ..engine import Simulation
from ..formats import UNUSED, Field, Format
from ..messages import Batch, Inbox
from ..phases import Protocol
from ..state.agenda import BASE, COLD, COLUMNS, HOT, ROOM, push, refill, relocate
from ..state.labels import Labels, locate

_LIMIT, _LOWEST_KEY, _KEY_END, _SPEAK, _HOST = range(COLUMNS, COLUMNS + 5)  # After the agenda, in a node's row.
_EVERYONE = np.empty(0, bool)
_AHEAD = 48
_NODE_BITS = 31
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
        self._state = state = np.zeros((channel.size, _HOST + 1), np.int64)
        if limit is None and distance is None:
            limit = sim.net.longest  # Among virtual nodes, a useless walk can outgrow the field.
        for column, bound in ((_LIMIT, limit), (_SPEAK, speak)):
            state[:, column] = NEVER if bound is None else raw(np.asarray(bound, labels.dtype))
        state[:, _LOWEST_KEY], state[:, _KEY_END], state[:, _HOST] = *keys, channel.host
        state[channel.start[1:] == channel.start[:-1], _SPEAK] = -1
        self._arena = np.empty((2 * channel.size + 64, 2), np.int64)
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

    def announce(self, most: int, due: Array = _EVERYONE) -> tuple[Array, Array]:
        """Take each host's smallest unannounced labels. ``due`` is a mask over the pending hosts."""
        active, _, held, _ = self._counts.tolist()
        if not len(due):
            self._active[:active].sort()
        size, labels = min(held, active * most), self.labels
        senders, payload = np.empty(size, np.int64), np.empty((size, 3), np.int64)
        count = _announce(
            labels.code, labels.row, labels.bits, labels.tag, self._state, self._arena, self._active, self._counts,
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
                self._state, self._arena, self._active, self._counts,
                seeding, self._source_tag, done, message, receiver, value, senders, payload,
            )  # fmt: skip
            if done == len(message):
                return
            labels.grow()
            self._arena = self._memory.grown(self._arena, self._counts[_WANTED], _PURPOSE)


@kernel
def _absorb(
    codes: Array, row: Array, filled: Array, bits: Array, parent: Array, tag: Array,
    state: Array, arena: Array, active: Array, counts: Array,
    seeding: bool, source_tag: int, first: int,
    message: Array, receiver: Array, value: Array, senders: Array, payload: Array,
) -> int:  # fmt: skip
    """Take offers from ``first`` on. Stop, and say where, if a table must grow."""
    size, hashed, tagged = len(state), len(codes) > 0, len(tag) > 0
    for i in range(first, len(message)):
        node, distance, sent = receiver[i], value[i], message[i]
        key = payload[sent, 0]
        if not hashed and i + _AHEAD < len(message):
            prefetch(bits, row[payload[message[i + _AHEAD], 0]] * size + receiver[i + _AHEAD])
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
        held = state[host, HOT] + state[host, COLD]
        if speaks and held == state[host, ROOM]:
            base, room = counts[_USED], max(2, 2 * held)
            counts[_WANTED] = base + room
            if base + room > len(arena):
                return i
            relocate(state, arena, host, base, room)
            counts[_USED] = base + room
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
            if not held:
                active[counts[_ACTIVE]] = host
                counts[_ACTIVE] += 1
            push(state, arena, host, distance, key << _NODE_BITS | node)
            counts[_HELD] += 1
    return len(message)


@kernel
def _announce(
    codes: Array, row: Array, bits: Array, tag: Array, state: Array, arena: Array, active: Array, counts: Array,
    most: int, due: Array, senders: Array, payload: Array,
) -> int:  # fmt: skip
    count = remaining = 0
    size, mask = len(state), (1 << _NODE_BITS) - 1
    for i in range(counts[_ACTIVE]):
        if len(row) > 1 and i + 4 < counts[_ACTIVE]:  # Fetch what the next hosts will read.
            near, far = active[i + 2], active[i + 4]
            for at in range(1, min(state[far, HOT], 12), 4):
                prefetch(arena, 2 * (state[far, BASE] + state[far, HOT] - at))
            end = state[near, BASE] + state[near, HOT]
            for at in range(end - min(state[near, HOT], 2 * most), end):
                slot = row[arena[at, 1] >> _NODE_BITS] * size + (arena[at, 1] & mask)
                prefetch(bits, slot)
                if len(tag):
                    prefetch(tag, slot)
        host = active[i]
        base, stop = state[host, BASE], count + (most * due[i] if len(due) else most)
        while count < stop and state[host, HOT] + state[host, COLD]:
            if not state[host, HOT]:
                refill(state, arena, host)
            state[host, HOT] -= 1
            counts[_HELD] -= 1
            at = base + state[host, HOT]
            distance, label = arena[at, 0], arena[at, 1]
            if at > base and arena[at - 1, 1] == label and arena[at - 1, 0] == distance:
                continue  # Queued again for a new tag.
            key, node = label >> _NODE_BITS, label & mask
            slot = locate(codes, row, size, node, key) if len(codes) else row[key] * size + node
            if bits[slot] == distance:  # Otherwise a better label has overtaken it.
                senders[count], payload[count, 0], payload[count, 1] = node, key, distance
                payload[count, 2] = tag[slot] if len(tag) else 0
                count += 1
        if state[host, HOT] + state[host, COLD]:
            active[remaining] = host
            remaining += 1
    counts[_ACTIVE] = remaining
    return count
