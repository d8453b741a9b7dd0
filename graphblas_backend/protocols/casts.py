"""One message for each node, down a tree or up it."""

from typing import Any, NamedTuple

import numpy as np

from ..activity import Activity
from ..arrays import NEVER, Array, raw
from ..engine import Simulation
from ..formats import Field, Format
from ..kernels import as_bits, as_float, inlined, record, records, state
from ..mail import Mail
from ..state.forest import Branches
from ..state.lists import NodeList, node_list
from .tree import Tree

_OPERATIONS = ("min", "max", "plus")
_MIN, _MAX, _PLUS = range(3)
_PROGRESS = record("turn operation nothing", is_float=bool)


def tell(sim: Simulation, name: str, tree: Tree, field: Field, values: Array, nothing: Any) -> Array:
    """Give every member the value at its root. A root that holds ``nothing`` stays silent."""
    broadcast = start_broadcast(sim, tree, field, values, nothing)
    sim.run(name, broadcast, tree.after(tree.depth))
    return broadcast.held.view(field.dtype)


def convergecast(
    sim: Simulation, name: str, tree: Tree, operation: str, field: Field, values: Array, nothing: Any
) -> Array:
    """Return the min, max or plus of ``values`` over each node's subtree.

    ``nothing`` is the operation's neutral value. A node that holds it stays silent.
    """
    format = Format({"value": field}, value="value", semiring=f"{operation}_first", combine=True)
    senders, totals = (tree.members & (tree.level > 0)).nonzero()[0], values.astype(field.dtype)
    turns = tree.depth[senders] - tree.level[senders] + 1
    order, silent = turns.argsort(kind="stable"), raw(np.array([nothing], field.dtype))[0]
    progress = records(_PROGRESS, operation=_OPERATIONS.index(operation), nothing=silent, is_float=field.is_float)
    mail = sim.mail(sim.direct, format, sim.net.n)
    protocol = _Convergecast(tree.branches, senders[order], turns[order], totals.view(np.int64), progress, mail)
    sim.run(name, protocol, tree.after(tree.depth))
    return totals


def agree(sim: Simulation, name: str, tree: Tree, operation: str, field: Field, values: Array, nothing: Any) -> Array:
    """Give every member the min, max or plus of ``values`` over its component."""
    totals = convergecast(sim, f"{name}: up", tree, operation, field, values, nothing)
    return tell(sim, f"{name}: down", tree, field, totals, nothing)


def start_broadcast(
    sim: Simulation, tree: Tree, field: Field, values: Array, nothing: Any, kind_bits: int = 0
) -> "Broadcast":
    roots, held = tree.roots[values[tree.roots] != nothing], np.full(sim.net.n, nothing, field.dtype)
    held[roots] = values[roots]
    mail = sim.mail(sim.direct, Format({"value": field}), sim.net.n, kind_bits=kind_bits)
    return Broadcast(tree.branches, held.view(np.int64), node_list(sim.net.n, roots), mail)


@state
class Broadcast(NamedTuple):
    tree: Branches
    held: Array
    fresh: NodeList
    mail: Mail

    def mails(self) -> tuple[Mail, ...]:
        return (self.mail,)

    def send(self, round: int, activity: Activity) -> bool:
        for i in range(self.fresh.restart()):
            node = self.fresh.at(i)
            for link in range(self.tree.link_start[node], self.tree.link_start[node + 1]):
                if self.tree.is_child[link]:
                    self.mail.post(link, (self.held[node],))
        return True

    def receive(self, round: int, activity: Activity) -> bool:
        for entry in range(self.mail.arrived()):
            self.held[self.mail.receiver[entry]] = self.mail.field(entry, 0)
            self.fresh.add(self.mail.receiver[entry])
        return True

    def alarm(self, round: int) -> int:
        return NEVER


@state
class _Convergecast(NamedTuple):
    """The deepest level sends in round 1, the one above it in round 2, and so on. ``senders`` are by ``turns``."""

    tree: Branches
    senders: Array
    turns: Array
    totals: Array
    progress: Any
    mail: Mail

    def mails(self) -> tuple[Mail, ...]:
        return (self.mail,)

    def send(self, round: int, activity: Activity) -> bool:
        progress = self.progress[0]
        while progress.turn < len(self.turns) and self.turns[progress.turn] <= round:
            node = self.senders[progress.turn]
            if self.totals[node] != progress.nothing:
                self.mail.post(self.tree.nodes[node].up, (self.totals[node],))
            progress.turn += 1
        return True

    def receive(self, round: int, activity: Activity) -> bool:
        operation = self.progress[0].operation
        for entry in range(self.mail.arrived()):
            node, value = self.mail.receiver[entry], self.mail.value[entry]
            if self.progress[0].is_float:
                self.totals[node] = as_bits(_apply(operation, as_float(self.totals[node]), as_float(value)))
            else:
                self.totals[node] = _apply(operation, self.totals[node], value)
        return True

    def alarm(self, round: int) -> int:
        turn = self.progress[0].turn
        return self.turns[turn] if turn < len(self.turns) else NEVER


@inlined
def _apply(operation: int, first: Any, second: Any) -> Any:
    return first + second if operation == _PLUS else min(first, second) if operation == _MIN else max(first, second)
