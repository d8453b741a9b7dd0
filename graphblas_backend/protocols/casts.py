"""One message for each node: to its neighbours, down a tree, or up a tree."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..arrays import NEVER, NOBODY, Array
from ..channel import Channel
from ..engine import Simulation
from ..errors import ModelViolation
from ..formats import FLAG, Field, Format
from ..messages import Batch, Inbox
from ..phases import Protocol
from ..state.timetable import Timetable
from .tree import Tree

_OPERATIONS = {"min": np.minimum, "max": np.maximum, "plus": np.add}
PING = Format({"ping": FLAG})


class Wave(Protocol):
    """Send a batch, then whatever ``react`` makes of each inbox, until nothing is left."""

    def __init__(self, first: Batch, react: Callable[[Inbox], Batch | None]) -> None:
        self._next: Batch | None = first
        self._react = react

    def send(self, round: int) -> Sequence[Batch]:
        batch, self._next = self._next, None
        return (batch,) if batch else ()

    def receive(self, inbox: Inbox) -> None:
        self._next = self._react(inbox)


def ping(channel: Channel, ports: Array) -> Batch:
    return Batch(channel, PING, ports, np.ones((len(ports), 1), np.int64))


def exchange(sim: Simulation, name: str, tree: Tree, batch: Batch) -> Inbox:
    """Deliver one batch, in a phase of one round."""
    value = batch.format.value
    is_float = batch.format.fields[value].is_float if value else batch.channel.is_float
    inboxes = [Inbox(1, batch, NOBODY, NOBODY, NOBODY, is_float)]
    sim.run(name, Wave(batch, inboxes.append), tree.after(1))
    return inboxes[-1]


def broadcast(
    sim: Simulation, name: str, tree: Tree, format: Format, roots: Array, payload: Array
) -> tuple[Array, Array]:
    """Send a message from some roots to their trees. Return who has one, and what each has."""
    informed = np.zeros(sim.net.n, bool)
    held = np.zeros((sim.net.n, payload.shape[1]), np.int64)

    def hold(nodes: Array, payload: Array) -> Batch:
        informed[nodes], held[nodes] = True, payload
        return Batch(tree.down, format, nodes, payload)

    sim.run(name, Wave(hold(roots, payload), lambda inbox: hold(inbox.receiver, inbox.payload)), tree.after(tree.depth))
    return informed, held


def convergecast(
    sim: Simulation, name: str, tree: Tree, operation: str, field: Field, values: Array, nothing: Any
) -> Array:
    """Return the min, max or plus of ``values`` over each node's subtree.

    ``nothing`` is the operation's neutral value. A node that holds it stays silent.
    """
    protocol = _Convergecast(tree, operation, field, values, nothing)
    sim.run(name, protocol, tree.after(tree.depth))
    return protocol.values


def tell(sim: Simulation, name: str, tree: Tree, field: Field, values: Array, nothing: Any) -> Array:
    """Give every member the value at its root."""
    format = Format({"value": field})
    roots = tree.roots[values[tree.roots] != nothing]
    informed, held = broadcast(sim, name, tree, format, roots, format.pack(len(roots), values[roots]))
    return np.where(informed, format.read(held, "value"), nothing)


def agree(sim: Simulation, name: str, tree: Tree, operation: str, field: Field, values: Array, nothing: Any) -> Array:
    """Give every member the min, max or plus of ``values`` over its component."""
    totals = convergecast(sim, f"{name}: up", tree, operation, field, values, nothing)
    return tell(sim, f"{name}: down", tree, field, totals, nothing)


def seek(sim: Simulation, name: str, links: Channel, root: int, wanted: Array, parent: Array) -> tuple[int, int]:
    """Flood ``(node, partner, depth)`` down a tree to that depth. Return the node and the partner it read.

    Nodes know only their parents, so they send on all links and listen to one.
    """
    id, found = sim.net.id, []
    format = Format({"node": id, "partner": id, "hops": id, "root": id})

    def hear(nodes: Array, payload: Array) -> Batch:
        found.extend(payload[payload[:, 0] == nodes, :2].tolist())
        onward = payload[:, 2] > 0
        return Batch(links, format, nodes[onward], payload[onward] - [0, 0, 1, 0])

    def react(inbox: Inbox) -> Batch:
        from_parent = parent[inbox.receiver] == inbox.sender
        return hear(inbox.receiver[from_parent], inbox.payload[from_parent])

    sim.run(name, Wave(hear(np.array([root]), np.append(wanted, root)[None]), react), None)
    ((node, partner),) = found
    return node, partner


def shared(tree: Tree, values: Array) -> Any:
    """Return the one value that all members hold, so that it may steer a single component."""
    held = values[tree.members]
    if (held != held[0]).any():
        raise ModelViolation("a value that steers the run is not known to every node")
    return held[0].item()


class _Convergecast(Protocol):
    """The deepest level sends in round 1, the one above it in round 2, and so on."""

    def __init__(self, tree: Tree, operation: str, field: Field, values: Array, nothing: Any) -> None:
        self._tree, self._nothing, self._combine = tree, nothing, _OPERATIONS[operation]
        self._format = Format({"value": field}, value="value", semiring=f"{operation}_first", combine=True)
        self.values = values.astype(field.dtype)
        senders = np.flatnonzero(tree.members & (tree.parent >= 0))
        anything = (self.values[senders] != nothing).any()  # If not, the engine may skip the silence.
        self._turns = Timetable(senders, tree.below[senders] + 1) if anything else None

    def send(self, round: int) -> Sequence[Batch]:
        nodes = self._turns.due(round) if self._turns else NOBODY
        nodes = nodes[self.values[nodes] != self._nothing]
        return (Batch(self._tree.up, self._format, nodes, self.values[nodes].view(np.int64)[:, None]),)

    def receive(self, inbox: Inbox) -> None:
        self.values[inbox.receiver] = self._combine(self.values[inbox.receiver], inbox.value)

    def alarm(self, round: int) -> int:
        return self._turns.alarm(round) if self._turns else NEVER
