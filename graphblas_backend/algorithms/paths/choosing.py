"""Choose the primary route from the distances, and tell its nodes that they are on it.

Among shortest paths it has the fewest edges, and among those the smallest ids first.
"""

from typing import Any, NamedTuple

from ...activity import Activity
from ...arrays import NEVER, Array, raw
from ...engine import Simulation
from ...formats import UNUSED, Format
from ...kernels import raw_sum, record, records, state
from ...mail import Mail
from ...network import find_link
from ...protocols.casts import Broadcast
from ...protocols.inheritance import Inheritance
from ...protocols.tree import Tree
from ...state.lists import NodeList, node_list

_NODE = record("distance hops_left following suffix index previous bound")
_DISTANCE, _SUFFIX = range(2)


def search_back(
    sim: Simulation, tree: Tree, distance: Array, ends: tuple[int, int], bound: Array | int, *, suffixes: bool
) -> Any:
    """Return the nodes' records, once each knows its next hop and its edges to the target along shortest paths."""
    net, (source, target) = sim.net, ends
    nodes = records(
        _NODE, net.n, distance=raw(distance), hops_left=-1, following=-1, index=-1, previous=-1, bound=bound
    )
    starts = (target,) if distance[target] < net.infinity else ()
    nodes["hops_left"][target] = 0 if starts else -1
    mail = sim.mail(
        sim.backward, Format({"distance": net.distance, "suffix": net.distance if suffixes else UNUSED}), net.n
    )
    search = _BackSearch(nodes, node_list(net.n, starts), mail, source, net.distance.is_float, suffixes)
    sim.run("choose the route", search, tree.when_quiet(bound))
    return nodes


@state
class _BackSearch(NamedTuple):
    """Breadth first from the target, against the arcs that lie on shortest paths."""

    nodes: Any
    fresh: NodeList
    mail: Mail
    source: int
    is_float: bool
    has_suffixes: bool

    def mails(self) -> tuple[Mail, ...]:
        return (self.mail,)

    def send(self, round: int, activity: Activity) -> bool:
        for i in range(self.fresh.restart()):
            node = self.fresh.at(i)
            if node != self.source and round <= self.nodes[node].bound:  # By then the source has been reached.
                self.mail.post(node, (self.nodes[node].distance, self.nodes[node].suffix))
        return True

    def receive(self, round: int, activity: Activity) -> bool:
        mail = self.mail
        for entry in range(mail.arrived()):
            node, sender, weight = mail.receiver[entry], mail.sender(entry), mail.value[entry]
            own = self.nodes[node]
            is_better = own.hops_left < 0 or (own.hops_left == round and sender < own.following)
            if is_better and self.plus(own.distance, weight) == mail.field(entry, _DISTANCE):
                if own.hops_left < 0:
                    self.fresh.add(node)
                own.hops_left, own.following = round, sender
                own.suffix = self.plus(mail.field(entry, _SUFFIX), weight) if self.has_suffixes else 0
        return True

    def plus(self, first: int, second: int) -> int:
        return raw_sum(first, second, self.is_float)

    def alarm(self, round: int) -> int:
        return NEVER


def start_marking(sim: Simulation, nodes: Any, source: int, kind_bits: int = 0) -> "Marking":
    starts = (source,) if nodes[source]["hops_left"] >= 0 else ()
    nodes["index"][source] = 0 if starts else -1
    mail = sim.mail(sim.direct, Format({"index": sim.net.id}), 1, kind_bits=kind_bits)
    return Marking(nodes, node_list(1, starts), sim.net.link_start, sim.net.link_head, mail)


@state
class Marking(NamedTuple):
    """A token goes from the source to the target, and gives each node of the route its index."""

    nodes: Any
    fresh: NodeList
    link_start: Array
    link_head: Array
    mail: Mail

    def mails(self) -> tuple[Mail, ...]:
        return (self.mail,)

    def send(self, round: int, activity: Activity) -> bool:
        for i in range(self.fresh.restart()):
            node = self.fresh.at(i)
            own = self.nodes[node]
            if own.following >= 0:
                self.mail.post(find_link(self.link_start, self.link_head, node, own.following), (own.index + 1,))
        return True

    def receive(self, round: int, activity: Activity) -> bool:
        for entry in range(self.mail.arrived()):
            own = self.nodes[self.mail.receiver[entry]]
            own.index, own.previous = self.mail.field(entry, 0), self.mail.host[self.mail.sender(entry)]
            self.fresh.add(self.mail.receiver[entry])
        return True

    def alarm(self, round: int) -> int:
        return NEVER


@state
class MarkingAndMore(NamedTuple):
    """Mark the route, tell everybody its length, and pass each marked node's index down the source's tree.

    The token is never later than an index from higher up, since the route has the fewest edges.
    A root's neighbour ``beside`` it is the one before it if ``looks_back``, and else the next.
    """

    marking: Marking
    length: Broadcast
    leaving: Inheritance
    looks_back: bool

    def mails(self) -> tuple[Mail, ...]:
        return self.marking.mail, self.length.mail, self.leaving.mail

    def plant(self) -> None:
        for i in range(self.marking.fresh.size()):
            node = self.marking.fresh.at(i)
            own = self.marking.nodes[node]
            self.leaving.make_root(node, own.index, own.previous if self.looks_back else own.following)

    def send(self, round: int, activity: Activity) -> bool:
        self.plant()
        self.marking.send(round, activity)
        return self.length.send(round, activity) and self.leaving.send(round, activity)

    def receive(self, round: int, activity: Activity) -> bool:
        self.marking.receive(round, activity)
        self.plant()
        return self.length.receive(round, activity) and self.leaving.receive(round, activity)

    def alarm(self, round: int) -> int:
        return NEVER
