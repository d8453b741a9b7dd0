"""Tables of labels: for each node and key, the best value so far and where it came from."""

from __future__ import annotations

import numpy as np

from ..arrays import NEVER, NOBODY, Array, kernel, offsets, raw
from ..engine import Simulation
from ..network import infinity

_EMPTY = -1
_PURPOSE = "tables of distances"


class Labels:
    """A map from ``(node, key)`` to a value, a parent and a tag.

    Given the ``keys``, it is a dense array; otherwise a hash table that grows. That
    is only a matter of storage: a node reads and writes its own entries either way.
    Values are held raw, and the last slot stands for every missing entry.
    """

    def __init__(
        self, sim: Simulation, dtype: np.dtype | type, *, size: int | None = None, keys: Array | None = None,
        parents: bool = False, tags: bool = False,
    ) -> None:  # fmt: skip
        self._memory, self.dtype = sim.memory, np.dtype(dtype)
        self.size = sim.net.n if size is None else size
        self._has = parents, tags
        self.infinity = infinity(np.empty(0, dtype))
        self.unknown = int(raw(np.array([self.infinity], dtype))[0])
        self._keys = None if keys is None else np.unique(keys)
        self.filled = np.zeros(1, np.int64)
        self.row = NOBODY
        if self._keys is None:
            self._allocate(256)
        else:
            self.row = np.full(self._keys.max(initial=0) + 1, _EMPTY)
            self.row[self._keys] = np.arange(len(self._keys))
            self._allocate(len(self._keys) * self.size)

    def _allocate(self, slots: int) -> None:
        parents, tags = self._has
        hashed, array = self._keys is None, self._memory.array
        self._memory.expect(slots * (8 + 8 * hashed + 4 * parents + 8 * tags), _PURPOSE)
        self.code = array(slots, _PURPOSE, _EMPTY) if hashed else NOBODY
        self.bits = array(slots + 1, _PURPOSE, self.unknown)
        self.parent = array((slots + 1) * parents, _PURPOSE, -1, np.int32)
        self.tag = array((slots + 1) * tags, _PURPOSE, 0)

    def grow(self) -> None:
        """Make room, if this is a hash table that is half full."""
        if self._keys is None and 2 * self.filled[0] >= len(self.code):
            used = np.flatnonzero(self.code != _EMPTY)
            code, old = self.code[used], (self.bits, self.parent, self.tag)
            self._allocate(len(self.code) * (4 if len(self.code) < 1 << 22 else 2))
            slots = _rehash(self.code, code, np.empty(len(code), np.int64))
            for before, after in zip(old, (self.bits, self.parent, self.tag), strict=True):
                if len(before):
                    after[slots] = before[used]

    @property
    def value(self) -> Array:
        return self.bits.view(self.dtype)

    def find(self, nodes: Array, keys: Array) -> Array:
        nodes, keys = np.ascontiguousarray(nodes), np.ascontiguousarray(keys)
        return _find(self.code, self.row, self.size, nodes, keys, np.empty(len(nodes), np.int64))

    def values_at(self, nodes: Array, keys: Array) -> Array:
        return self.value[self.find(nodes, keys)]

    def parents_at(self, nodes: Array, keys: Array) -> Array:
        return self.parent[self.find(nodes, keys)].astype(np.int64)

    def offer(self, nodes: Array, keys: Array, values: Array, parents: Array = NOBODY, tags: Array = NOBODY) -> Array:
        """Keep each value that is smaller than the one held, in order. Mark those kept."""
        kept, done = np.zeros(len(nodes), bool), 0
        columns = [raw(column) for column in (nodes, keys, values.astype(self.dtype, copy=False), parents, tags)]
        while done < len(nodes):
            self.grow()
            done = _offer(
                self.code, self.row, self.size, self.filled, self.bits, self.parent, self.tag, done, kept, *columns
            )
        return kept

    def keys_by_node(self) -> tuple[Array, Array]:
        """Return where each node's keys start, and all keys by node and then by key."""
        if self._keys is None:
            self._memory.expect(48 * self.filled[0], _PURPOSE)
            keys, nodes = np.divmod(
                np.sort(self.code[(self.code != _EMPTY) & (self.bits[:-1] != self.unknown)]), self.size
            )
            return offsets(nodes, self.size), keys[np.argsort(nodes, kind="stable")]
        known = (self.bits[:-1].reshape(len(self._keys), self.size) != self.unknown).T
        start = np.append(0, np.cumsum(known.sum(axis=1)))
        keys = self._memory.array(start[-1], _PURPOSE)
        step = max(1, (1 << 22) // max(1, len(self._keys)))  # Nodes at a time, to bound the temporaries.
        for first in range(0, self.size, step):
            last = min(first + step, self.size)
            keys[start[first] : start[last]] = np.broadcast_to(self._keys, known[first:last].shape)[known[first:last]]
        return start, keys

    def entries(self) -> tuple[Array, Array, Array]:
        """Return the nodes, keys and slots of all labels, by node and then by key."""
        start, keys = self.keys_by_node()
        self._memory.expect(16 * len(keys), _PURPOSE)
        nodes = np.repeat(np.arange(self.size), np.diff(start))
        return nodes, keys, self.find(nodes, keys)

    def by_key(self, keys: Array) -> list[tuple[Array, Array]]:
        """Return, for each key, the nodes that have a label and their values."""
        if self._keys is not None:
            table = self.value[:-1].reshape(len(self._keys), self.size)
            return [(nodes := np.flatnonzero(table[row] < self.infinity), table[row][nodes]) for row in self.row[keys]]
        slots = np.flatnonzero(self.bits != self.unknown)
        slots = slots[np.argsort(self.code[slots])]
        code = self.code[slots]
        bounds = zip(code.searchsorted(keys * self.size), code.searchsorted((keys + 1) * self.size), strict=True)
        return [(code[first:last] % self.size, self.value[slots[first:last]]) for first, last in bounds]

    def ceilings(self, slots: Array) -> Array:
        """Return values just above these, which only an offer as good, to rounding, gets under."""
        values = self.value[slots]
        if self.dtype == np.float64:
            values *= 1 + 4 * self.size * np.finfo(np.float64).eps
        return (raw(values) + 1).view(self.dtype)


@kernel
def locate(codes: Array, row: Array, size: int, node: int, key: int) -> int:
    """Return the slot that a label has, or would get. In a dense table, -1 for a foreign key."""
    if not len(codes):
        return row[key] * size + node if 0 <= key < len(row) and row[key] >= 0 else -1
    return _probe(codes, key * size + node)


@kernel
def _probe(codes: Array, code: int) -> int:
    mask = len(codes) - 1
    slot = (((int(code) * 0x2545F4914F6CDD1D) & NEVER) >> 28) & mask
    while codes[slot] != code and codes[slot] != _EMPTY:
        slot = (slot + 1) & mask
    return slot


@kernel
def _rehash(codes: Array, old: Array, slots: Array) -> Array:
    for i in range(len(old)):
        slots[i] = _probe(codes, old[i])
        codes[slots[i]] = old[i]
    return slots


@kernel
def _find(codes: Array, row: Array, size: int, nodes: Array, keys: Array, slots: Array) -> Array:
    for i in range(len(nodes)):
        slots[i] = locate(codes, row, size, nodes[i], keys[i])
    return slots


@kernel
def _offer(
    codes: Array, row: Array, size: int, filled: Array, bits: Array, parent: Array, tag: Array, first: int,
    kept: Array, nodes: Array, keys: Array, values: Array, parents: Array, tags: Array,
) -> int:  # fmt: skip
    for i in range(first, len(nodes)):
        slot = locate(codes, row, size, nodes[i], keys[i])
        if slot < 0 or values[i] >= bits[slot]:
            continue
        if len(codes) and codes[slot] == _EMPTY:
            if 2 * filled[0] >= len(codes):
                return i
            codes[slot] = keys[i] * size + nodes[i]
            filled[0] += 1
        bits[slot], kept[i] = values[i], True
        if len(parent):
            parent[slot] = parents[i] if len(parents) else -1
        if len(tags):
            tag[slot] = tags[i]
    return len(nodes)
