"""Bellman-Ford from one source: a round is one min-plus product of the changed distances and the arcs.

A parent changes only when the distance falls, so parents never form a loop, whatever zero
weights or rounding do.
"""

from typing import Any, NamedTuple

import numpy as np

from ..activity import Activity
from ..arrays import NEVER, Array, raw
from ..channel import Channel
from ..engine import Simulation
from ..formats import UNUSED, Field, Format
from ..kernels import as_float, record, records, state
from ..mail import Mail
from ..state.lists import NodeList, node_list
from .depths import HiddenFalls, hidden_falls
from .pacing import SLOWDOWN, paces
from .tree import Tree

_NODE = record("distance parent start", pace=float, waited=np.int8, is_pending=bool)
_FACTS = record("limit", is_float=bool, has_parents=bool)
_START = 1  # The column after the distance.


class Distances(NamedTuple):
    """Each node's distance and, if asked for, the neighbour that it came from, or -1."""

    distance: Array
    parent: Array


def single_source(
    sim: Simulation,
    name: str,
    tree: Tree | None,
    channel: Channel,
    source: Array | int,
    *,
    parents: bool = False,
    limit: Any = None,
    bound: Array | int = NEVER,
    paced: bool = False,
) -> Distances:
    """Run a search as a phase of its own, from a node or from none. If ``paced``, the tree's wave names the pace."""
    search = start_search(sim, channel, search_format(sim, parents=parents), limit=limit)
    for node in np.atleast_1d(source).tolist():
        search.begin(node, 1)
    if paced and tree:
        search.nodes["pace"] = paces(sim.net)[tree.branches.nodes["wave"] * tree.members]
    bound = SLOWDOWN * sim.net.n if paced else np.minimum(bound, sim.net.n)
    sim.run(name, search, tree.when_quiet(bound) if tree else None)
    return search.result()


def search_on(sim: Simulation, name: str, tree: Tree, channel: Channel, start: Distances) -> Distances:
    """Run a search from the distances and parents that nodes already have."""
    search, nodes = start_search(sim, channel, search_format(sim, parents=True)), np.flatnonzero(start.parent >= 0)
    search.nodes["distance"], search.nodes["parent"], search.nodes["is_pending"][nodes] = raw(start[0]), start[1], True
    search = search._replace(pending=node_list(sim.net.n, nodes))
    return sim.run(name, search, tree.when_quiet(sim.net.n)).result()


def search_format(sim: Simulation, *, parents: bool, start: Field = UNUSED) -> Format:
    """``start`` is for a search that begins later than its phase: how many rounds later."""
    return Format({"distance": sim.net.distance, "start": start}, value="distance", combine=not parents, select=parents)


def start_search(
    sim: Simulation, channel: Channel, format: Format, *, limit: Any = None, kind_bits: int = 0, pings: bool = False
) -> "BellmanFord":
    """With ``pings``, the news bounds the depth of the parents' tree for floats too."""
    net = sim.net
    unknown, largest = raw(np.array([net.infinity, net.longest if limit is None else limit], net.dtype))
    facts = np.array([(largest, net.distance.is_float, format.select)], _FACTS)
    nodes = records(_NODE, net.n, distance=unknown, parent=-1)
    return BellmanFord(
        facts,
        nodes,
        node_list(net.n),
        sim.mail(channel, format, net.n, kind_bits=kind_bits),
        hidden_falls(sim, channel, kind_bits, is_on=pings),
    )


@state
class BellmanFord(NamedTuple):
    """A node's news is how many rounds after the start its distance last fell."""

    facts: Any
    nodes: Any
    pending: NodeList
    mail: Mail
    hidden: HiddenFalls

    def mails(self) -> tuple[Mail, ...]:
        return self.mail, self.hidden.mail

    def begin(self, source: int, round: int) -> None:
        own = self.nodes[source]
        own.distance, own.start, own.is_pending = 0, round - 1, True
        self.pending.add(source)

    def send(self, round: int, activity: Activity) -> bool:
        self.hidden.ping()
        is_float = self.facts[0].is_float
        for i in range(self.pending.restart()):
            node = self.pending.at(i)
            own = self.nodes[node]
            distance = as_float(own.distance) if is_float else float(own.distance)
            if own.pace > 0 and own.waited < SLOWDOWN - 1 and distance > own.pace * (round - own.start):
                own.waited += 1
                self.pending.add(node)
                activity.stay_busy(node, round + 1)
            else:
                own.waited, own.is_pending = 0, False
                self.mail.post(node, (own.distance, own.start))
        return True

    def receive(self, round: int, activity: Activity) -> bool:
        mail, facts = self.mail, self.facts[0]
        for entry in range(mail.arrived()):
            node, distance = mail.receiver[entry], mail.value[entry]
            own = self.nodes[node]
            if distance >= own.distance or distance > facts.limit:
                continue
            if facts.has_parents:
                own.parent, own.start = mail.sender(entry), mail.field(entry, _START)
            self.hidden.note_fall(node, own.distance, distance)
            own.distance = distance
            activity.tell(node, round - own.start)
            if not own.is_pending:
                own.is_pending = True
                self.pending.add(node)
        self.hidden.pass_on(self.nodes, round, activity)
        return True

    def alarm(self, round: int) -> int:
        return round + 1 if self.pending.size() else NEVER

    def result(self) -> Distances:
        distance = self.nodes["distance"].copy()
        return Distances(
            distance.view(np.float64) if self.facts[0]["is_float"] else distance, self.nodes["parent"].copy()
        )


def breadth_first_bound(tree: Tree, diameters: int) -> Array | int:
    """Return a bound on the rounds of a search of the whole graph, if its paths follow the tree's depth."""
    return diameters * tree.depth + 1 if tree.net.unweighted and not tree.net.directed else tree.net.n
