"""Pass an index down a tree of parents, while every node tells all its neighbours its index and its distance.

A node knows only its parent, so it sends on all its arcs anyway. What the other neighbours hear
is just what they need to know about the arcs between them.
"""

from typing import Any, NamedTuple

import numpy as np

from ..activity import Activity
from ..arrays import NEVER, Array, raw
from ..channel import Channel
from ..engine import Simulation
from ..formats import Format
from ..kernels import record, records, state
from ..mail import Mail
from ..state.lists import NodeList, node_list

_NODE = record("meets cap parent distance beside beside_meets beside_distance")
_HEARD = record("length", receiver=np.int32, sender=np.int32, meets=np.int32)
_MEETS, _DISTANCE = range(2)


class Heard(NamedTuple):
    """The ``receiver`` knows the ``sender``'s index, and its distance plus the weight between them."""

    receiver: Array
    sender: Array
    meets: Array
    length: Array

    def take(self, which: Array) -> "Heard":
        return Heard(*(column[which] for column in self))


def inheritance_format(sim: Simulation) -> Format:
    return Format({"meets": sim.net.id, "distance": sim.net.distance}, value="distance")


def start_inheritance(
    sim: Simulation,
    channel: Channel,
    parent: Array,
    distance: Array,
    *,
    cap: Array | int = NEVER,
    only_later: bool = False,
    kind_bits: int = 0,
) -> "Inheritance":
    """A node's index is its parent's, or its own ``cap`` if that is less.

    With ``only_later``, it forgets what it hears from nodes whose index is not above its own.
    """
    nodes = records(_NODE, sim.net.n, meets=-1, cap=cap, parent=parent, distance=raw(distance), beside=-1)
    nodes["beside_meets"] = -1
    mail = sim.mail(channel, inheritance_format(sim), sim.net.n, kind_bits=kind_bits)
    heard = np.empty(len(channel.target), _HEARD)
    return Inheritance(nodes, node_list(sim.net.n), heard, np.zeros(1, np.int64), mail, only_later)


@state
class Inheritance(NamedTuple):
    """A root keeps apart what it hears from the neighbour ``beside`` it, without the weight of their edge."""

    nodes: Any
    fresh: NodeList
    heard: Any
    heard_count: Array
    mail: Mail
    only_later: bool

    def mails(self) -> tuple[Mail, ...]:
        return (self.mail,)

    def make_root(self, node: int, index: int, beside: int) -> None:
        if self.nodes[node].meets < 0:
            self.nodes[node].meets, self.nodes[node].beside = index, beside
            self.fresh.add(node)

    def make_roots(self, nodes: Array, index: Array, beside: Array) -> None:
        """As ``make_root`` for many nodes, before the phase."""
        self.nodes["meets"][nodes], self.nodes["beside"][nodes] = index[nodes], beside[nodes]
        self.fresh.cells[: len(nodes) + 1] = np.append(len(nodes), nodes)

    def send(self, round: int, activity: Activity) -> bool:
        for i in range(self.fresh.restart()):
            node = self.fresh.at(i)
            self.mail.post(node, (self.nodes[node].meets, self.nodes[node].distance))
        return True

    def receive(self, round: int, activity: Activity) -> bool:
        mail = self.mail
        for entry in range(mail.arrived()):
            node, sender, meets = mail.receiver[entry], mail.sender(entry), mail.field(entry, _MEETS)
            own = self.nodes[node]
            if own.meets < 0 and sender == own.parent:
                own.meets = min(meets, own.cap)
                self.fresh.add(node)
            if sender == own.beside:
                own.beside_meets, own.beside_distance = meets, mail.field(entry, _DISTANCE)
            elif meets > own.meets or not self.only_later:
                heard = self.heard[self.heard_count[0]]
                heard.receiver, heard.sender, heard.meets, heard.length = node, sender, meets, mail.value[entry]
                self.heard_count[0] += 1
        return True

    def alarm(self, round: int) -> int:
        return NEVER
